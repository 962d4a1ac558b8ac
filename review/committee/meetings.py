"""Holding a meeting. It stays on one data cut, whatever is imported meanwhile, until its chair moves it on."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from analytics.gate.ladder import ladder
from analytics.refusal import Refusal
from review import journal
from review.access import Access, Permission, Role, memberships, require
from review.actor import Actor
from review.committee.meeting_record import (
    ATTENDANCE,
    CLOSING,
    MINUTES,
    OPENING,
    PIN,
    Attendance,
    Ballot,
    Closing,
    Item,
    Meeting,
    Minutes,
    Opening,
    Person,
    Pin,
    read_meetings,
)
from review.cuts import StoredCut
from review.journal import Entry, Writer
from review.people.accounts import active_actor
from review.reading import EVIDENCE_KINDS, Reading, reading_with
from review.site import Site
from review.studies import StudyVersion

_LONGEST_TITLE = 120


def meetings_of(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> Sequence[Meeting]:
    """Oldest first."""
    require(site, actor, study_id, Permission.READ)
    return read_meetings(site, study_id, up_to)


def meeting_under_way(site: Site, actor: Actor, study_id: str) -> Meeting | None:
    return next((each for each in meetings_of(site, actor, study_id) if not each.closing), None)


def find_meeting(site: Site, actor: Actor, study_id: str, meeting_id: int | str) -> Meeting:
    for meeting in meetings_of(site, actor, study_id):
        if str(meeting.id) == str(meeting_id):
            return meeting
    raise Refusal("There is no such meeting.")


def ballots_on(site: Site, reading: Reading, cohort_id: str | None, up_to: int | None = None) -> list[Ballot]:
    """The votes about one cohort or all, on the last cut that each point was put on.

    That can be before the reading's: an import after the meeting must not hide a dissent from the signers.
    """
    ballots = [
        ballot
        for meeting in read_meetings(site, reading.study.id, up_to)
        for ballot in meeting.ballots
        if ballot.question.act.cut <= reading.cut.number
        and cohort_id in (None, ballot.question.act.item.cohort)
    ]
    last = {ballot.question.act.item: ballot.question.act.cut for ballot in ballots}
    return [ballot for ballot in ballots if ballot.question.act.cut == last[ballot.question.act.item]]


def unseen(site: Site, meeting: Meeting) -> list[Entry[Any]]:
    """The evidence that the meeting does not see: a newer cut or study file, and whatever followed it."""
    return _split(site, meeting)[1]


def pinned_evidence(site: Site, meeting: Meeting) -> int | None:
    """None while the meeting sees the study as it stands, its own verdicts and signatures included."""
    seen, newer = _split(site, meeting)
    return seen[-1].number if newer else None


def roster(site: Site, actor: Actor, study_id: str) -> list[Person]:
    """Everyone with a role in the study, voters first."""
    require(site, actor, study_id, Permission.READ)
    people = [
        Person(
            person.username,
            person.name,
            tuple(role for role in Role if role in held.roles),
            held.access(person).may(Permission.VOTE),
        )
        for username, held in memberships(site, study_id).items()
        if (person := active_actor(site, username))
    ]
    return sorted(people, key=lambda person: (not person.votes, person.name))


def open_meeting(site: Site, actor: Actor, study_id: str, title: str, cohorts: Collection[str]) -> int:
    """On the latest cut. A cohort whose sentinels await their release comes up for that."""
    with journal.writing(site, actor) as writer:
        reading = reading_with(site, require(site, actor, study_id, Permission.RUN_MEETINGS), study_id)
        if running := meeting_under_way(site, actor, study_id):
            raise Refusal(f"Close “{running.title}” first.")
        if not 0 < len(title := " ".join(title.split())) <= _LONGEST_TITLE:
            raise Refusal(f"Give the meeting a title of at most {_LONGEST_TITLE} characters.")
        if not cohorts:
            raise Refusal("Put at least one cohort on the agenda.")
        releases = ladder(reading.data, reading.record).awaiting_release
        items = tuple(Item(reading.study.cohort(id).id, id in releases) for id in dict.fromkeys(cohorts))
        summary = f"Opened the meeting “{title}” on data cut {reading.cut.number}"
        return writer.append(OPENING, Opening(title, items, reading.cut.number), study_id, summary).number


def move_to_latest(site: Site, actor: Actor, study_id: str, meeting_id: int) -> None:
    """Votes already taken stay on the record, with the cut that they were taken on."""
    with sitting(site, actor, study_id, meeting_id) as (writer, access, meeting):
        if unseen(site, meeting):
            cut = reading_with(site, access, study_id).cut.number
            writer.append(PIN, Pin(meeting.id, cut), study_id, f"Moved “{meeting.title}” to data cut {cut}")


def record_attendance(
    site: Site, actor: Actor, study_id: str, meeting_id: int, usernames: Collection[str], guests: str = ""
) -> None:
    with sitting(site, actor, study_id, meeting_id) as (writer, access, meeting):
        everyone = roster(site, actor, study_id)
        present = tuple(person for person in everyone if person.username in usernames)
        if not present or len(present) != len(set(usernames)):
            raise Refusal("Tick the members of the study who are present. Name anyone else as a guest.")
        settings = reading_with(site, access, study_id).study.committee
        needed = settings.quorum or sum(person.votes for person in everyone) // 2 + 1
        act = Attendance(meeting.id, present, guests.strip(), needed, tuple(map(Role, settings.signers)))
        names = ", ".join(person.name for person in present)
        writer.append(ATTENDANCE, act, study_id, f"Recorded as present at “{meeting.title}”: {names}")


def save_minutes(site: Site, actor: Actor, study_id: str, meeting_id: int, text: str, version: int) -> None:
    """As the one after `version`, which stays on the record. They can be corrected after the meeting, too."""
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.RUN_MEETINGS)
        meeting = find_meeting(site, actor, study_id, meeting_id)
        if not text.strip():
            raise Refusal("The minutes cannot be empty.")
        if meeting.minutes and meeting.minutes[-1].act.text == text.strip():
            return
        if version != len(meeting.minutes):
            raise Refusal("Newer minutes were saved meanwhile. Copy your text, and reload the page.")
        summary = f"Saved version {version + 1} of the minutes of “{meeting.title}”"
        writer.append(MINUTES, Minutes(meeting.id, text.strip()), study_id, summary)


def close_meeting(site: Site, actor: Actor, study_id: str, meeting_id: int) -> None:
    with sitting(site, actor, study_id, meeting_id) as (writer, _, meeting):
        if not meeting.minutes:
            raise Refusal("Save the minutes first. If the meeting did not take place, let them say so.")
        act = Closing(meeting.id, _split(site, meeting)[0][-1].number)
        writer.append(CLOSING, act, study_id, f"Closed the meeting “{meeting.title}”")


@contextmanager
def sitting(
    site: Site, actor: Actor, study_id: str, meeting_id: int, permission: Permission = Permission.RUN_MEETINGS
) -> Iterator[tuple[Writer, Access, Meeting]]:
    """One transaction in a meeting that is under way."""
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, permission)
        meeting = find_meeting(site, actor, study_id, meeting_id)
        if meeting.closing:
            raise Refusal("This meeting is closed.")
        yield writer, access, meeting


def _split(site: Site, meeting: Meeting) -> tuple[list[Entry[Any]], list[Entry[Any]]]:
    entries = journal.read_kinds(site, EVIDENCE_KINDS, meeting.opening.study_id)

    def is_unseen(entry: Entry[Any]) -> bool:
        if meeting.closing:
            return entry.number > meeting.closing.act.evidence
        return entry.number > meeting.pins[-1].number and isinstance(entry.act, StoredCut | StudyVersion)

    first = next((at for at, entry in enumerate(entries) if is_unseen(entry)), len(entries))
    return entries[:first], entries[first:]
