"""A table on the screen. Only one page of rows is sent, so a listing of any length is quick."""

from collections.abc import Sequence
from math import ceil

from dash import html
from dash.development.base_component import Component

from components.forms import choices_form
from components.outputs import rows as chosen
from components.outputs.place import Place
from components.records import opener, participant_link, selection
from components.scripted import Control
from components.widgets import Content, attributes, muted
from reports.headings import column_groups
from reports.results import Cell, Column, Row, Table, Tone

_PAGE, _LISTING_PAGE = 40, 20
_SEARCHABLE = 20
_ALL = "all"
_UNBROKEN = 18


def table_view(table: Table, place: Place) -> list[Content]:
    if not table.rows:
        return [muted(table.empty)]
    words = place.get("find")
    folds = chosen.foldable(table.rows) if len(table.rows) > _PAGE and not words else set()
    opened = (
        folds
        if place.get("open") == _ALL
        else {at for at in folds if str(at) in place.get("open").split("-")}
    )
    positions = chosen.matching(table.rows, words) if words else chosen.unfolded(table.rows, folds - opened)
    column, descending = _sorting(table, place)
    if column is not None:
        positions = chosen.sorted_by(table.rows, positions, column, descending)
    shown, pager = _page(table, positions, place)
    among = selection(_participants(table, positions))
    body = [
        _row(
            table, table.rows[at], place, among, _fold_link(table, at, opened, place) if at in folds else None
        )
        for at in shown
    ]
    grid = html.Table([_head(table, place), html.Tbody(body)], className="listing" if table.listing else None)
    region = attributes(aria_label=place.title or "Table")
    return [
        _tools(place, folds, opened) if len(table.rows) > _SEARCHABLE or words else None,
        html.Div(grid, className="scroll", tabIndex=0, role="group", **region)
        if shown
        else muted(f"No row has “{words}”."),
        pager,
    ]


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


def _page(table: Table, positions: Sequence[int], place: Place) -> tuple[list[int], Component | None]:
    size = _LISTING_PAGE if table.listing else _PAGE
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
    continued = () if table.listing else chosen.headings_above(table.rows)[shown[0]]
    return [*continued, *shown], html.Div([count, *links], className="pager")


def _participants(table: Table, positions: Sequence[int]) -> list[str]:
    """Those whom the rows name, in the order shown."""
    cells = (cell for at in positions for cell in table.rows[at].cells[:2])
    return list(dict.fromkeys(cell.text for cell in cells if _names_a_participant(cell)))


def _names_a_participant(cell: Cell) -> bool:
    return cell.participants == (cell.text,)


def _head(table: Table, place: Place) -> Component:
    titles = html.Tr([_title(table, at, place) for at in range(len(table.columns))])
    if not any(column.group for column in table.columns):
        return html.Thead(titles)
    groups = [
        html.Th(group, colSpan=span, scope="colgroup", className="group") if group else html.Td(colSpan=span)
        for group, span in column_groups(table.columns)
    ]
    return html.Thead([html.Tr(groups), titles])


def _title(table: Table, at: int, place: Place) -> Component:
    column = table.columns[at]
    look = "numeric" if column.numeric else None
    if not column.title:
        return html.Td()
    if not table.listing:
        return html.Th(column.title, scope="col", className=look)
    by, descending = _sorting(table, place)
    order = ("descending" if descending else "ascending") if by == at else None
    link = html.A(column.title, href=place.href(sort=f"-{at}" if order == "ascending" else at, page=None))
    return html.Th(link, scope="col", className=look, **attributes(aria_sort=order))


def _fold_link(table: Table, at: int, opened: set[int], place: Place) -> Component:
    href = place.href(open="-".join(map(str, sorted(opened ^ {at}))))
    state = attributes(aria_expanded=str(at in opened).lower())
    return html.A(table.rows[at].cells[0].text, href=href, className="fold", **state)


def _row(table: Table, row: Row, place: Place, among: str, fold: Component | None) -> Component:
    label = row.cells[0].text if row.cells else ""
    cells = []
    for at, (cell, column) in enumerate(zip(row.cells, table.columns, strict=False)):
        about = (label, column.group, column.title) if at else (place.title, label)
        content = (
            fold
            if fold is not None and not at
            else _content(cell, " · ".join(filter(None, about)), place, among)
        )
        rest = len(table.columns) - at if at == len(row.cells) - 1 else 1
        cells.append(html.Td(content, className=_look(cell, column), colSpan=rest if rest > 1 else None))
    return html.Tr(cells, className=f"{'heading-row ' * row.heading}indent-{row.indent}")


def _content(cell: Cell, title: str, place: Place, among: str) -> Content:
    if not _names_a_participant(cell):
        return opener(cell.text, title, cell.participants, cell.records)
    link = participant_link(place.visit, cell.text, among)
    if not cell.records:
        return link
    records = opener(html.Span("Records", className="unseen"), title, cell.participants, cell.records)
    return html.Span([link, records], className="with-records")


def _look(cell: Cell, column: Column) -> str:
    looks = ["numeric"] * column.numeric + ["unbroken"] * (len(cell.text) <= _UNBROKEN)
    if cell.grade is not None:
        looks.append(f"marked grade-{min(cell.grade, 5)}")
    elif cell.tone is not Tone.PLAIN:
        looks.append(f"marked tone-{cell.tone}")
    elif cell.value == 0 and column.numeric:
        looks.append("none")
    return " ".join(looks)
