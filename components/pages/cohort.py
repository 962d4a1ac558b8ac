"""Cohort: can we go on? The first screen answers, and the tabs hold the evidence."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.wording import listed
from components.agenda import duties_in
from components.committee.comments import comments_link
from components.committee.news import news_line
from components.outputs.cards import output_card, section_cards
from components.outputs.glances import glance_card
from components.routing import page
from components.sections import TABS, tab_bar, tab_content
from components.verdict import verdict
from components.visit import Visit
from components.widgets import Content, button_link, heading
from reports.catalogue import Section

_AT_A_GLANCE = ("findings", "stopping-rules", "readiness")


@page("/studies/<study>/cohorts/<cohort>", "Review", nav=0)
def cohort(visit: Visit) -> Content:
    tab = visit.query.get("tab") if visit.query.get("tab") in TABS else None
    content = tab_content(visit, tab) if tab else _first_screen(visit)
    return [_heading(visit), tab_bar(visit, tab, first="Summary"), *content]


def _heading(visit: Visit) -> Component:
    reading, own = visit.reading, visit.cohort
    review = review_cohort(reading.data, reading.record, own.id)
    placebo = f", {own.placebo} planned on placebo" if own.placebo else ""
    about = f"{review.level.id} · {len(review.dosed)} dosed of {own.size} planned{placebo}"
    if own.id in ladder(reading.data, reading.record).awaiting_release:
        step = button_link("Sentinel release", visit.study_href("cohorts", own.id, "sentinel"), primary=True)
    else:
        href = visit.study_href("cohorts", own.id, "escalation")
        step = button_link("Escalation decision", href, primary=review.decision is None)
    href = visit.study_href("cohorts", own.id, "adjudication")
    duties = listed(duties_in(visit, review))
    adjudicate = button_link(duties.capitalize(), href) if duties else None
    return heading(f"{own.label}: {review.level.amount}", about, adjudicate, step)


def _first_screen(visit: Visit) -> list[Content]:
    if (wanted := visit.query.get("full")) in _AT_A_GLANCE:
        return [html.P(html.A("Back to the summary", href=visit.href(full=None))), output_card(visit, wanted)]
    glances = [glance_card(visit, name) for name in _AT_A_GLANCE]
    return [
        verdict(visit),
        news_line(visit, " · ", comments_link(visit)),
        html.Div(glances, className="glances"),
        *section_cards(visit, Section.SUMMARY, without=("recommendation", *_AT_A_GLANCE)),
        output_card(visit, "data-checks") if visit.reading.data.checks else None,
    ]
