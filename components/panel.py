"""The panel that slides over the side of a page, for a closer look that keeps the reader's place."""

from dash import html
from dash.development.base_component import Component

from components.widgets import Content, attributes, stack


def panel() -> Component:
    close = html.Form(html.Button("Close", className="button"), method="dialog")
    return html.Dialog(
        [close, html.Div(id="panel-content")], id="panel", **attributes(aria_labelledby="panel-title")
    )


def panel_content(title: str, content: Content) -> Component:
    return stack(html.H2(title, id="panel-title"), html.Div(content, className="stack"))
