"""An output as a card: its title, variants, result, footnotes and downloads."""

from typing import Any

from dash import Dash, Input, html, set_props
from dash.development.base_component import Component

from analytics.refusal import Refusal
from components import fields
from components.downloads import Download, File, download, table_file, table_links
from components.failures import explained
from components.forms import choices_form
from components.outputs.place import Place
from components.outputs.results import result_view
from components.routing import resolve
from components.scripted import Drawn
from components.visit import Parameter, Visit
from components.widgets import Content, attributes, card, notice
from reports.catalogue import Output, Result, Section, catalogue
from reports.results import NotAssessed, Table, Tone
from reports.scope import Scope
from reports.selection import (
    cohort_scope,
    column_choices,
    offered_outputs,
    participant_scope,
    result_of,
    study_scope,
)
from review.site import Site


def scope_of(visit: Visit) -> Scope:
    """Whom the page is about: the participant, cohort or study in its address."""
    columns = visit.query.get("columns")
    if "participant" in visit.names:
        return participant_scope(visit.reading, visit.names["participant"])
    if "cohort" in visit.names:
        return cohort_scope(visit.reading, visit.names["cohort"], columns)
    return study_scope(visit.reading, columns)


def result_on(visit: Visit, output_id: str) -> Result:
    """The output's result for the page's scope, for a page that lays it out in its own way."""
    return _result(visit, catalogue()[output_id], scope_of(visit))


def output_card(visit: Visit, output_id: str) -> Component | None:
    """The output for the page's scope, or None if it does not concern that scope."""
    entry, scope = catalogue()[output_id], scope_of(visit)
    return _slot(entry, _card(visit, entry, scope)) if _applies(entry, scope) else None


def section_cards(visit: Visit, *sections: Section, without: tuple[str, ...] = ()) -> list[Component]:
    """The sections' opening outputs, and then their others by title, each drawn when it is asked for."""
    scope = scope_of(visit)
    entries = [
        entry for section in sections for entry in offered_outputs(section, scope) if entry.id not in without
    ]
    cards = [_slot(entry, _card(visit, entry, scope)) for entry in entries if not entry.detail]
    details = [_slot(entry, _card(visit, entry, scope)) for entry in entries if entry.detail]
    more = html.Div([html.H2("More detail"), *details], className="more")
    return [*cards, more] if details else cards


def columns_choice(visit: Visit) -> Component:
    choices = column_choices(visit.reading, visit.names.get("cohort"))
    return choices_form(
        visit.href(), fields.select("columns", "Columns", choices, visit.query.get("columns"))
    )


@download
def table(visit: Visit) -> File:
    entry, scope = _known(visit, visit.query.get("output", ""))
    result = result_of(entry, scope, visit.query.get(entry.id))
    if not isinstance(result, Table):
        raise Refusal(f"{entry.title} is not a table in this data cut.")
    return spreadsheet(visit, entry.id, entry.title, result)


def spreadsheet(visit: Visit, name: str, title: str, table: Table) -> File:
    """The table in the format that one of `spreadsheet_links` asked for."""
    name = "-".join([*visit.names.values(), f"cut-{visit.reading.cut.number}", name])
    name += "-UNBLINDED" * visit.reading.restricted
    return table_file(visit, name, title, table)


def spreadsheet_links(make: Download, visit: Visit, **query: Parameter) -> list[Component]:
    # Pinned to the reading on the screen, so that the file has the same numbers.
    return table_links(make, visit, **query, as_of=visit.reading.evidence)


def install(app: Dash, site: Site) -> None:
    @app.callback(Input("output", "data"), prevent_initial_call=True)
    def redraw(request: dict[str, Any]) -> None:
        _, visit = resolve(site, request["href"], request.get("evidence"))
        content = explained(
            lambda: _card(visit, *_known(visit, request["output"])),
            lambda why: notice(why, tone=Tone.UNKNOWN),
        )
        drawn = Drawn(content, output=request["output"], serial=request["serial"])
        set_props(f"output-{request['output']}", {"children": drawn})


def _applies(entry: Output, scope: Scope) -> bool:
    return entry in offered_outputs(entry.section, scope)


def _known(visit: Visit, output_id: str) -> tuple[Output, Scope]:
    entry, scope = catalogue().get(output_id), scope_of(visit)
    if entry is None or not _applies(entry, scope):
        raise Refusal("There is no such output here.")
    return entry, scope


def _result(visit: Visit, entry: Output, scope: Scope) -> Result:
    return explained(lambda: result_of(entry, scope, visit.query.get(entry.id)), NotAssessed)


def _slot(entry: Output, content: Content) -> Component:
    # In the same wrapper as when it is drawn again, so that a filter box outlives its first request.
    drawn = Drawn(content, output=entry.id)
    return html.Div(drawn, id=f"output-{entry.id}", className="output", **attributes(data_output=entry.id))


def _card(visit: Visit, entry: Output, scope: Scope) -> Component:
    place = Place(visit, entry.id, entry.title)
    if entry.detail and not place.get("shown"):
        return html.A(entry.title, href=place.href(shown=1), className="unfold")
    result = _result(visit, entry, scope)
    actions = [
        explained(lambda: _variants(visit, entry, scope), lambda _: None),
        *(
            spreadsheet_links(table, visit, output=entry.id)
            if isinstance(result, Table) and result.rows
            else ()
        ),
        html.A("Hide", href=place.href(shown=None), className="minor") if entry.detail else None,
    ]
    return card(entry.title, *result_view(visit, result, place), actions=actions)


def _variants(visit: Visit, entry: Output, scope: Scope) -> Component | None:
    choices = entry.variants(scope)
    if not choices:
        return None
    return choices_form(visit.href(), fields.select(entry.id, "Show", choices, visit.query.get(entry.id)))
