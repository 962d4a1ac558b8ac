"""Cohort: can we go on? The first screen answers, and the tabs hold the evidence."""

from dash import html
from dash.development.base_component import Component

from analytics.findings import Severity
from analytics.gate.cohorts import escalates
from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.wording import listed
from components.agenda import duties_in
from components.committee.comments import comments_link
from components.committee.news import catchup, news_line
from components.outputs.cards import output_card, section_cards
from components.outputs.glances import glance_card
from components.routing import page
from components.sections import TABS, tab_bar, tab_content
from components.verdict import verdict
from components.visit import Visit
from components.widgets import Content, button_link, heading, notice
from reports.catalogue import Section
from reports.committee.news import touched_findings
from reports.outputs.gate.sentinels import status_tone
from review.committee.marks import Extent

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
        text = "Escalation decision" if escalates(reading.study) else "Decision"
        step = button_link(text, href, primary=review.decision is None)
    href = visit.study_href("cohorts", own.id, "adjudication")
    duties = listed(duties_in(visit, review))
    adjudicate = button_link(duties.capitalize(), href) if duties else None
    return heading(f"{own.label}: {review.level.amount}", about, adjudicate, step)


def _first_screen(visit: Visit) -> list[Content]:
    if (wanted := visit.query.get("full")) in _AT_A_GLANCE:
        return [html.P(html.A("Back to the summary", href=visit.href(full=None))), output_card(visit, wanted)]
    state = catchup(visit, Extent(visit.cohort.id))
    new = {finding.title for finding in touched_findings(state.news)} if state.news else ()
    glances = [glance_card(visit, name, new) for name in _AT_A_GLANCE]
    doubtful = any(check.severity > Severity.NOTE for check in visit.reading.data.checks)
    return [
        _sentinels_first(visit),
        verdict(visit),
        news_line(visit, state, " · ", comments_link(visit)),
        html.Div(glances, className="glances"),
        *section_cards(visit, Section.SUMMARY, without=("recommendation", *_AT_A_GLANCE)),
        output_card(visit, "data-checks") if doubtful else None,
    ]


def _sentinels_first(visit: Visit) -> Component | None:
    """Until the sentinels are released, "can we go on?" is about them."""
    reading, sentinel = visit.reading, visit.review.sentinel
    if not sentinel or visit.cohort.id not in ladder(reading.data, reading.record).awaiting_release:
        return None
    text = f"{sentinel.headline} The recommendation below is about the step after this cohort."
    return notice(
        html.Strong("Sentinel release. "), text, tone=status_tone(sentinel.status, sentinel.cautions)
    )
