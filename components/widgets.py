"""The few pieces that pages are made of. assets/widgets.css gives them their look."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from reports.results import Tone

# Text, a component, None, or a flat list of these. Text is never read as markup.
Content = Any


def attributes(**values: str | None) -> dict[str, Any]:
    """`aria_label="x"` as the `aria-label` that an HTML component takes. None is left out."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def heading(title: str, subtitle: Content = None, *actions: Content) -> Component:
    """The top of a page, with any buttons at its right."""
    text = html.Div([html.H1(title), html.P(subtitle, className="muted") if subtitle else None])
    return html.Div([text, row(*actions) if actions else None], className="heading")


def card(
    title: str, *content: Content, actions: Sequence[Content] = (), tone: Tone = Tone.PLAIN
) -> Component:
    head = html.Div([html.H2(title), row(*actions) if actions else None], className="card-head")
    return html.Section([head if title else None, *content], className=f"card tone-{tone}")


def columns(*parts: Content) -> Component:
    """Side by side where there is room, else one below the other."""
    return html.Div([part for part in parts if part is not None], className="columns")


def stack(*parts: Content) -> Component:
    return html.Div(list(parts), className="stack")


def row(*parts: Content) -> Component:
    return html.Div(list(parts), className="row")


def notice(*content: Content, tone: Tone = Tone.ACCENT) -> Component:
    return html.Div(list(content), className=f"notice tone-{tone}")


def badge(text: str, tone: Tone = Tone.MUTED) -> Component:
    return html.Span(text, className=f"badge tone-{tone}")


def muted(*content: Content) -> Component:
    return html.P(list(content), className="muted")


def button_link(text: str, href: str, *, primary: bool = False) -> Component:
    return html.A(text, href=href, className="button primary" if primary else "button")


def facts(values: Mapping[str, Content]) -> Component:
    """Labelled values."""
    pairs = [html.Dl([html.Dt(label), html.Dd(value)]) for label, value in values.items()]
    return html.Div(pairs, className="facts")


def disclosure(summary: str, *content: Content, opened: bool = False) -> Component:
    """Folded away until it is asked for: a form that is seldom needed, say."""
    return html.Details([html.Summary(summary), stack(*content)], open=opened, className="disclosure")


def tabs(label: str, links: Mapping[str, str], current: str) -> Component:
    """Links, by their text, to the parts of one page."""
    items = [
        html.A(text, href=href, **attributes(aria_current="page" if text == current else None))
        for text, href in links.items()
    ]
    return html.Nav(items, className="tabs", **attributes(aria_label=label))


def plain_table(titles: Sequence[str], rows: Iterable[Sequence[Content]], empty: str) -> Component:
    """A short table whose cells may hold links and forms. Study data belong in the catalogue's outputs."""
    body = [html.Tr([html.Td(cell) for cell in cells]) for cells in rows]
    if not body:
        return muted(empty)
    head = html.Tr([html.Th(title, scope="col") if title else html.Td() for title in titles])
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), className="scroll", tabIndex=0)


def refresh_in(seconds: float) -> Component:
    """Draws the page again after a while, unless the reader has begun to fill in a form."""
    return html.Span(hidden=True, **attributes(data_refresh=str(seconds)))
