"""What a simulated study's committee has done so far: each transfer, then what was said and signed on it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from analytics.gate.record import Proposal


@dataclass(frozen=True)
class Slip:
    """What one transfer gets wrong in a participant's first record of a domain, or of a `test` in it."""

    domain: str
    who: int
    wrong: dict[str, str | float]
    test: str = ""


@dataclass(frozen=True)
class Transfer:
    """A data cut, with its cut-off at `clock` o'clock."""

    day: int
    clock: int = 14
    slips: tuple[Slip, ...] = ()
    attested: bool = True

    def cutoff(self, last_day: date) -> datetime:
        return datetime.combine(last_day + timedelta(days=self.day), time(self.clock))


@dataclass(frozen=True)
class Adjudication:
    """The monitor's verdict on every open DLT case of one participant, on the cut before it."""

    who: int
    confirmed: bool
    reason: str


@dataclass(frozen=True)
class Acknowledgement:
    """The investigator's note on whatever must be acknowledged about one participant."""

    who: int
    note: str


@dataclass(frozen=True)
class Review:
    """These roles mark a cohort, or else the whole cut, as reviewed."""

    by: tuple[str, ...] = ("investigator", "monitor", "member")
    cohort: str | None = None


@dataclass(frozen=True)
class Discussion:
    """A comment on a cohort or a participant and its replies, each as a role and its words."""

    remarks: tuple[tuple[str, str], ...]
    cohort: str | None = None
    who: int | None = None
    resolved: bool = False


@dataclass(frozen=True)
class Sitting:
    """A meeting, still under way unless it voted on a `question`. A `dissent` is the committee member's."""

    title: str
    cohort: str
    question: str = ""
    dissent: str = ""
    said: str = ""


@dataclass(frozen=True)
class PkRelease:
    """The unblinded statistician releases PK, with the summaries of these cohorts."""

    cohorts: tuple[str, ...]


Step = Transfer | PkRelease | Adjudication | Acknowledgement | Review | Discussion | Sitting | Proposal
