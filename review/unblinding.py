"""Breaking the blind on purpose: for one participant, or for the whole study at database lock."""

from dataclasses import dataclass
from enum import Enum

from analytics.derive.allocation import Treatment, treatment_of
from analytics.derive.participants import dosed
from analytics.refusal import Refusal
from analytics.wording import listed
from review import journal
from review.access import Access, NotAllowed, Permission, Role, access_to, require
from review.actor import Actor
from review.cuts import last_cut
from review.journal import Entry, Kind
from review.people import accounts
from review.reading import LOCK, DatabaseLock, Reading, reading_with
from review.site import Site

_AGREEING = (Role.INVESTIGATOR, Role.MONITOR)
_LONGEST_REASON = 2000


@dataclass(frozen=True)
class Request:
    """To show `participant`'s treatment to those `named` or, with None, to unblind the study on data `cut`."""

    participant: str | None
    named: tuple[Actor, ...]
    reason: str
    role: Role
    cut: int
    emergency: bool = False

    @property
    def subject(self) -> str:
        if self.participant is None:
            return f"the whole study at database lock, on data cut {self.cut}"
        return f"{self.participant} to {listed(person.name for person in self.named)}"

    def names(self, access: Access) -> bool:
        """Not while their roles are suspended: someone else may then hold the account."""
        return bool(access.roles) and any(person.username == access.actor.username for person in self.named)


@dataclass(frozen=True)
class Answer:
    request: int
    agreed: bool
    reason: str


REQUEST = Kind("unblinding", Request)
ANSWER = Kind("unblinding-answer", Answer)


class State(Enum):
    AWAITING = "Awaits agreement"
    DONE = "Unblinded"
    CLOSED = "Declined or withdrawn"
    LAPSED = "Lapsed"


@dataclass(frozen=True)
class Unblinding:
    """What one reader may know of a request. Its reasons are clinical detail: `reasons_shown` says if they may."""

    asked: Entry[Request]
    answer: Entry[Answer] | None
    state: State
    reasons_shown: bool

    @property
    def awaits(self) -> Role | None:
        other = next(role for role in _AGREEING if role is not self.asked.act.role)
        return other if self.state is State.AWAITING else None

    def may_agree(self, access: Access) -> bool:
        return self.awaits in access.roles and access.actor.username != self.asked.by.username

    def may_see(self, access: Access) -> bool:
        return self.state is State.DONE and self.asked.act.names(access)


def unblindings(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[Unblinding]:
    """Oldest first. Every member sees that each happened, and none of this holds a treatment."""
    return _unblindings(site, require(site, actor, study_id, Permission.READ), study_id, up_to)


def single_unblindings(site: Site, reading: Reading, up_to: int) -> list[Unblinding]:
    """Those of one participant that had been carried out by this entry of the journal."""
    known = _unblindings(site, reading.access, reading.study.id, up_to)
    return [each for each in known if each.state is State.DONE and each.asked.act.participant]


def _unblindings(site: Site, access: Access, study_id: str, up_to: int | None) -> list[Unblinding]:
    requests = journal.read(site, REQUEST, study_id, up_to)
    if not requests:
        return []
    answers = {entry.act.request: entry for entry in journal.read(site, ANSWER, study_id, up_to)}
    locked, last = bool(journal.read(site, LOCK, study_id, up_to)), last_cut(site, study_id)

    def state(asked: Entry[Request]) -> State:
        if answer := answers.get(asked.number):
            return State.DONE if answer.act.agreed else State.CLOSED
        if asked.act.emergency:
            return State.DONE
        overtaken = asked.act.participant is None and last and last.cut.number != asked.act.cut
        return State.LAPSED if locked or overtaken else State.AWAITING

    def reasons_shown(asked: Entry[Request]) -> bool:
        party = access.may(Permission.UNBLIND) or access.may(Permission.SEE_ALLOCATION)
        return asked.act.names(access) or party or locked or asked.act.participant is None

    return [Unblinding(each, answers.get(each.number), state(each), reasons_shown(each)) for each in requests]


def ask_for_one(
    site: Site, actor: Actor, study_id: str, participant: str, named: list[str], reason: str, password: str
) -> int:
    """By the investigator or the monitor, for the other to agree to."""
    reading = _confirmed(site, actor, study_id, Permission.UNBLIND, reason, password)
    people = tuple(_member(site, study_id, username) for username in dict.fromkeys(named))
    if not people:
        raise Refusal("Name at least one person who is to see the treatment.")
    role = reading.access.role_for(Permission.UNBLIND)
    return _ask(
        site, reading, Request(_dosed(reading, participant), people, reason, role, reading.cut.number)
    )


def unblind_in_emergency(
    site: Site, actor: Actor, study_id: str, participant: str, reason: str, password: str
) -> int:
    """By the investigator alone, at once, and to nobody else."""
    reading = _confirmed(site, actor, study_id, Permission.UNBLIND_ALONE, reason, password)
    who, named = _dosed(reading, participant), (Actor(actor.username, actor.name),)
    return _ask(site, reading, Request(who, named, reason, Role.INVESTIGATOR, reading.cut.number, True))


def ask_for_lock(site: Site, actor: Actor, study_id: str, cut: int, reason: str, password: str) -> int:
    reading = _confirmed(site, actor, study_id, Permission.UNBLIND, reason, password)
    if cut != reading.cut.number:
        raise Refusal("A newer data cut has been imported. Reload the page and review it first.")
    return _ask(site, reading, Request(None, (), reason, reading.access.role_for(Permission.UNBLIND), cut))


def agree(site: Site, actor: Actor, study_id: str, request: int, password: str) -> None:
    require(site, actor, study_id, Permission.UNBLIND)
    accounts.confirm_password(site, actor, password)
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.UNBLIND)
        waiting = _waiting(site, actor, study_id, request)
        if not waiting.may_agree(access):
            raise NotAllowed("This takes the investigator and the medical monitor, and two different people.")
        asked = waiting.asked.act
        summary = f"Agreed with {waiting.asked.by.name}, and so unblinded {asked.subject}"
        writer.append(ANSWER, Answer(request, True, ""), study_id, summary)
        if asked.participant is None:
            summary = f"Database lock on data cut {asked.cut}: the study is unblinded"
            writer.append(LOCK, DatabaseLock(asked.cut), study_id, summary)


