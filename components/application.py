"""The application factory."""

from pathlib import Path

from dash import Dash, dcc, html
from flask import Flask

from components import downloads, failures, forms, records, router
from components.outputs import cards
from components.panel import panel
from components.people import enrolment, sign_in
from components.routing import pages
from components.scripted import Drawn
from components.server import logs, proxy, security
from components.server.probes import with_probes
from components.server.proxy import Proxy
from components.theme import style_sheet
from review.site import Site

_ASSETS = Path(__file__).parent.parent / "assets"


def create_app(site: Site, behind: Proxy | None = None) -> Dash:
    pages()  # Importing the pages also declares their actions and downloads.
    server = Flask("components", static_folder=None)
    server.jinja_env.globals["palette"] = style_sheet()
    server.wsgi_app = with_probes(server.wsgi_app, site)  # type: ignore[method-assign, assignment]
    logs.install(server)
    failures.install(server)
    proxy.install(server, behind or Proxy())
    # Before Dash, so that the guard runs before anything that serves a request.
    sign_in.install(server, site)
    app = Dash(
        server=server,  # type: ignore[arg-type]
        title="CohortGate",
        update_title=None,
        assets_folder=str(_ASSETS),
        index_string=server.jinja_env.get_template("dashboard.html").render(),
        compress=True,
        enable_mcp=False,
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    security.install(app, site)
    enrolment.install(server, site)
    forms.install(server, site)
    downloads.install(server, site)
    router.install(app, site)
    records.install(app, site)
    cards.install(app, site)
    # The scripts in assets/ ask for a page, one output or some records by writing to the store of that name.
    stores = [dcc.Store(id=name) for name in ("address", "output", "records")]
    frame = html.Div(Drawn(html.P("Loading…", className="starting")), id="frame")
    app.layout = html.Div([*stores, frame, panel()])
    return app
