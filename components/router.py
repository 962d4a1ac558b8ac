"""The callback that draws the page at the browser's address."""

from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from analytics.refusal import Refusal
from components.cuts.views import no_data_yet
from components.failures import explained
from components.routing import Page, resolve
from components.scripted import Drawn
from components.shell import shell
from components.visit import Visit
from components.widgets import Content, card, heading, notice
from reports.results import Tone
from review.reading import NoDataYet
from review.site import Site


def install(app: Dash, site: Site) -> None:
    @app.callback(Output("frame", "children"), Input("address", "data"), prevent_initial_call=True)
    def draw(request: dict[str, Any]) -> Component:
        return Drawn(draw_page(site, request["href"]), serial=request["serial"])


def draw_page(site: Site, href: str) -> Component:
    found, visit = resolve(site, href)
    content = explained(lambda: _content(found, visit), _refused)
    # Where the study itself cannot be opened, the frame is the site's.
    outside = replace(visit, names={}, query={}, pin=None)
    return explained(lambda: shell(visit, found, content), lambda why: shell(outside, found, _refused(why)))


def _content(found: Page | None, visit: Visit) -> Content:
    if found is None:
        raise Refusal("There is no page at this address.")
    try:
        return found.draw(visit)
    except NoDataYet:
        return [heading(visit.study_id), card("", no_data_yet(visit))]


def _refused(reason: str) -> Content:
    return [
        heading("Nothing to show"),
        notice(reason, tone=Tone.UNKNOWN),
        html.P(html.A("Back to your studies", href="/")),
    ]
