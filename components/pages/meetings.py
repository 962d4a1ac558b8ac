"""When did the committee meet, on which data, and what was said?"""

from dash import html
from dash.development.base_component import Component

from analytics.derive.participants import dosed
from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.wording import day, day_and_time, listed
from components import fields
from components.committee.attestation import attestation_badge
from components.committee.records import meeting_minutes, record_link
from components.committee.sitting import attendance_card, chairs, meeting_href, meeting_of, newer_notice, pin
from components.committee.voting import votes_card
from components.decisions.views import standing_badge
from components.forms import Done, Entries, action, form
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    badge,
    button_link,
    card,
    columns,
    disclosure,
    heading,
    muted,
    plain_table,
    refresh_in,
    row,
)
from reports.committee.minutes import draft_minutes, item_title, version_text
from reports.results import Tone
from review.access import Permission
from review.committee import meetings
from review.committee.comments import threads_of
from review.committee.meeting_record import Item, Meeting, item_of
from review.decisions import decisions_of
from review.reading import horizon, open_study

_OTHERS_ACT = 10  # seconds between looks for their questions and votes


@page("/studies/<study>/meetings", "Meetings", nav=15)
def all_meetings(visit: Visit) -> Content:
    held = meetings.meetings_of(visit.site, visit.actor, visit.study_id, horizon(visit.site, visit.reading))
    rows = [
        [
            html.A(each.title, href=meeting_href(visit, each)),
            day(each.opening.at),
            listed(item_title(visit.reading.study, item) for item in each.items),
            each.cut,
            _state(each),
        ]
        for each in reversed(held)
    ]
    going = [
        button_link("Go to the meeting under way", meeting_href(visit, each), primary=True)
        for each in held
        if not each.closing
    ]
    may_open = visit.may(Permission.RUN_MEETINGS) and not going
    titles = ("Meeting", "Date", "Agenda", "Data cut", "State")
    return [
        heading("Meetings", "A meeting stays on one data cut, whatever is imported meanwhile.", *going),
        card("Open a meeting", _opening_form(visit)) if may_open else None,
        card(
            "All meetings",
            plain_table(titles, rows, "No meeting has been held. The medical monitor opens one."),
        ),
    ]


@page("/studies/<study>/meetings/<meeting>", "Meeting", pin=pin)
def meeting(visit: Visit) -> Content:
    own = meeting_of(visit)
    about = [
        f"{day_and_time(own.opening.at)} · data cut {own.cut} ",
        _state(own),
        " ",
        attestation_badge(visit, visit.reading.cut),
    ]
    present = button_link(
        "Present", meeting_href(visit, own, "cohorts", own.items[0].cohort), primary=not own.closing
    )
    return [
        heading(
            own.title, about, record_link(visit, "Minutes (PDF)", meeting_minutes, meeting=own.id), present
        ),
        newer_notice(visit, own),
        columns(
            card("Agenda", html.Ul([_item(visit, own, item) for item in own.items], className="threads")),
            attendance_card(visit, own),
        ),
        columns(*(votes_card(visit, own, item) for item in own.items)),
        _minutes(visit, own),
        refresh_in(_OTHERS_ACT) if _awaits_others(visit, own) else None,
    ]


@action
def open_meeting(visit: Visit, entries: Entries) -> Done:
    number = meetings.open_meeting(
        visit.site, visit.actor, visit.study_id, entries["title"], entries.chosen("cohorts")
    )
    return Done("The meeting is open.", visit.study_href("meetings", number))


@action
def save_minutes(visit: Visit, entries: Entries) -> Done:
    about = (visit.site, visit.actor, visit.study_id, entries.whole_number("meeting"))
    meetings.save_minutes(*about, entries["text"], entries.whole_number("version"))
    if not entries.ticked("close"):
        return Done("The minutes are saved.")
    meetings.close_meeting(*about)
    return Done("The minutes are saved, and the meeting is closed.")


