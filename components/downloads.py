"""Files to download. A download is given the visit to the page that offered it, as an action is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from http import HTTPStatus
from io import BytesIO

from dash import html
from dash.development.base_component import Component
from flask import Flask, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from analytics.refusal import Refusal
from components.failures import explained
from components.routing import resolve
from components.visit import Parameter, Visit, address
from reports.results import Table
from reports.spreadsheet import as_csv, as_xlsx
from review.audit import record_download
from review.site import Site


@dataclass(frozen=True)
class File:
    """The name's ending decides the media type. It enters the audit trail, unless `review` has `recorded` it."""

    name: str
    content: bytes
    recorded: bool = False


Download = Callable[[Visit], File]
_downloads: dict[str, Download] = {}


def download(make: Download) -> Download:
    """Let links call this function. Anyone signed in can call it with any parameters: `review` must check."""
    if _downloads.setdefault(make.__name__, make) is not make:
        raise ValueError(f"Two downloads are named {make.__name__!r}.")
    return make


def download_link(text: str, make: Download, visit: Visit, **query: Parameter) -> Component:
    """The download finds `query` in its visit's."""
    href = address("downloads", make.__name__, page=visit.href(), **query)
    # A link with a target is left to the browser.
    return html.A(text, href=href, target="_self", className="button download")


def table_links(make: Download, visit: Visit, **query: Parameter) -> list[Component]:
    """For a download that answers with a `table_file`."""
    formats = {"CSV": "csv", "Excel": "xlsx"}
    return [download_link(text, make, visit, format=kind, **query) for text, kind in formats.items()]


def table_file(visit: Visit, name: str, title: str, table: Table) -> File:
    if visit.query.get("format") == "xlsx":
        return File(f"{name}.xlsx", as_xlsx(title, table))
    return File(f"{name}.csv", as_csv(table))


def install(server: Flask, site: Site) -> None:
    @server.get("/downloads/<name>")
    def send(name: str) -> ResponseReturnValue:
        return explained(lambda: _send(site, name), _refused)


def _send(site: Site, name: str) -> ResponseReturnValue:
    if name not in _downloads:
        raise Refusal("There is no such download.")
    query = request.args.to_dict()
    _, visit = resolve(site, query.pop("page", ""))
    file = _downloads[name](replace(visit, query={**visit.query, **query}))
    if not file.recorded:
        record_download(site, visit.actor, visit.names.get("study"), file.name)
    return send_file(BytesIO(file.content), as_attachment=True, download_name=secure_filename(file.name))


def _refused(reason: str) -> ResponseReturnValue:
    return render_template("refusal.html", reason=reason), HTTPStatus.NOT_FOUND
