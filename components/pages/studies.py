"""Studies: each study's state, and what waits for the reader."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analytics.derive.participants import dosed
from analytics.wording import counted, day
from components.agenda import agenda
from components.cuts.views import no_data_yet
from components.failures import explained
from components.routing import page
from components.shell import study_badges
from components.visit import Visit
from components.widgets import Content, heading, muted, notice, row
from review.reading import NoDataYet
from review.studies import readable_studies


@page("/", "Studies", nav=0)
def studies(visit: Visit) -> Content:
    ids = readable_studies(visit.site, visit.actor)
    cards = [_study(replace(visit, names={"study": study_id}, query={})) for study_id in ids]
    nothing: list[Content] = (
        [
            "Administrators see no study data. They manage ",
            html.A("accounts and roles", href="/accounts"),
            ".",
        ]
        if visit.actor.administrator
        else ["You have no role in any study yet. An administrator can give you one."]
    )
    return [heading("Studies"), *(cards or [notice(*nothing)])]


def _study(visit: Visit) -> Component:
    name = html.H2(html.A(visit.study_id, href=visit.study_href()))
    parts = explained(lambda: _state(visit, name), lambda reason: [html.Div([name, muted(reason)])])
    return html.Section(parts, className="card study")


def _state(visit: Visit, name: Component) -> list[Content]:
    try:
        reading = visit.reading
    except NoDataYet:
        return [html.Div(name), no_data_yet(visit)]
    size = f"{counted(len(dosed(reading.data)), 'participant')} dosed"
    cut = f"data cut {reading.cut.number}, cut-off {day(reading.cut.cutoff)}"
    about = [row(name, *study_badges(reading)), html.P(reading.study.title), muted(f"{size} · {cut}")]
    return [html.Div(about), agenda(visit)]
