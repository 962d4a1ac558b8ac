"""What needs a clinician's judgement before the cohort can go on?"""

from dash import html
from dash.development.base_component import Component

from analytics.gate.cohorts import escalates
from analytics.gate.ladder import ladder
from analytics.gate.results import Case, CohortReview
from analytics.wording import day_and_time
from components import fields
from components.decisions.cases import case_card, cases_for
from components.decisions.findings import to_acknowledge
from components.decisions.layout import cohort_heading, cohort_href
from components.decisions.signing import newer_information
from components.forms import Done, Entries, action, form
from components.outputs.cards import output_card
from components.routing import page
from components.verdict import verdict
from components.visit import Visit
from components.widgets import (
    Content,
    badge,
    button_link,
    card,
    disclosure,
    muted,
    stack,
)
from reports.results import Tone
from review import adjudication
from review.access import Permission


@page("/studies/<study>/cohorts/<cohort>/adjudication", "Adjudication", nav=20)
def adjudication_page(visit: Visit) -> Content:
    review = visit.review
    cases = cases_for(visit)
    waiting = [case for case in cases if case.awaits_verdict]
    return [
        cohort_heading(visit, f"Adjudication for {visit.cohort.label}", _onward(visit, review, waiting)),
        verdict(visit),
        *(case_card(visit, case) for case in waiting),
        _findings(visit, review) if review.to_acknowledge else None,
        *(case_card(visit, case) for case in cases if not case.awaits_verdict),
        None if cases else card("DLTs and candidates", muted(_no_cases(review))),
        None if review.to_acknowledge else _findings(visit, review),
        output_card(visit, "dose-determining-set"),
        _exclusions(visit, review),
    ]


def _onward(visit: Visit, review: CohortReview, waiting: list[Case]) -> Component:
    settled = not (waiting or review.to_acknowledge)
    if review.cohort.id in ladder(visit.reading.data, visit.reading.record).awaiting_release:
        return button_link("Sentinel release", cohort_href(visit, "sentinel"), primary=settled)
    text = "Escalation decision" if escalates(visit.reading.study) else "Decision"
    return button_link(text, cohort_href(visit, "escalation"), primary=settled)


def _no_cases(review: CohortReview) -> str:
    if not review.dlt.assessed:
        return "Not assessed: no event data."
    return "No event is flagged as a dose-limiting toxicity (DLT), and no record meets a DLT rule."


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
    explanation = muted(
        "Only evaluable participants count towards the decision. Leave one out after a major deviation, say, "
        "or too little of the planned dose."
    )
    return card("Evaluability", stack(explanation, *forms))