def _awaits_others(visit: Visit, meeting: Meeting) -> bool:
    """The chair waits only for votes. Everyone else also waits for the next question."""
    if chairs(visit, meeting):
        return any(ballot.open and ballot.silent for ballot in meeting.ballots)
    return not meeting.closing


def _state(meeting: Meeting) -> Component:
    return badge("Closed") if meeting.closing else badge("Under way", Tone.ACCENT)


def _opening_form(visit: Visit) -> Component:
    reading = visit.reading
    state, begun = ladder(reading.data, reading.record), set(dosed(reading.data).COHORT)
    cohorts = {
        cohort.id: item_title(reading.study, Item(cohort.id, cohort.id in state.awaiting_release))
        for cohort in reading.study.cohorts
        if cohort.id in begun
    }
    return form(
        open_meeting,
        f"Open on data cut {reading.cut.number}",
        fields.text("title", "Title", f"Safety review of {day(visit.site.clock())}"),
        fields.checkboxes("cohorts", "Agenda", cohorts, (*state.awaiting_decision, *state.awaiting_release)),
    )


def _item(visit: Visit, meeting: Meeting, item: Item) -> Component:
    today = open_study(visit.site, visit.actor, visit.study_id)
    made: list[Content] = [
        html.P(
            [
                html.A(each.motion.text, href=visit.study_href("decisions", each.id, as_of=None)),
                " ",
                standing_badge(each),
            ]
        )
        for each in decisions_of(visit.site, today, item.cohort)
        if meeting.considered(each.motion) and item_of(each.motion) == item
    ]
    review = visit.study_href("cohorts", item.cohort, *["sentinel"] * item.sentinel)
    title = html.H3(html.A(item_title(visit.reading.study, item), href=review))
    return html.Li([title, *(made or _undecided(visit, item))])


def _undecided(visit: Visit, item: Item) -> list[Content]:
    reading, unsigned = visit.reading, muted("No decision has been signed on this data cut.")
    if all(cohort.id != item.cohort for cohort in reading.study.cohorts):
        return [unsigned]
    review = review_cohort(reading.data, reading.record, item.cohort)
    sentinel = review.sentinel if item.sentinel else None
    advice = sentinel.headline if sentinel else f"Recommendation: {review.recommendation.headline}"
    href = visit.study_href("cohorts", item.cohort, "sentinel" if sentinel else "escalation")
    may_sign = visit.may(Permission.SIGN) and not visit.pinned
    return [html.P(advice), unsigned, row(button_link("Decide and sign", href)) if may_sign else None]


def _minutes(visit: Visit, meeting: Meeting) -> Component:
    versions = meeting.minutes
    saved = [
        [html.P(entry.act.text, className="written"), muted(version_text(meeting, number))]
        for number, entry in enumerate(versions, 1)
    ]
    editing = _minutes_form(visit, meeting) if visit.may(Permission.RUN_MEETINGS) else None
    if not saved:
        return card("Minutes", editing or muted("No minutes have been saved yet."))
    return card(
        "Minutes",
        *saved[-1],
        disclosure("Earlier versions", *(html.Div(each) for each in reversed(saved[:-1])))
        if saved[:-1]
        else None,
        disclosure("Correct the minutes" if meeting.closing else "Edit, or close the meeting", editing)
        if editing
        else None,
    )


def _minutes_form(visit: Visit, meeting: Meeting) -> Component:
    reading, versions = visit.reading, meeting.minutes
    text = (
        versions[-1].act.text
        if versions
        else draft_minutes(reading, meeting, threads_of(visit.site, reading))
    )
    origin = (
        "Earlier versions stay on the record." if versions else "Drafted from the review: add what was said."
    )
    hint = f"{origin} Attendance, votes and decisions are printed with it."
    return form(
        save_minutes,
        "Save the minutes",
        fields.hidden("meeting", meeting.id),
        fields.hidden("version", len(versions)),
        fields.long_text("text", "Discussion", text, hint=hint, rows=14),
        fields.checkbox("close", "Close the meeting: no more votes can be taken")
        if chairs(visit, meeting)
        else None,
    )