def decline(site: Site, actor: Actor, study_id: str, request: int, reason: str) -> None:
    """Also how whoever asked withdraws."""
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.UNBLIND)
        asked = _waiting(site, actor, study_id, request).asked
        verb = "Withdrew the request" if asked.by.username == actor.username else "Declined"
        answer = Answer(request, False, _reason(reason))
        writer.append(ANSWER, answer, study_id, f"{verb} to unblind {asked.act.subject}")


def reveal(site: Site, actor: Actor, study_id: str, request: int) -> Treatment:
    """The one participant's treatment in the latest cut, for someone named. Each look is recorded first."""
    access = require(site, actor, study_id, Permission.READ)
    found = [each for each in unblindings(site, actor, study_id) if each.asked.number == request]
    participant = found[0].asked.act.participant if found and found[0].may_see(access) else None
    if participant is None:
        raise NotAllowed("A treatment is shown only to those named in a completed unblinding.")
    with journal.writing(site, actor) as writer:
        writer.note("view", study_id, f"Looked at the treatment of {participant}")
    return treatment_of(
        reading_with(site, Access(actor, frozenset({Role.UNBLINDED})), study_id).data, participant
    )


def _confirmed(
    site: Site, actor: Actor, study_id: str, permission: Permission, reason: str, password: str
) -> Reading:
    reading = reading_with(site, require(site, actor, study_id, permission), study_id)
    if not reading.data.blinded:
        raise Refusal("This study is not blinded.")
    _reason(reason)
    accounts.confirm_password(site, actor, password)
    return reading


def _ask(site: Site, reading: Reading, request: Request) -> int:
    actor, study_id = reading.access.actor, reading.study.id
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.UNBLIND)
        waiting = [each.asked.act.participant for each in unblindings(site, actor, study_id) if each.awaits]
        if request.participant in waiting and not request.emergency:
            raise Refusal("A request for this awaits agreement already. Answer or withdraw it first.")
        summary = "In an emergency, unblinded" if request.emergency else "Asked to unblind"
        return writer.append(REQUEST, request, study_id, f"{summary} {request.subject}").number


def _waiting(site: Site, actor: Actor, study_id: str, request: int) -> Unblinding:
    for each in unblindings(site, actor, study_id):
        if each.asked.number == request and each.awaits:
            return each
    raise Refusal("This request no longer awaits an answer.")


def _member(site: Site, study_id: str, username: str) -> Actor:
    person = accounts.active_actor(site, username)
    if person is None or not access_to(site, person, study_id).roles:
        raise Refusal(f'"{username}" is not a confirmed member of this study.')
    return Actor(person.username, person.name)


def _dosed(reading: Reading, participant: str) -> str:
    if participant not in set(dosed(reading.data).USUBJID):
        raise Refusal("Choose a participant who is dosed in this data cut.")
    return participant


def _reason(text: str) -> str:
    if not 0 < len(text.strip()) <= _LONGEST_REASON:
        raise Refusal(f"Give the reason, in at most {_LONGEST_REASON} characters.")
    return text.strip()
