"""What needs a clinician's judgement before the cohort can go on?"""

from dash import html
from dash.development.base_component import Component

from analytics.derive.describe import describe
from analytics.gate.results import Case, CohortReview
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from analytics.wording import day, day_and_time
from components import fields
from components.decisions.findings import to_acknowledge
from components.decisions.signing import newer_information
from components.forms import Done, Entries, action, form
from components.outputs.cards import output_card
from components.records import opener, participant_link
from components.routing import page
from components.visit import Visit
from components.widgets import Content, badge, card, columns, disclosure, heading, muted, notice, stack
from reports.results import Tone
from review import adjudication
from review.access import Permission

_RECORDS_SHOWN = 4


@page("/studies/<study>/cohorts/<cohort>/adjudication", "Adjudication", nav=20)
def adjudication_page(visit: Visit) -> Content:
    review = review_cohort(visit.reading.data, visit.reading.record, visit.cohort.id)
    cases = sorted((*review.dlt.cases, *review.rule_cases), key=lambda case: not case.awaits_verdict)
    none = (
        "No DLT is flagged, and no record meets a DLT rule."
        if review.dlt.assessed
        else "Not assessed: no event data."
    )
    return [
        heading(f"Adjudication for {visit.cohort.label}", review.level.label),
        output_card(visit, "recommendation"),
        card("DLTs and candidates", stack(*(_case(visit, case) for case in cases)) if cases else muted(none)),
        output_card(visit, "verdict-effects"),
        _findings(visit, review),
        output_card(visit, "dose-determining-set"),
        _exclusions(visit, review),
    ]


@action
def adjudicate(visit: Visit, entries: Entries) -> Done:
    if entries["verdict"] not in ("confirm", "reject"):
        raise Refusal("Choose a verdict.")
    adjudication.adjudicate(
        visit.site,
        visit.actor,
        visit.study_id,
        visit.cohort.id,
        entries["case"],
        entries["fingerprint"],
        confirmed=entries["verdict"] == "confirm",
        reason=entries["reason"],
    )
    return Done("The verdict is recorded.")


@action
def exclude(visit: Visit, entries: Entries) -> Done:
    adjudication.exclude(
        visit.site,
        visit.actor,
        visit.study_id,
        visit.cohort.id,
        entries["participant"],
        excluded=entries["ruling"] == "exclude",
        reason=entries["reason"],
    )
    return Done("The ruling is recorded.")


def _case(visit: Visit, case: Case) -> Component:
    grade = f", grade {case.grade}" if case.grade is not None and "grade" not in case.title else ""
    title = opener(case.title + grade, case.title, (case.participant,), case.records)
    tone = Tone.ALERT if case.counts else Tone.WATCH if case.awaits_verdict else Tone.MUTED
    verdict = case.verdict
    about = stack(
        html.H3([title, " ", badge(case.status.label, tone)]),
        html.P(
            [participant_link(visit, case.participant), f", from {day(case.onset)}" if case.onset else ""]
        ),
        html.Ul(
            [html.Li(sentence) for sentence in describe(visit.reading.data, case.records[:_RECORDS_SHOWN])]
        ),
        *(html.P([html.Strong("Rule: "), rule]) for rule in case.rules),
        *(html.P([html.Strong("To settle: "), question]) for question in case.questions),
        verdict
        and muted(
            f"{'Confirmed' if verdict.confirmed else 'Rejected'} by {verdict.by.name} on "
            f"{day_and_time(verdict.by.at)}: {verdict.reason}"
        ),
    )
    return notice(columns(about, _verdict_form(visit, case)), tone=tone)


def _verdict_form(visit: Visit, case: Case) -> Content:
    if not visit.may(Permission.ADJUDICATE):
        return (
            muted("The principal investigator or the medical monitor gives the verdict.")
            if case.awaits_verdict
            else None
        )
    verdicts = (
        {"confirm": f'It counts for "{case.stopping_rule}"', "reject": "It does not count"}
        if case.stopping_rule
        else {"confirm": "It is a DLT", "reject": "It is not a DLT"}
    )
    answer = form(
        adjudicate,
        "Record the verdict",
        fields.hidden("case", case.key),
        fields.hidden("fingerprint", case.content_fingerprint),
        fields.radios("verdict", "Your verdict", verdicts),
        fields.long_text("reason", "Reason", rows=2),
    )
    return answer if case.awaits_verdict else disclosure("Change the verdict", answer)


def _findings(visit: Visit, review: CohortReview) -> Component:
    items = [
        to_acknowledge(
            visit,
            review.cohort.id,
            entry.finding,
            badge("Holds the cohort", Tone.ALERT) if entry.holds else None,
        )
        for entry in review.notices
        if entry.acknowledgement is None
    ]
    done = [
        html.Li(
            [
                html.Strong(f"{entry.finding.title}. "),
                f"{said.by.name}, {day_and_time(said.by.at)}: {said.note}",
            ]
        )
        for entry in review.notices
        if (said := entry.acknowledgement)
    ]
    return card(
        "Findings to acknowledge",
        stack(
            *(items or [muted("No finding waits to be acknowledged.")]),
            disclosure(f"Acknowledged ({len(done)})", html.Ul(done)) if done else None,
            newer_information(visit, visit.cohort.id),
        ),
    )


def _exclusions(visit: Visit, review: CohortReview) -> Component | None:
    if not visit.may(Permission.ADJUDICATE) or not review.dlt.windows:
        return None
    forms = []
    for ruling, summary, excluded in (
        ("exclude", "Mark a participant not evaluable", False),
        ("include", "Withdraw such a ruling", True),
    ):
        who = {
            window.participant: window.participant
            for window in review.dlt.windows
            if window.excluded == excluded
        }
        entries = (
            fields.hidden("ruling", ruling),
            fields.select("participant", "Participant", {"": "Choose", **who}),
            fields.long_text("reason", "Reason", rows=2),
        )
        forms.append(disclosure(summary, form(exclude, "Record the ruling", *entries)) if who else None)
    explanation = muted("After a major deviation, say, or too little of the planned dose.")
    return card("Evaluability", stack(explanation, *forms))
