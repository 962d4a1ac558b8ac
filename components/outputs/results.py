"""Any result on the screen."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import counted
from components.outputs.charts import chart_view
from components.outputs.place import Place
from components.outputs.tables import table_view
from components.records import opener
from components.visit import Visit
from components.widgets import Content, notice
from reports.catalogue import Result
from reports.charts import Chart
from reports.results import NotAssessed, Paragraph, Table, Tone


def result_view(visit: Visit, result: Result, place: Place | None = None) -> list[Content]:
    """For a result from outside the catalogue, pass a `Place` with an id of its own if the page has several."""
    place = place or Place(visit, "table", "")
    if isinstance(result, NotAssessed):
        return [notice(html.Strong("Not assessed. "), result.reason, tone=Tone.UNKNOWN)]
    if isinstance(result, Table):
        body = table_view(result, place)
    elif isinstance(result, Chart):
        body = chart_view(visit, result)
    else:
        body = [
            html.Div([paragraph_view(text, place.title) for text in result.paragraphs], className="prose")
        ]
    notes = html.Div([html.P(note) for note in result.footnotes], className="footnotes")
    return [*body, notes] if result.footnotes else body


def paragraph_view(paragraph: Paragraph, title: str) -> Component:
    parts: list[Content] = [html.Strong(f"{paragraph.lead} ") if paragraph.lead else None, paragraph.text]
    who, records = paragraph.participants, paragraph.records
    if who or records:
        text = "Records" if len(who) < 2 else counted(len(who), "participant")
        parts += [" ", opener(text, paragraph.lead or title, who, records)]
    return html.P(parts, className=f"tone-{paragraph.tone}")
