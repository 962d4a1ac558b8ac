"""Forms. One sends its fields to an `action`, which calls `review` as whoever is signed in.

A refusal appears beside the form, which keeps what was typed. Success draws the page again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite

from dash import html
from dash.development.base_component import Component
from flask import Flask, Response, request
from plotly.io.json import to_json_plotly
from werkzeug.datastructures import FileStorage, MultiDict

from analytics.refusal import Refusal
from components.failures import explained
from components.panel import panel_content
from components.routing import resolve
from components.visit import Visit, address
from components.widgets import Content
from review.site import Site


@dataclass(frozen=True)
class Entries:
    """What a form sent. `entries[name]` is a field's text exactly as typed, and empty if there is none."""

    values: MultiDict[str, str]
    uploads: MultiDict[str, FileStorage]

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "").replace("\r\n", "\n")

    def chosen(self, name: str) -> list[str]:
        return self.values.getlist(name)

    def listed(self, name: str) -> list[str]:
        """The items of a text that has `;` between them."""
        return [item.strip() for item in self[name].split(";") if item.strip()]

    def ticked(self, name: str) -> bool:
        return name in self.values

    def number(self, name: str) -> float:
        value = self.values.get(name, type=float)
        if value is None or not isfinite(value):
            raise Refusal(f'"{self[name]}" is not a number.')
        return value

    def whole_number(self, name: str) -> int:
        value = self.number(name)
        if not value.is_integer():
            raise Refusal(f'"{self[name]}" is not a whole number.')
        return int(value)

    def files(self, name: str) -> list[FileStorage]:
        return [upload for upload in self.uploads.getlist(name) if upload.filename]


@dataclass(frozen=True)
class Done:
    """Success: a `message`, on this page drawn again or on the one at `go_to`."""

    message: str
    go_to: str | None = None


@dataclass(frozen=True)
class Preview:
    """An answer to show in the side panel. The form stays as it is."""

    title: str
    content: Content


Action = Callable[[Visit, Entries], Done | Preview]
_actions: dict[str, Action] = {}


def action(perform: Action) -> Action:
    """Let forms call this function. Anyone signed in can call it with any entries: `review` must check."""
    _actions[_name(perform)] = perform
    return perform


def form(perform: Action, submit: str, *fields: Content, quiet: bool = False) -> Component:
    """`submit` is the button's text. A `quiet` form is a minor one, such as a lone button in a table's row."""
    return html.Form(
        [
            *fields,
            html.P(className="refusal tone-alert", role="alert"),
            html.Button(submit, className="button" if quiet else "button primary"),
        ],
        action=address("forms", _name(perform)),
        method="post",
        className="form",
    )


def choices_form(href: str, *fields: Content, submit: str | None = None) -> Component:
    """A form that changes nothing: it goes to `href` with its fields as parameters.

    Without a `submit` button, `href` is this page, and each change takes effect at once.
    """
    button = html.Button(submit, className="button primary") if submit else None
    return html.Form([*fields, button], action=href, method="get", className="form" if submit else "choices")


def install(server: Flask, site: Site) -> None:
    @server.post("/forms/<name>")
    def submit(name: str) -> Response:
        answer = explained(lambda: _perform(site, name), lambda reason: {"refusal": reason})
        return Response(to_json_plotly(answer), mimetype="application/json")


def _perform(site: Site, name: str) -> dict[str, Content]:
    _, visit = resolve(site, request.args.get("page", ""))
    if name not in _actions:
        raise Refusal("This page is out of date. Reload it and try again.")
    if visit.as_of is not None:
        raise Refusal("This is a past view of the study. Return to the present to make a change.")
    outcome = _actions[name](visit, Entries(request.form, request.files))
    if isinstance(outcome, Preview):
        return {"preview": panel_content(outcome.title, outcome.content)}
    return {"message": outcome.message, "go_to": outcome.go_to}


def _name(perform: Action) -> str:
    return f"{perform.__module__.removeprefix('components.pages.')}.{perform.__name__}"
