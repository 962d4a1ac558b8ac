"""What the pages of a meeting share: its pinned cut, what has happened since, and who is present."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time, listed
from components import fields
from components.forms import Done, Entries, action, form
from components.visit import Parameter, Visit
from components.widgets import badge, button_link, card, disclosure, muted, notice, row, stack
from reports.committee.minutes import person_text, quorum_text
from reports.results import Tone
from review.access import Permission
from review.committee import meetings
from review.committee.meeting_record import Meeting
from review.cuts import StoredCut


def meeting_of(visit: Visit) -> Meeting:
    return meetings.find_meeting(visit.site, visit.actor, visit.study_id, visit.names.get("meeting", ""))


def pin(visit: Visit) -> int | None:
    return meetings.pinned_evidence(visit.site, meeting_of(visit))


def meeting_href(visit: Visit, meeting: Meeting, *segments: str, **query: Parameter) -> str:
    """A meeting's pages find their own evidence."""
    return visit.study_href("meetings", meeting.id, *segments, as_of=None, **query)


def chairs(visit: Visit, meeting: Meeting) -> bool:
    return visit.may(Permission.RUN_MEETINGS) and not meeting.closing


def pin_banner(visit: Visit) -> Component | None:
    """On a page that shows newer evidence than the meeting under way does."""
    if visit.as_of is not None or visit.pin:
        return None
    meeting = meetings.meeting_under_way(visit.site, visit.actor, visit.study_id)
    evidence = meeting and meetings.pinned_evidence(visit.site, meeting)
    if not meeting or not evidence:
        return None
    link = html.A("See this page as the meeting does", href=visit.href(as_of=evidence))
    text = f"It stays on data cut {meeting.cut}, and this page shows newer evidence. "
    return html.P([html.Strong("A meeting is under way. "), text, link], className="banner past")


def newer_notice(visit: Visit, meeting: Meeting) -> Component | None:
    newer = meetings.unseen(visit.site, meeting)
    if not newer:
        return None
    if meeting.closing:
        today = html.A("See the study as it is now", href=visit.study_href(as_of=None))
        return notice(
            f"This meeting is closed, and shows data cut {meeting.cut} as it saw it. ", today, tone=Tone.MUTED
        )
    what = "data cut" if any(isinstance(entry.act, StoredCut) for entry in newer) else "study file"
    text = f"The meeting stays on data cut {meeting.cut}. Nothing can be signed on it any more."
    moving = form(
        move_to_latest,
        "Move the meeting to the latest data",
        fields.hidden("meeting", meeting.id),
        quiet=True,
    )
    news = button_link("See what is new", visit.study_href("news", since=meeting.cut, as_of=None))
    return notice(
        stack(
            html.Div(
                [
                    html.P([html.Strong(f"A newer {what} exists. "), text]),
                    html.Ul(
                        [
                            html.Li(f"{day_and_time(each.at)}, {each.by.name}: {each.open_summary}")
                            for each in newer
                        ]
                    ),
                ]
            ),
            row(news, moving if chairs(visit, meeting) else None),
        ),
        tone=Tone.WATCH,
    )


def attendance_card(visit: Visit, meeting: Meeting) -> Component:
    taken = meeting.attendance
    taking = _attendance_form(visit, meeting) if chairs(visit, meeting) else None
    if taken is None:
        return card("Attendance", taking or muted("Attendance has not been recorded."))
    return card(
        "Attendance",
        html.P(listed(map(person_text, taken.present))),
        html.P(f"Guests: {taken.guests}") if taken.guests else None,
        muted(quorum_text(taken)),
        disclosure("Someone joined or left", taking) if taking else None,
        actions=[badge("Quorum", Tone.CLEAR) if taken.quorate else badge("No quorum", Tone.WATCH)],
    )


@action
def record_attendance(visit: Visit, entries: Entries) -> Done:
    meeting, present = entries.whole_number("meeting"), entries.chosen("present")
    meetings.record_attendance(visit.site, visit.actor, visit.study_id, meeting, present, entries["guests"])
    return Done("Attendance is recorded.")


@action
def move_to_latest(visit: Visit, entries: Entries) -> Done:
    meetings.move_to_latest(visit.site, visit.actor, visit.study_id, entries.whole_number("meeting"))
    return Done("The meeting now sees the latest data. Put any question to the vote again.")


def _attendance_form(visit: Visit, meeting: Meeting) -> Component:
    taken = meeting.attendance
    people = {
        person.username: person_text(person) + ", without a vote" * (not person.votes)
        for person in meetings.roster(visit.site, visit.actor, visit.study_id)
    }
    ticked = [person.username for person in taken.present] if taken else [visit.actor.username]
    return form(
        record_attendance,
        "Record attendance",
        fields.hidden("meeting", meeting.id),
        fields.checkboxes("present", "Present", people, ticked),
        fields.text("guests", "Guests", taken.guests if taken else "", required=False),
    )
