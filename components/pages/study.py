"""Study: where the escalation stands, and what is to be decided next."""

from dash import html

from analytics.gate.cohorts import escalates
from analytics.gate.decisions import describe_proposal
from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.study.ladder import Cohort
from analytics.wording import day
from components.agenda import agenda
from components.committee.news import news_card
from components.outputs.cards import section_cards
from components.records import opener
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, heading, muted, plain_table, stack
from reports.catalogue import Section
from reports.selection import cohort_scope
from review.committee.marks import Extent


@page("/studies/<study>", "Overview", nav=0)
def study(visit: Visit) -> Content:
    own = visit.reading.study
    rows = [_cohort_row(visit, cohort) for cohort in own.cohorts]
    ahead = stack(card("Next to decide", agenda(visit)), news_card(visit, Extent()))
    cohorts = card("Cohorts", plain_table(("Cohort", "Dosed", "Where it stands"), rows, ""))
    outputs = section_cards(visit, Section.STUDY)
    chart = outputs[:1] if escalates(own) else []
    return [
        heading(own.id, own.title),
        html.Div([ahead, stack(*chart, cohorts)], className="overview"),
        *outputs[len(chart) :],
    ]


def _cohort_row(visit: Visit, cohort: Cohort) -> list[Content]:
    reading = visit.reading
    level = reading.study.level(cohort.dose_level)
    link = html.A(cohort.label, href=visit.study_href("cohorts", cohort.id), className="unbroken")
    dosed = cohort_scope(reading, cohort.id).participants
    count = opener(f"{len(dosed)} of {cohort.size}", f"Dosed in {cohort.label}", dosed)
    state = _standing(visit, cohort) if dosed else muted("Not started.")
    dose = html.Div(html.Small(level.label, className="unbroken"))
    return [html.Div([link, dose]), html.Span(count, className="unbroken"), state]


def _standing(visit: Visit, cohort: Cohort) -> str:
    reading = visit.reading
    review = review_cohort(reading.data, reading.record, cohort.id)
    if review.sentinel and cohort.id in ladder(reading.data, reading.record).awaiting_release:
        return review.sentinel.headline
    if review.decision is None and cohort.backfill:
        return "Backfill. Its DLTs count at its dose level."
    if review.decision is None:
        return f"No decision yet. Recommendation: {review.recommendation.headline}"
    signed = f"Decision {review.decision.number}, signed {day(review.decision.signatures[-1].at)}."
    return f"{signed} {describe_proposal(reading.study, review.decision.proposal)}"
