"""Questions put to a meeting, and the votes on them."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from analytics.wording import listed
from components import fields
from components.committee.sitting import chairs
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, badge, card, disclosure, muted, notice, row, stack
from reports.committee.minutes import item_title, outcome_text, vote_text
from reports.results import Tone
from review.access import Permission
from review.committee import votes
from review.committee.meeting_record import Ballot, Item, Meeting, Person, Position
from review.committee.meetings import ballots_on
from review.reading import horizon

_TONES = {True: Tone.CLEAR, False: Tone.WATCH, None: Tone.ACCENT}
_POSITIONS = {position.value: position.value for position in Position}


def votes_card(visit: Visit, meeting: Meeting, item: Item) -> Component:
    ballots = [ballot for ballot in meeting.ballots if ballot.question.act.item == item]
    shown = [_ballot(visit, meeting, ballot) for ballot in reversed(ballots)]
    asking: Content = None
    if chairs(visit, meeting) and meeting.attendance and meeting.attendance.quorate:
        asking = _question_form(visit, meeting, item)
        asking = disclosure("Put another question", asking) if any(each.open for each in ballots) else asking
    elif not ballots:
        quorate = meeting.closing or (meeting.attendance and meeting.attendance.quorate)
        asking = muted(
            "No question has been put." if quorate else "A vote needs a quorum. Record who is present."
        )
    title = f"Vote on {item_title(visit.reading.study, item)}"
    return card(title, html.Ul(shown, className="threads") if shown else None, asking)


def last_vote(visit: Visit, item: Item) -> Component | None:
    """For those who sign: each question that the committee was last put on this point, with every dissent."""
    ballots = ballots_on(visit.site, visit.reading, item.cohort, horizon(visit.site, visit.reading))
    outcomes = [_outcome(visit, each) for each in ballots if each.question.act.item == item]
    return stack(*outcomes) if outcomes else None


def _outcome(visit: Visit, ballot: Ballot) -> Component:
    question = ballot.question.act
    dissent = [each for each in ballot.votes.values() if each.act.position is Position.AGAINST]
    href = visit.study_href("meetings", question.meeting, as_of=None)
    is_older = question.cut < visit.reading.cut.number
    return notice(
        html.P([html.A("The committee's vote", href=href), f" on “{question.text}”"]),
        html.P(html.Strong(f"{outcome_text(ballot)}.")),
        *(html.P(f"Against: {vote_text(each)}", className="written") for each in dissent),
        html.P(f"It was taken on data cut {question.cut}, not on cut {visit.reading.cut.number}.")
        if is_older
        else None,
        tone=Tone.MUTED if ballot.carried and not dissent and not is_older else Tone.WATCH,
    )


def awaits_own_vote(visit: Visit, ballot: Ballot) -> bool:
    return ballot.open and any(person.username == visit.actor.username for person in ballot.silent)


@action
def put_question(visit: Visit, entries: Entries) -> Done:
    meeting = entries.whole_number("meeting")
    votes.put_question(visit.site, visit.actor, visit.study_id, meeting, entries["cohort"], entries["text"])
    return Done("The question is open for votes.")


@action
def vote(visit: Visit, entries: Entries) -> Done:
    if entries["position"] not in _POSITIONS:
        raise Refusal("Choose for, against or abstain.")
    votes.vote(
        visit.site,
        visit.actor,
        visit.study_id,
        entries.whole_number("meeting"),
        entries.whole_number("question"),
        Position(entries["position"]),
        entries["reason"],
        entries["voter"] or None,
    )
    return Done("The vote is recorded.")


def _question_form(visit: Visit, meeting: Meeting, item: Item) -> Component:
    review = review_cohort(visit.reading.data, visit.reading.record, item.cohort)
    proposed = (
        f"Release the rest of {review.cohort.label}." if item.sentinel else review.recommendation.headline
    )
    return form(
        put_question,
        "Put to the vote",
        fields.hidden("meeting", meeting.id),
        fields.hidden("cohort", item.cohort),
        fields.long_text("text", "Question", proposed, rows=2),
    )


def _ballot(visit: Visit, meeting: Meeting, ballot: Ballot) -> Component:
    question = ballot.question.act
    lines: list[Component] = [
        html.P([html.Strong(f"{entry.act.position}: "), vote_text(entry)], className="written")
        for entry in ballot.votes.values()
    ]
    if ballot.open and ballot.silent:
        lines.append(muted(f"Still to vote: {listed(person.name for person in ballot.silent)}"))
    return html.Li(
        [
            html.H3(question.text),
            row(
                badge(outcome_text(ballot), _TONES[ballot.carried]), html.Small(f"On data cut {question.cut}")
            ),
            html.Div(lines) if lines else None,
            *(_vote_forms(visit, meeting, ballot) if ballot.open else ()),
        ]
    )


def _vote_forms(visit: Visit, meeting: Meeting, ballot: Ballot) -> list[Content]:
    me, present = visit.actor.username, meeting.attendance.voters if meeting.attendance else ()
    in_person = {username for username, entry in ballot.votes.items() if entry.by.username == username}
    others = [person for person in present if person.username not in {me, *in_person}]
    parts: list[Content] = []
    if visit.may(Permission.VOTE) and any(person.username == me for person in present):
        own = _vote_form(meeting, ballot, "Vote")
        parts.append(disclosure("Change my vote", own) if me in ballot.votes else own)
    if others and chairs(visit, meeting):
        others.sort(key=lambda person: person.username in ballot.votes)
        parts.append(
            disclosure("Take down a spoken vote", _vote_form(meeting, ballot, "Take it down", others))
        )
    return parts


def _vote_form(
    meeting: Meeting, ballot: Ballot, submit: str, voters: list[Person] | None = None
) -> Component:
    return form(
        vote,
        submit,
        fields.hidden("meeting", meeting.id),
        fields.hidden("question", ballot.question.number),
        fields.select("voter", "Who", {person.username: person.name for person in voters})
        if voters
        else None,
        html.Div(
            fields.radios("position", "Their vote" if voters else "Your vote", _POSITIONS),
            className="abreast",
        ),
        fields.only_if("position", [Position.AGAINST], fields.long_text("reason", "Why against", rows=2)),
    )
