"""A chart on the screen. Every graph is made here, so that none offers to send study data elsewhere."""

from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from components.outputs.figures import figure
from components.visit import Visit
from components.widgets import Content, attributes, muted
from reports.charts import Bars, Boxes, Chart, HeatCells, Line, Mark, Panel, Points, Spans
from reports.palette import mark_colour, mark_swatch

_CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "showTips": False,
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
}


def chart_view(visit: Visit, chart: Chart) -> list[Content]:
    if not chart.panels:
        return [muted(chart.empty)]
    # Panels that zoom together must be one figure. Others are each their own, and rearrange with the window.
    linked = chart.shared_x and chart.columns == 1
    graphs = [
        _graph(panels) for panels in ([chart.panels] if linked else [[panel] for panel in chart.panels])
    ]
    href = visit.study_href("participants", "-") if "study" in visit.names else None
    opens = attributes(data_participant_href=href)
    grid = html.Div(graphs, className="panels", style={"--columns": min(chart.columns, len(graphs))}, **opens)
    return [html.Figure([_legend(chart), grid, html.Figcaption(chart.summary, className="unseen")])]


def _graph(panels: Sequence[Panel]) -> Component:
    drawn = figure(panels)
    size = {"height": f"{drawn['layout'].pop('height')}px"}
    return html.Div(dcc.Graph(figure=drawn, config=_CONFIG, responsive=True, style=size), className="chart")  # type: ignore[arg-type]


def _legend(chart: Chart) -> Component | None:
    labelled: dict[str, Mark] = {}
    for mark in (mark for panel in chart.panels for mark in panel.marks if mark.label):
        labelled.setdefault(mark.label, mark)
    in_order = sorted(labelled.items(), key=lambda entry: entry[1].grade or 0)
    items = [html.Li([_key(mark), label]) for label, mark in in_order]
    return html.Ul(items, className="legend") if items else None


def _key(mark: Mark) -> Component:
    swatch, shape = mark_swatch(mark), "line"
    if isinstance(mark, Points):
        shape = mark.symbol.replace(" ", "-")
    elif isinstance(mark, Bars | Spans | Boxes | HeatCells):
        shape = "area"
    elif isinstance(mark, Line) and mark.dashed:
        shape = "dashed"
    fill = swatch.fill if isinstance(mark, Boxes | HeatCells) else mark_colour(mark)
    return html.Span(className=f"key {shape}", style={"--fill": fill, "--edge": swatch.line})
