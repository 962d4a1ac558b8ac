"""May the rest of the cohort be dosed?"""

from dash import html

from analytics.refusal import Refusal
from components.decisions.layout import cohort_heading, cohort_href, deciding, to_the_decision
from components.decisions.views import decision_card
from components.outputs.cards import output_card, result_on, section_cards
from components.outputs.glances import glance_card
from components.routing import page
from components.visit import Visit
from components.widgets import Content, button_link, notice
from reports.catalogue import Section
from reports.results import Prose
from review.access import Permission

_EVIDENCE = ("sentinels", "sentinel-flags", "sentinel-timeline")


def _has_sentinels(visit: Visit) -> bool:
    return visit.reading.study.sentinel is not None


@page("/studies/<study>/cohorts/<cohort>/sentinel", "Sentinel", nav=10, listed=_has_sentinels)
def sentinel(visit: Visit) -> Content:
    review = visit.review
    if review.sentinel is None:
        raise Refusal("This study has no sentinels.")
    title = f"Sentinels of {visit.cohort.label}"
    if not review.sentinel.sentinels:
        return [cohort_heading(visit, title), _status(visit)]
    acknowledge = button_link("Acknowledge findings", cohort_href(visit, "adjudication"))
    asked = review.to_acknowledge and visit.may(Permission.ACKNOWLEDGE)
    # Once all are done, the status and the table of sentinels say so.
    waits = not all(check.done for check in review.sentinel.checks)
    evidence = [output_card(visit, name) for name in ("sentinel-checks",) * waits + _EVIDENCE]
    return [
        cohort_heading(visit, title, acknowledge if asked else None, to_the_decision()),
        _status(visit),
        deciding(evidence, decision_card(visit, sentinel=True), [glance_card(visit, "stopping-rules")]),
        *section_cards(visit, Section.SENTINEL, without=("sentinel-status", "sentinel-checks", *_EVIDENCE)),
    ]


def _status(visit: Visit) -> Content:
    result = result_on(visit, "sentinel-status")
    if not isinstance(result, Prose):
        return output_card(visit, "sentinel-status")
    status, *rest = result.paragraphs
    return html.Section(
        [
            html.P("Sentinel release", className="eyebrow"),
            html.H2(status.lead),
            html.P(status.text),
            *(notice(html.Strong(f"{line.lead} "), line.text, tone=line.tone) for line in rest),
        ],
        className=f"verdict tone-{status.tone}",
    )
