"""Cohort: can we go on? The first screen answers, and the tabs hold the evidence."""

from collections.abc import Callable, Mapping
from itertools import accumulate

from dash import html
from dash.development.base_component import Component

from analytics.gate.decisions import describe_proposal
from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.wording import counted, day, listed
from components.agenda import duties_in
from components.committee.comments import comments_link
from components.committee.news import news_line
from components.outputs.cards import output_card, result_on, section_cards
from components.outputs.glances import Item, glance, items_of
from components.outputs.results import result_view
from components.routing import page
from components.sections import TABS, tab_bar, tab_content
from components.visit import Visit
from components.widgets import Content, button_link, card, disclosure, heading
from reports.catalogue import Section, catalogue
from reports.results import Cell, Prose, Table, Tone

_REASONS = 260  # characters, which is what the first screen has room for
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
    glances = [
        _glance(visit, "findings", _finding),
        _glance(visit, "stopping-rules", _rule),
        _glance(visit, "readiness", _check),
    ]
    return [
        _recommendation(visit),
        news_line(visit, " · ", comments_link(visit)),
        html.Div(glances, className="glances"),
        *section_cards(visit, Section.SUMMARY, without=("recommendation", *_AT_A_GLANCE)),
        output_card(visit, "data-checks") if visit.reading.data.checks else None,
    ]


def _recommendation(visit: Visit) -> Content:
    result = result_on(visit, "recommendation")
    if not isinstance(result, Prose):
        return card("Recommendation", *result_view(visit, result), tone=Tone.UNKNOWN)
    headline, *rest = result.paragraphs
    reasons = [html.Li(reason.text) for reason in rest]
    shown = max(1, sum(length <= _REASONS for length in accumulate(len(reason.text) for reason in rest)))
    folded = reasons[shown:]
    return html.Section(
        [
            html.P(["Recommendation", html.Span(" ".join(result.footnotes))], className="eyebrow"),
            html.H2(headline.lead),
            html.Ul(reasons[:shown]),
            disclosure(counted(len(folded), "more reason"), html.Ul(folded)) if folded else None,
            _decided(visit),
        ],
        className=f"verdict tone-{headline.tone}",
    )


def _decided(visit: Visit) -> Component | None:
    reading = visit.reading
    decision = review_cohort(reading.data, reading.record, visit.cohort.id).decision
    if decision is None:
        return None
    signed = f"Decision {decision.number}, signed {day(decision.signatures[-1].at)}"
    link = html.A(signed, href=visit.study_href("decisions"))
    return html.P([link, f". {describe_proposal(reading.study, decision.proposal)}"], className="decided")


def _glance(visit: Visit, output_id: str, read: Callable[[Mapping[str, Cell]], Item]) -> Component:
    result, title = result_on(visit, output_id), catalogue()[output_id].title
    if not isinstance(result, Table):
        return card(title, *result_view(visit, result))
    return card(title, *glance(items_of(result, read), result.empty, visit.href(full=output_id)))


def _finding(row: Mapping[str, Cell]) -> Item:
    priority, finding = row["Priority"], row["Finding"]
    return Item(priority.text, priority.tone, finding.text, row["Why"].text, finding)


def _rule(row: Mapping[str, Cell]) -> Item:
    status, count = row["Status"], row["Count"]
    if status.tone is not Tone.CLEAR:
        return Item(status.text, status.tone, row["Rule"].text, f"{row['Where'].text}: {count.text}", count)
    counting = count.tone is Tone.WATCH
    where = row["Where"].text if counting else ""
    return Item(
        status.text, Tone.WATCH if counting else Tone.CLEAR, row["Rule"].text, where, count, count.text
    )


def _check(row: Mapping[str, Cell]) -> Item:
    status, detail = row["Status"], row["Detail"]
    return Item(
        status.text, status.tone, row["Item"].text, "" if status.tone is Tone.CLEAR else detail.text, detail
    )
