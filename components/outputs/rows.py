"""Which of a table's rows are on the screen: searched, sorted, folded under their headings, and paged."""

import re
from collections.abc import Collection, Sequence

from analytics.grading.scale import SEVERE_GRADE
from reports.results import Cell, Row

_DATE = re.compile(r"(?:(\d{1,2}) )?([A-Z][a-z]{2}) (\d{4})(.*)")
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def headings_above(rows: Sequence[Row]) -> list[tuple[int, ...]]:
    """For each row, the positions of the headings that it stands under."""
    above: list[tuple[int, ...]] = []
    chain: tuple[int, ...] = ()
    for position, row in enumerate(rows):
        chain = tuple(heading for heading in chain if rows[heading].indent < row.indent)
        above.append(chain)
        chain += (position,) * row.heading
    return above


def foldable(rows: Sequence[Row]) -> set[int]:
    """The headings that sum up their rows. One that is a bare label would hide them without a trace."""
    parents = {heading for chain in headings_above(rows) for heading in chain}
    return {heading for heading in parents if any(cell.text for cell in rows[heading].cells[1:])}


def unfolded(rows: Sequence[Row], closed: Collection[int]) -> list[int]:
    """A row of grade 3 or more is never folded away."""
    return [
        position
        for position, (row, chain) in enumerate(zip(rows, headings_above(rows), strict=True))
        if (row.cells[0].grade or 0) >= SEVERE_GRADE or not any(heading in closed for heading in chain)
    ]


def matching(rows: Sequence[Row], words: str) -> list[int]:
    """Rows that hold every word, in themselves or in their headings, together with those headings."""
    wanted = words.casefold().split()
    texts = [" ".join(cell.text for cell in row.cells).casefold() for row in rows]
    found: set[int] = set()
    for position, chain in enumerate(headings_above(rows)):
        text = " ".join(texts[part] for part in (*chain, position))
        if all(word in text for word in wanted):
            found.update((*chain, position))
    return sorted(found)


def sorted_by(rows: Sequence[Row], positions: Sequence[int], column: int, descending: bool) -> list[int]:
    blank = Cell("")
    cells = {at: rows[at].cells[column] if column < len(rows[at].cells) else blank for at in positions}
    return sorted(positions, key=lambda at: _order(cells[at]), reverse=descending)


def _order(cell: Cell) -> tuple[float, list[str | int]]:
    """By number or grade where there is one, dates by the calendar, and other text with `Day 2` before `Day 10`."""
    amount = next((given for given in (cell.value, cell.grade) if given is not None and given == given), None)
    text = cell.text
    if (date := _DATE.match(text)) and date[2] in _MONTHS:
        text = f"{date[3]}-{_MONTHS.index(date[2])}-{date[1] or 0}{date[4]}"
    parts = re.split(r"((?<!\S)-[0-9]+|[0-9]+)", text.casefold())
    return (
        float("-inf") if amount is None else amount,
        [int(part) if index % 2 else part for index, part in enumerate(parts)],
    )
