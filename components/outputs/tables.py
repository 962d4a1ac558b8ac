"""A table on the screen. Only one page of rows is sent, so a listing of any length is quick."""

import re
from collections.abc import Sequence
from math import ceil

from dash import html
from dash.development.base_component import Component

from components.forms import choices_form
from components.outputs import rows as chosen
from components.outputs.cells import names_a_participant, row_view
from components.outputs.place import Place
from components.records import selection
from components.scripted import Control, Static
from components.widgets import Content, attributes, muted
from reports.headings import column_groups
from reports.results import Table

_PAGE, _LISTING_PAGE = 40, 20
_SEARCHABLE = 30
_NARROW = 3
_SHORT_TITLE = 10
_ALL = "all"


def table_view(table: Table, place: Place) -> list[Content]:
    if not table.rows:
        return [muted(table.empty)]
    words = place.get("find")
    folds = chosen.foldable(table.rows) if len(table.rows) > _PAGE and not words else set()
    asked = place.get("open").split("-")
    opened = {at for at in folds if str(at) in asked or _ALL in asked}
    positions = chosen.matching(table.rows, words) if words else chosen.unfolded(table.rows, folds - opened)
    column, descending = _sorting(table, place)
    if column is not None:
        positions = chosen.sorted_by(table.rows, positions, column, descending)
    tools = (
        _tools(place, folds, opened)
        if len(table.rows) > min(_SEARCHABLE, _page_size(table)) or words
        else None
    )
    if not positions:
        return [tools, muted(f"No row has “{words}”.")]
    shown, pager = _page(table, positions, place)
    among, above = selection(_participants(table, positions)), chosen.headings_above(table.rows)
    body = []
    # A page that starts among a heading's rows repeats the heading.
    for at in (*(above[shown[0]] if column is None else ()), *shown):
        labels = [cell.text for part in (*above[at], at) for cell in table.rows[part].cells[:1]]
        fold = _fold_link(table, at, opened, place) if at in folds else None
        body.append(row_view(place.visit, table.rows[at], table.columns, labels, among, fold))
    return [tools, _grid(table, place, body), pager]


def _grid(table: Table, place: Place, body: list[Component]) -> Component:
    narrow = len(table.columns) <= _NARROW and table.columns[-1].numeric
    look = "listing" if table.listing else f"narrow-{len(table.columns)}" if narrow else None
    grid = html.Table([_head(table, place), html.Tbody(body)], className=look)
    return html.Div(
        Static(grid),
        className="scroll",
        tabIndex=0,
        role="group",
        **attributes(aria_label=place.title or "Table"),
    )


def _tools(place: Place, folds: set[int], opened: set[int]) -> Component:
    box = Control(
        type="search",
        name=place.name("find"),
        defaultValue=place.get("find"),
        placeholder="Filter the rows",
        **attributes(aria_label=f"Filter the rows of {place.title or 'the table'}"),
    )
    text, state = ("Collapse all", None) if opened == folds else ("Expand all", _ALL)
    every = html.A(text, href=place.href(open=state, page=None), className="minor") if folds else None
    return html.Div([choices_form(place.href(page=None), box), every], className="row tools")


def _sorting(table: Table, place: Place) -> tuple[int | None, bool]:
    number = place.get("sort").removeprefix("-")
    column = next((at for at in range(len(table.columns)) if table.listing and str(at) == number), None)
    return column, place.get("sort").startswith("-")


def _page_size(table: Table) -> int:
    return _LISTING_PAGE if table.listing else _PAGE


def _page(table: Table, positions: Sequence[int], place: Place) -> tuple[list[int], Component | None]:
    size = _page_size(table)
    pages = ceil(len(positions) / size)
    if pages < 2:
        return list(positions), None
    current = min(place.visit.whole_number(place.name("page")) or 1, pages)
    start = (current - 1) * size
    shown = positions[start : start + size]
    steps = {"First": 1, "Previous": current - 1, "Next": current + 1, "Last": pages}
    links = [
        html.A(text, href=place.href(page=to)) if 1 <= to <= pages and to != current else None
        for text, to in steps.items()
    ]
    count = html.Span(f"Rows {start + 1} to {start + len(shown)} of {len(positions)}", className="muted")
    return list(shown), html.Div([count, *links], className="pager")


def _participants(table: Table, positions: Sequence[int]) -> list[str]:
    """Those whom the rows name, in the order shown."""
    cells = (cell for at in positions for cell in table.rows[at].cells[:2])
    return list(dict.fromkeys(cell.text for cell in cells if names_a_participant(cell)))


def _head(table: Table, place: Place) -> Component:
    titles = html.Tr([_title(table, at, place) for at in range(len(table.columns))])
    if not any(column.group for column in table.columns):
        return html.Thead(titles)
    groups = [
        html.Th(_broken(group), colSpan=span, scope="colgroup", className="group")
        if group
        else html.Td(colSpan=span)
        for group, span in column_groups(table.columns)
    ]
    return html.Thead([html.Tr(groups), titles])


def _broken(title: str) -> str:
    """A column's denominator goes on a line of its own, and a dose stays with its unit."""
    return re.sub(r"(?<=\d) (?=[^(]*\))", "\N{NO-BREAK SPACE}", title).replace(", N = ", "\nN = ")


def _title(table: Table, at: int, place: Place) -> Component:
    column = table.columns[at]
    look = "numeric " * column.numeric + "unbroken" * (len(column.title) <= _SHORT_TITLE)
    if not column.title:
        return html.Td()
    if not table.listing:
        return html.Th(_broken(column.title), scope="col", className=look)
    by, descending = _sorting(table, place)
    order = ("descending" if descending else "ascending") if by == at else None
    link = html.A(column.title, href=place.href(sort=f"-{at}" if order == "ascending" else at, page=None))
    return html.Th(link, scope="col", className=look, **attributes(aria_sort=order))


def _fold_link(table: Table, at: int, opened: set[int], place: Place) -> Component:
    href = place.href(open="-".join(map(str, sorted(opened ^ {at}))))
    state = attributes(aria_expanded=str(at in opened).lower())
    return html.A(table.rows[at].cells[0].text, href=href, className="fold", **state)
