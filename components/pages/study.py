"""Study: where the escalation stands."""

from components.routing import page
from components.visit import Visit
from components.widgets import Content, heading


@page("/studies/<study>", "Overview", nav=0)
def study(visit: Visit) -> Content:
    return [heading(visit.study_id, visit.reading.study.title)]
