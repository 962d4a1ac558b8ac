"""Minutes: a draft from the review, and the document in which the chair's text stands beside the record."""

from collections.abc import Iterator, Sequence

from analytics.findings import Severity
from analytics.gate.results import RuleReview
from analytics.gate.review import review_cohort
from analytics.safety.ranking import ranked_findings
from analytics.study.definition import Study
from analytics.wording import counted, day_and_time, listed
from reports.committee.frame import short_document
from reports.paper.document import Block, Document, Facts
from reports.results import Paragraph, Prose
from reports.snapshot_decisions import decisions_table
from review.committee.comments import Thread
from review.committee.meeting_record import (
    ATTENDANCE,
    Attendance,
    Ballot,
    Item,
    Meeting,
    Person,
    Position,
    Vote,
)
from review.decisions import SignedDecision
from review.journal import Entry
from review.reading import Reading

_OUTCOMES = {True: "Carried", False: "Not carried", None: "Undecided"}


def item_title(study: Study, item: Item) -> str:
    """A cohort that a later study file has dropped is named by its id."""
    cohort = next((each for each in study.cohorts if each.id == item.cohort), None)
    name = f"{cohort.label} ({study.level(cohort.dose_level).amount})" if cohort else item.cohort
    return f"{name}: {'sentinel release' if item.sentinel else 'safety review'}"


def draft_minutes(reading: Reading, meeting: Meeting, threads: Sequence[Thread]) -> str:
    return "\n\n".join("\n".join(_draft(reading, item, threads)) for item in meeting.items)


def person_text(person: Person) -> str:
    roles = listed(role.label.lower() for role in person.roles)
    return person.name if roles == person.name.lower() else f"{person.name} ({roles})"


def quorum_text(attendance: Attendance) -> str:
    text = f"{counted(len(attendance.voters), 'voting member')} present, {attendance.needed} needed."
    missing = f" The {listed(role.label.lower() for role in attendance.missing)} must be present."
    return f"{'Quorum' if attendance.quorate else 'No quorum'}: {text}{missing * bool(attendance.missing)}"


def outcome_text(ballot: Ballot) -> str:
    """`Carried: 2 for, 1 against, 0 abstained`"""
    given, against, abstained = map(ballot.count, Position)
    silent = f", {len(ballot.silent)} {'to come' if ballot.open else 'did not vote'}" * bool(ballot.silent)
    return f"{_OUTCOMES[ballot.carried]}: {given} for, {against} against, {abstained} abstained{silent}"


def vote_text(entry: Entry[Vote]) -> str:
    vote = entry.act
    spoken = f" (spoken, taken down by {entry.by.name})" * (entry.by.username != vote.voter.username)
    return f"{vote.voter.name}{spoken}" + f": {vote.reason}" * bool(vote.reason)


def ballot_block(study: Study, ballot: Ballot) -> Block:
    question, standing = ballot.question, list(ballot.votes.values())
    pairs = [
        ("Question", question.act.text),
        ("Put", f"{day_and_time(question.at)}, on data cut {question.act.cut}"),
        ("Outcome", outcome_text(ballot)),
        *((entry.act.position.value, vote_text(entry)) for entry in standing),
        *(
            (f"Earlier: {each.act.position.lower()}", vote_text(each))
            for each in ballot.given
            if each not in standing
        ),
        *(("No vote", person.name) for person in ballot.silent),
    ]
    return Block(f"Vote on {item_title(study, question.act.item)}", Facts(tuple(pairs)))


def minutes_document(study: Study, meeting: Meeting, decisions: Sequence[SignedDecision]) -> Document:
    """Attendance, votes and decisions come from the record, so that no edit of the text can leave out a dissent."""
    closing, versions = meeting.closing, meeting.minutes
    facts = [
        ("Meeting", meeting.title),
        ("Opened", f"{day_and_time(meeting.opening.at)} by {meeting.opening.by.name}"),
        ("Closed", f"{day_and_time(closing.at)} by {closing.by.name}" if closing else "Still under way"),
        ("Data cut", ", then ".join(str(pin.act.cut) for pin in meeting.pins)),
        ("Agenda", "\n".join(item_title(study, item) for item in meeting.items)),
        *_attendance(meeting),
    ]
    lines = versions[-1].act.text.splitlines() if versions else ["No minutes have been saved."]
    note = version_text(meeting, len(versions)) if versions else ""
    blocks = [
        Block("Discussion", Prose(tuple(Paragraph(line) for line in lines if line.strip())), note),
        *(ballot_block(study, ballot) for ballot in meeting.ballots),
        Block(
            "Decisions",
            decisions_table(study, [each for each in decisions if meeting.considered(each.motion)]),
        ),
    ]
    moments = [entry.at for entry in (meeting.opening, *meeting.acts)]
    moments += [each.signatures[-1].by.at for each in decisions if meeting.considered(each.motion)]
    return short_document(study, "Minutes of the safety review committee", max(moments), facts, blocks)


def version_text(meeting: Meeting, version: int) -> str:
    entry, closing = meeting.minutes[version - 1], meeting.closing
    late = ", after the meeting was closed" * bool(closing and entry.number > closing.number)
    return f"Version {version}, saved by {entry.by.name} on {day_and_time(entry.at)}{late}."


def _attendance(meeting: Meeting) -> Iterator[tuple[str, str]]:
    records = meeting.of(ATTENDANCE)
    if not records:
        yield "Present", "Not recorded"
    for entry in records:
        guests = f"\nGuests: {entry.act.guests}" * bool(entry.act.guests)
        label = "Present" if entry is records[0] else f"Present from {entry.at:%H:%M %Z}"
        yield label, f"{listed(map(person_text, entry.act.present))}{guests}\n{quorum_text(entry.act)}"


def _draft(reading: Reading, item: Item, threads: Sequence[Thread]) -> Iterator[str]:
    review = review_cohort(reading.data, reading.record, item.cohort)
    yield item_title(reading.study, item)
    yield (
        f"The committee reviewed {counted(len(review.dosed), 'dosed participant')} on data cut "
        f"{reading.cut.number} (cut-off {day_and_time(reading.cut.cutoff)})."
    )
    found = ranked_findings(reading.data, review.dosed)
    lists = {
        "Findings": [f"{each.title}. {each.reason}" for each in found if each.severity > Severity.NOTE],
        "Stopping rules": [
            _rule_text(rule) for rule in review.stopping_rules if rule.met is not False or rule.participants
        ],
        "Open comments": [
            f"On {thread.first.act.about}, by {thread.first.by.name}: {thread.first.act.text}"
            for thread in threads
            if thread.is_open and thread.concerns(item.cohort) and not thread.first.restricted
        ],
    }
    if item.sentinel and review.sentinel:
        closing, points = f"Sentinels: {review.sentinel.headline}", review.sentinel.cautions
    else:
        lists["Still open"] = [f"{check.title}. {check.text}" for check in review.open_items]
        closing, points = f"Recommendation: {review.recommendation.headline}", review.recommendation.reasons
    for title, lines in lists.items():
        if lines:
            yield from ("", f"{title}:", *(f"• {line}" for line in lines))
    yield from ("", closing, *(f"• {point}" for point in points))


def _rule_text(rule: RuleReview) -> str:
    counting = f" So far it counts {listed(rule.participants)}." * bool(rule.participants)
    return f"“{rule.name}”: {rule.state.label.lower()}.{counting}"
