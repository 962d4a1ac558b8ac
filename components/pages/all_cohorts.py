"""All cohorts: the same evidence as for one, over the whole study."""

from analytics.wording import counted
from components.outputs.cards import output_card, scope_of
from components.routing import page
from components.sections import TABS, tab_bar, tab_content
from components.visit import Visit
from components.widgets import Content, heading

_SUMMARY = ("findings", "worst-grades")


@page("/studies/<study>/safety", "All cohorts", nav=8)
def all_cohorts(visit: Visit) -> Content:
    tab = visit.query.get("tab") if visit.query.get("tab") in TABS else None
    dosed = counted(len(scope_of(visit).participants), "participant")
    content = tab_content(visit, tab) if tab else [output_card(visit, name) for name in _SUMMARY]
    return [heading("All cohorts", f"{dosed} dosed"), tab_bar(visit, tab, "Summary"), *content]
