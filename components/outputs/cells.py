"""One row of a table, in which each count opens its participants and each participant their page."""

from collections.abc import Sequence

from components.records import opener, participant_link
from components.scripted import tag
from components.visit import Visit
from components.widgets import Content
from reports.results import Cell, Column, Row, Tone

_UNBROKEN = 18


def names_a_participant(cell: Cell) -> bool:
    return cell.participants == (cell.text,)


def row_view(
    visit: Visit, row: Row, columns: Sequence[Column], about: Sequence[str], among: str, label: Content = None
) -> Content:
    """`about` says what the row is, in the title of what it opens. A `label` stands in for its first cell."""
    cells = []
    for at, (cell, column) in enumerate(zip(row.cells, columns, strict=False)):
        title = " · ".join(filter(None, (*about, column.group, column.title) if at else about))
        content = label if label is not None and not at else _content(visit, cell, title, among)
        rest = len(columns) - at if at == len(row.cells) - 1 else 1
        cells.append(
            tag(
                "Td",
                _marked(cell, content),
                className=_look(cell, column),
                colSpan=rest if rest > 1 else None,
            )
        )
    return tag("Tr", cells, className=f"{'heading-row ' * row.heading}indent-{row.indent}")


def cell_view(visit: Visit, cell: Cell, title: str) -> Content:
    """A cell outside its table."""
    return tag("Span", _marked(cell, _content(visit, cell, title, "")), className=_look(cell, Column("")))


def _content(visit: Visit, cell: Cell, title: str, among: str) -> Content:
    if not names_a_participant(cell):
        return opener(cell.text, title, cell.participants, cell.records)
    link = participant_link(visit, cell.text, among)
    if not cell.records:
        return link
    records = opener(tag("Span", "Records", className="unseen"), title, cell.participants, cell.records)
    return tag("Span", [link, records], className="with-records")


def _marked(cell: Cell, content: Content) -> Content:
    if cell.grade:
        return tag("Span", content, className=f"mark grade-{min(cell.grade, 5)}")
    if cell.grade is None and cell.tone not in (Tone.PLAIN, Tone.MUTED) and cell.text:
        return tag("Span", content, className=f"mark tone-{cell.tone}")
    return content


def _look(cell: Cell, column: Column) -> str:
    quiet = cell.grade == 0 or cell.tone is Tone.MUTED or (cell.value == 0 and cell.tone is Tone.PLAIN)
    looks = {"numeric": column.numeric, "unbroken": len(cell.text) <= _UNBROKEN, "quiet": quiet}
    return " ".join(look for look, applies in looks.items() if applies)
