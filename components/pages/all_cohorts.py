"""All cohorts: the same evidence as for one, over the whole study."""

from analytics.wording import counted
from components.outputs.cards import scope_of
from components.routing import page
from components.sections import TABS, tab_bar, tab_content
from components.visit import Visit
from components.widgets import Content, heading


@page("/studies/<study>/safety", "All cohorts", nav=1)
def all_cohorts(visit: Visit) -> Content:
    tab = visit.query["tab"] if visit.query.get("tab") in TABS else next(iter(TABS))
    dosed = counted(len(scope_of(visit).participants), "participant")
    return [heading("All cohorts", f"{dosed} dosed"), tab_bar(visit, tab), *tab_content(visit, tab)]
