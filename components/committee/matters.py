"""What of the committee's own work is waiting: an attestation, a meeting, a comment or the pharmacy."""

from collections.abc import Iterator

from analytics.gate.results import CohortReview
from analytics.wording import counted, listed
from components.committee.comments import threads_on
from components.committee.sitting import chairs, meeting_href
from components.committee.voting import awaits_own_vote
from components.matter import Matter
from components.visit import Visit
from reports.committee.authorisation import TIMING_TONES, timing_text
from reports.results import Tone
from review.access import Permission, Role
from review.committee import marks, meetings
from review.committee.attestation import attestation_of
from review.committee.authorisations import authorisations_of
from review.committee.comments import Thread
from review.committee.marks import Extent


def committee_matters(visit: Visit) -> Iterator[Matter]:
    """None in a look at the past."""
    if visit.as_of is None:
        for find in (_pharmacy, _meeting, _attestation, _comments):
            yield from find(visit)


def review_duty(visit: Visit, review: CohortReview) -> Iterator[str]:
    if visit.may(Permission.MARK_REVIEWED):
        site, reading = visit.site, visit.reading
        state = marks.reviewed(site, reading, marks.marks_of(site, reading), review.dosed)
        if left := sum(not entry.by(visit.actor) for entry in state):
            yield f"review {counted(left, 'participant')}"


def _meeting(visit: Visit) -> Iterator[Matter]:
    meeting = meetings.meeting_under_way(visit.site, visit.actor, visit.study_id)
    if meeting is None:
        return
    duties = ["vote"] * any(awaits_own_vote(visit, ballot) for ballot in meeting.ballots)
    if chairs(visit, meeting):
        duties.append(
            "close it"
            if meeting.minutes
            else "write the minutes"
            if meeting.attendance
            else "record attendance"
        )
    newer = " Newer evidence exists." * bool(meetings.unseen(visit.site, meeting))
    text = f"It is under way on data cut {meeting.cut}.{newer}"
    yield Matter(f"Meeting: {meeting.title}", text, Tone.ACCENT, meeting_href(visit, meeting), listed(duties))


def _attestation(visit: Visit) -> Iterator[Matter]:
    reading, yours = visit.reading, "attest" * visit.may(Permission.ATTEST)
    required = reading.study.committee.require_attestation
    if (required or yours) and attestation_of(visit.site, reading) is None:
        yield Matter(
            f"Data cut {reading.cut.number} is not attested",
            "Dosing cannot go on until the data manager vouches for its checks."
            if required
            else "The data manager has not yet vouched for its checks.",
            Tone.WATCH if required else Tone.ACCENT,
            visit.study_href("cuts", reading.cut.number),
            yours,
        )


def _pharmacy(visit: Visit) -> Iterator[Matter]:
    if not visit.reading.record.decisions:
        return
    given = authorisations_of(visit.site, visit.actor, visit.study_id)
    for each in given:
        if each.is_current and (objections := each.objections):
            href = visit.study_href("decisions", each.signed.id)
            yield Matter(
                f"Do not dose on decision {each.decision.number}", " ".join(objections), Tone.ALERT, href
            )
    # A study without a pharmacist among its members tells its pharmacy by other means.
    awaited = [each for each in given if each.awaited]
    roster = meetings.roster(visit.site, visit.actor, visit.study_id) if awaited else []
    for each in awaited if any(Role.UNBLINDED in person.roles for person in roster) else ():
        tone = TIMING_TONES.get(each.timing)
        yield Matter(
            f"Decision {each.decision.number} awaits the pharmacy",
            each.signed.motion.text + f" {timing_text(each)}" * bool(tone),
            tone or Tone.ACCENT,
            visit.study_href("decisions", each.signed.id),
            "acknowledge" * visit.may(Permission.ACKNOWLEDGE_DOSING),
        )


def _comments(visit: Visit) -> Iterator[Matter]:
    if threads := [thread for thread in threads_on(visit, Extent()) if _waits_for_reader(visit, thread)]:
        text = f"On {listed(dict.fromkeys(thread.first.act.about for thread in threads), most=3)}."
        href = visit.study_href("comments")
        yield Matter(
            f"{counted(len(threads), 'comment')} to answer", text, Tone.ACCENT, href, "reply or resolve"
        )


def _waits_for_reader(visit: Visit, thread: Thread) -> bool:
    """Someone else spoke last, and the reader has either joined in or the last word on comments."""
    writers = [thread.first.by.username, *(reply.by.username for reply in thread.replies)]
    concerned = visit.actor.username in writers or visit.may(Permission.ACKNOWLEDGE)
    return thread.is_open and concerned and writers[-1] != visit.actor.username
