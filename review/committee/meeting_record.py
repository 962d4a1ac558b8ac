"""The acts of a meeting, and a meeting as they leave it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

from review import journal
from review.access import Role
from review.decisions import Motion
from review.journal import Entry, Kind
from review.site import Site

A = TypeVar("A")


@dataclass(frozen=True)
class Item:
    """A point of the agenda: a cohort's sentinel release, or the decision after it."""

    cohort: str
    sentinel: bool


@dataclass(frozen=True)
class Opening:
    title: str
    items: tuple[Item, ...]
    cut: int


@dataclass(frozen=True)
class Pin:
    """The meeting has moved on to what was then the latest evidence."""

    meeting: int
    cut: int


@dataclass(frozen=True)
class Person:
    username: str
    name: str
    roles: tuple[Role, ...]
    votes: bool


@dataclass(frozen=True)
class Attendance:
    """`needed` voters, and one of each of the `signers`, made a quorum when it was recorded."""

    meeting: int
    present: tuple[Person, ...]
    guests: str
    needed: int
    signers: tuple[Role, ...]

    @property
    def voters(self) -> tuple[Person, ...]:
        return tuple(person for person in self.present if person.votes)

    @property
    def missing(self) -> tuple[Role, ...]:
        return tuple(role for role in self.signers if all(role not in each.roles for each in self.voters))

    @property
    def quorate(self) -> bool:
        return len(self.voters) >= self.needed and not self.missing


@dataclass(frozen=True)
class Question:
    """`voters` are those who were present when it was put."""

    meeting: int
    item: Item
    text: str
    cut: int
    voters: tuple[Person, ...]


class Position(StrEnum):
    FOR = "For"
    AGAINST = "Against"
    ABSTAIN = "Abstain"


@dataclass(frozen=True)
class Vote:
    """The entry is the voter's own, or the chair's who took a spoken vote down."""

    meeting: int
    question: int
    voter: Person
    position: Position
    reason: str


@dataclass(frozen=True)
class Minutes:
    meeting: int
    text: str


@dataclass(frozen=True)
class Closing:
    meeting: int
    evidence: int


OPENING = Kind("meeting", Opening)
PIN = Kind("meeting-pin", Pin)
ATTENDANCE = Kind("attendance", Attendance)
QUESTION = Kind("question", Question)
VOTE = Kind("vote", Vote)
MINUTES = Kind("minutes", Minutes)
CLOSING = Kind("meeting-closed", Closing)
_KINDS: tuple[Kind[Any], ...] = (OPENING, PIN, ATTENDANCE, QUESTION, VOTE, MINUTES, CLOSING)


@dataclass(frozen=True)
class Ballot:
    """A question with every vote given on it, oldest first. It is `open` while its meeting stands on its cut."""

    question: Entry[Question]
    given: tuple[Entry[Vote], ...]
    open: bool

    @property
    def votes(self) -> dict[str, Entry[Vote]]:
        """Each voter's last, by username."""
        return {entry.act.voter.username: entry for entry in self.given}

    @property
    def silent(self) -> list[Person]:
        return [person for person in self.question.act.voters if person.username not in self.votes]

    def count(self, position: Position) -> int:
        return sum(entry.act.position is position for entry in self.votes.values())

    @property
    def carried(self) -> bool | None:
        """By more than half of those who could vote. None while the votes to come could still decide it."""
        half, given = (len(self.votes) + len(self.silent)) / 2, self.count(Position.FOR)
        if given > half:
            return True
        return None if self.open and given + len(self.silent) > half else False


@dataclass(frozen=True)
class Meeting:
    opening: Entry[Opening]
    acts: tuple[Entry[Any], ...]

    @property
    def id(self) -> int:
        return self.opening.number

    @property
    def title(self) -> str:
        return self.opening.act.title

    @property
    def items(self) -> tuple[Item, ...]:
        return self.opening.act.items

    @property
    def pins(self) -> list[Entry[Any]]:
        return [self.opening, *self.of(PIN)]

    @property
    def cut(self) -> int:
        return self.pins[-1].act.cut

    @property
    def attendance(self) -> Attendance | None:
        return next((entry.act for entry in reversed(self.of(ATTENDANCE))), None)

    @property
    def minutes(self) -> list[Entry[Minutes]]:
        """Every version, oldest first."""
        return self.of(MINUTES)

    @property
    def closing(self) -> Entry[Closing] | None:
        return next(iter(self.of(CLOSING)), None)

    @property
    def ballots(self) -> list[Ballot]:
        return [
            Ballot(
                question,
                tuple(vote for vote in self.of(VOTE) if vote.act.question == question.number),
                self.closing is None and question.number > self.pins[-1].number,
            )
            for question in self.of(QUESTION)
        ]

    def of(self, kind: Kind[A]) -> list[Entry[A]]:
        return [entry for entry in self.acts if isinstance(entry.act, kind.act_type)]

    def considered(self, motion: Motion) -> bool:
        """Whether the motion is about a point of the agenda, on a cut that the meeting saw."""
        return item_of(motion) in self.items and motion.cut.number in {pin.act.cut for pin in self.pins}


def item_of(motion: Motion) -> Item:
    return Item(motion.proposal.cohort, motion.proposal.choice.is_sentinel)


def read_meetings(site: Site, study_id: str, up_to: int | None = None) -> Sequence[Meeting]:
    """Oldest first. For `review` alone, where access has been settled already."""
    entries = journal.read_kinds(site, _KINDS, study_id, up_to)
    others = [entry for entry in entries if not isinstance(entry.act, Opening)]
    return [
        Meeting(entry, tuple(other for other in others if other.act.meeting == entry.number))
        for entry in entries
        if isinstance(entry.act, Opening)
    ]
