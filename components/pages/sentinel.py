"""May the rest of the cohort be dosed?"""

from analytics.refusal import Refusal
from components.decisions.views import decision_card
from components.outputs.cards import output_card, section_cards
from components.routing import page
from components.visit import Visit
from components.widgets import Content, columns, heading, stack
from reports.catalogue import Section

_FIRST_SCREEN = ("sentinel-status", "sentinel-checks")


def _has_sentinels(visit: Visit) -> bool:
    return visit.reading.study.sentinel is not None


@page("/studies/<study>/cohorts/<cohort>/sentinel", "Sentinel", nav=10, listed=_has_sentinels)
def sentinel(visit: Visit) -> Content:
    if not _has_sentinels(visit):
        raise Refusal("This study has no sentinels.")
    level = visit.reading.study.level(visit.cohort.dose_level)
    return [
        heading(f"Sentinels of {visit.cohort.label}", level.label),
        columns(
            stack(*(output_card(visit, name) for name in _FIRST_SCREEN)), decision_card(visit, sentinel=True)
        ),
        *section_cards(visit, Section.SENTINEL, without=_FIRST_SCREEN),
    ]
