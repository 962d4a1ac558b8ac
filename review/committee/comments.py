"""Comments and replies. They belong to a subject, not to a cut, and stay open until they are resolved."""

from dataclasses import dataclass, replace

from analytics.derive.participants import dosed, participants
from analytics.findings import Finding
from analytics.gate.record import Stamp
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from analytics.safety.ranking import ranked_findings
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.journal import Entry, Kind
from review.reading import Reading, reading_with
from review.record import stamp
from review.site import Site

LONGEST = 4000


@dataclass(frozen=True)
class Subject:
    """A cohort, or a participant, or one of a cohort's findings by its key."""

    cohort: str | None = None
    participant: str | None = None
    finding: str | None = None


@dataclass(frozen=True)
class Comment:
    """`about` names the subject as it was then, and `participants` are those whom it concerned."""

    subject: Subject
    about: str
    participants: tuple[str, ...]
    text: str
    cut: int
    by: Stamp


@dataclass(frozen=True)
class Reply:
    """One that `resolves` may have no text. Any other opens the thread again."""

    thread: int
    text: str
    resolves: bool
    cut: int
    by: Stamp


COMMENT = Kind("comment", Comment)
REPLY = Kind("reply", Reply)


@dataclass(frozen=True)
class Thread:
    first: Entry[Comment]
    replies: tuple[Entry[Reply], ...]

    @property
    def id(self) -> int:
        return self.first.number

    @property
    def is_open(self) -> bool:
        """The same for everyone who sees the thread, so a restricted reply to an open comment has no say."""
        shared = [reply.act for reply in self.replies if self.first.restricted or not reply.restricted]
        return not (shared and shared[-1].resolves)

    def concerns(self, cohort: str | None, participant: str | None = None) -> bool:
        comment = self.first.act
        return (
            participant in comment.participants if participant else cohort in (None, comment.subject.cohort)
        )


def comment(site: Site, actor: Actor, study_id: str, subject: Subject, text: str) -> int:
    reading = reading_with(site, require(site, actor, study_id, Permission.COMMENT), study_id)
    subject, about, people = _located(reading, subject)
    with journal.writing(site, actor) as writer:
        by = stamp(writer, require(site, actor, study_id, Permission.COMMENT), Permission.COMMENT)
        act = Comment(subject, about, people, _checked(text), reading.cut.number, by)
        return writer.append(COMMENT, act, study_id, f"Commented on {about}", reading.restricted).number


def reply(site: Site, actor: Actor, study_id: str, thread_id: int, text: str, resolves: bool = False) -> None:
    with journal.writing(site, actor) as writer:
        reading = reading_with(site, require(site, actor, study_id, Permission.COMMENT), study_id)
        thread = next((each for each in threads_of(site, reading) if each.id == thread_id), None)
        if thread is None:
            raise Refusal("There is no such comment.")
        if resolves and not may_resolve(reading, thread):
            raise Refusal("Only its author, the investigator or the medical monitor resolves a comment.")
        text = "" if resolves and not text.strip() else _checked(text)
        by = stamp(writer, reading.access, Permission.COMMENT)
        summary = f"{'Resolved' if resolves else 'Replied to'} a comment on {thread.first.act.about}"
        restricted = reading.restricted or thread.first.restricted
        writer.append(
            REPLY, Reply(thread_id, text, resolves, reading.cut.number, by), study_id, summary, restricted
        )


def may_resolve(reading: Reading, thread: Thread) -> bool:
    own = thread.first.by.username == reading.access.actor.username
    if reading.restricted and not thread.first.restricted:
        return False
    return own or thread.first.restricted or reading.may(Permission.ACKNOWLEDGE)


def threads_of(site: Site, reading: Reading, up_to: int | None = None) -> list[Thread]:
    """Oldest first. What was written on restricted data is there for the unblinded role alone."""
    entries = journal.read_kinds(site, (COMMENT, REPLY), reading.study.id, up_to)
    seen = [entry for entry in entries if not entry.restricted or reading.may(Permission.SEE_ALLOCATION)]
    replies = [entry for entry in seen if isinstance(entry.act, Reply)]
    return [
        Thread(entry, tuple(given for given in replies if given.act.thread == entry.number))
        for entry in seen
        if isinstance(entry.act, Comment)
    ]


def findings_of(reading: Reading, cohort_id: str) -> dict[str, Finding]:
    """Those that a comment can be about, by their keys."""
    people = dosed(reading.data)
    notices = review_cohort(reading.data, reading.record, cohort_id).notices
    ranked = ranked_findings(reading.data, tuple(people.USUBJID[cohort_id == people.COHORT]))
    return {finding.key: finding for finding in (*ranked, *(notice.finding for notice in notices))}


def _located(reading: Reading, subject: Subject) -> tuple[Subject, str, tuple[str, ...]]:
    if who := subject.participant:
        everyone = participants(reading.data)
        cohorts = list(everyone.COHORT[who == everyone.USUBJID])
        if not cohorts:
            raise Refusal(f'There is no participant "{who}".')
        return Subject(cohorts[0] or None, who), f"participant {who}", (who,)
    label = reading.study.cohort(subject.cohort or "").label
    if not subject.finding:
        return replace(subject, finding=None), label, ()
    finding = findings_of(reading, subject.cohort or "").get(subject.finding)
    if finding is None:
        raise Refusal(f"The latest data cut no longer has this finding. Comment on {label} instead.")
    return subject, f"“{finding.title}” in {label}", finding.participants


def _checked(text: str) -> str:
    if not text.strip():
        raise Refusal("Write something first.")
    if len(text) > LONGEST:
        raise Refusal(f"A comment can have {LONGEST} characters, and this one has {len(text)}.")
    return text.strip()
