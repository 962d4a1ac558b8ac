"""Which dose comes after this cohort?"""

from components.decisions.views import decision_card
from components.outputs.cards import output_card, section_cards
from components.routing import page
from components.visit import Visit
from components.widgets import Content, columns, heading, stack
from reports.catalogue import Section


@page("/studies/<study>/cohorts/<cohort>/escalation", "Escalation", nav=30)
def escalation(visit: Visit) -> Content:
    level = visit.reading.study.level(visit.cohort.dose_level)
    advice = (output_card(visit, name) for name in ("recommendation", "readiness", "stopping-rules"))
    return [
        heading(f"Decision after {visit.cohort.label}", level.label),
        columns(stack(*advice), decision_card(visit, sentinel=False)),
        output_card(visit, "dlt-windows"),
        *section_cards(visit, Section.ESCALATION),
    ]
