"""Which dose comes after this cohort?"""

from dash.development.base_component import Component

from analytics.gate.cohorts import escalates
from analytics.wording import counted
from components.decisions.cases import cases_for
from components.decisions.layout import cohort_heading, cohort_href, deciding, to_the_decision
from components.decisions.views import decision_card
from components.outputs.cards import output_card, scope_of, section_cards
from components.outputs.glances import glance_card
from components.routing import page
from components.verdict import verdict
from components.visit import Visit
from components.widgets import Content, button_link
from reports.catalogue import Section
from reports.outputs.dose_finding.view import uses_rates
from review.access import Permission

_BESIDE_THE_DECISION = ("verdict-effects", "decision-table", "dlt-windows", "toxicity-chart", "dose-path")


def _name(visit: Visit) -> str:
    return "Escalation" if escalates(visit.reading.study) else "Decision"


@page("/studies/<study>/cohorts/<cohort>/escalation", "Escalation", nav=30, link=_name)
def escalation(visit: Visit) -> Content:
    evidence = [output_card(visit, name) for name in _BESIDE_THE_DECISION]
    checks = [glance_card(visit, name) for name in ("stopping-rules", "readiness")]
    if not uses_rates(scope_of(visit)):
        # Where no design counts DLTs, the committee goes by the findings and the rules.
        evidence[1:1] = [glance_card(visit, "findings"), checks.pop(0)]
    return [
        cohort_heading(visit, f"Decision after {visit.cohort.label}", _first(visit), to_the_decision()),
        verdict(visit, in_full=True),
        deciding(evidence, decision_card(visit, sentinel=False), checks),
        *section_cards(visit, Section.ESCALATION, without=_BESIDE_THE_DECISION),
    ]


def _first(visit: Visit) -> Component | None:
    """The way to whatever should be settled before the decision."""
    review = visit.review
    href = cohort_href(visit, "adjudication")
    if waiting := sum(case.awaits_verdict for case in cases_for(visit)):
        mine = visit.may(Permission.ADJUDICATE)
        return button_link(
            f"{'Adjudicate' if mine else 'See'} {counted(waiting, 'case')}", href, primary=mine
        )
    if review.to_acknowledge and visit.may(Permission.ACKNOWLEDGE):
        return button_link(
            f"Acknowledge {counted(len(review.to_acknowledge), 'finding')}", href, primary=True
        )
    return None
