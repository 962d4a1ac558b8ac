"""Fitting a table to the page. What is too wide continues in further parts, and nothing is clipped."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from reports.headings import column_groups
from reports.paper.document import Block
from reports.paper.page import (
    CELL_PADDING,
    GUTTER,
    INDENT,
    LANDSCAPE,
    PORTRAIT,
    TABLE_SIZE,
    Page,
    ems,
    text_height,
)
from reports.results import Cell, Column, Row, Table

_BOLD = 1.1
# In ems: figures and text that are kept on one line, the longest word kept whole, and the room wanted by running text.
_SHORT_FIGURES, _SHORT_TEXT, _LONGEST_WORD, _RUNNING_TEXT = 7.5, 5.8, 14, 17
# A small table is not stretched further than this, or the eye loses the row.
_MOST_STRETCH = 2.5
_CAPTION_HEIGHT = 22
# A table is folded from this many rows, if it is hardly wider than half the page and neither half is too long.
_FEWEST_FOLDED, _MOST_SQUEEZE, _LONGER_HALF, _HIGHEST_HALF = 14, 1.3, 0.7, 0.6


@dataclass(frozen=True)
class Part:
    """Some of a table's columns, with their widths. A row has one cell that spans them, or one for each."""

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    widths: tuple[float, ...]
    caption: str = ""

    @cached_property
    def _row_heights(self) -> list[float]:
        headings = Row(tuple(Cell(f"{column.group}\n{column.title}".strip()) for column in self.columns))
        return [
            _row_height(row, (sum(self.widths),) if spans_table(row) else self.widths)
            for row in (headings, *self.rows)
        ]

    @property
    def height(self) -> float:
        return sum(self._row_heights) + _CAPTION_HEIGHT * bool(self.caption)

    @property
    def has_long_rows(self) -> bool:
        """Whether a row is so high that it must be allowed to run over the end of a page."""
        return max(self._row_heights) > LANDSCAPE.height / 3


@dataclass(frozen=True)
class _Need:
    """The width below which a column reads badly, and the one at which nothing wraps."""

    least: float
    natural: float


def pages_for(blocks: Iterable[Block]) -> Iterator[tuple[Block, Page]]:
    """Upright until a table would have to be split, and on its side from there to the chapter's end."""
    page = PORTRAIT
    for block in blocks:
        table = block.content
        if isinstance(table, Table) and table.rows and sum(need.least for need in _needs(table)) > page.width:
            page = LANDSCAPE
        yield block, page


def parts_of(table: Table, width: float) -> list[Part]:
    needs = _needs(table)
    selections = _even_selections(table, needs, width)
    parts = [
        Part(
            tuple(table.columns[index] for index in chosen),
            tuple(_narrowed(row, chosen) for row in table.rows),
            _widths([needs[index] for index in chosen], width),
        )
        for chosen in selections
    ]
    if len(parts) == 1:
        return parts
    return [
        replace(part, caption=f"Part {number} of {len(parts)}: the columns do not fit across one page.")
        for number, part in enumerate(parts, 1)
    ]


def folded(table: Table, page: Page) -> list[Part]:
    """A long, narrow table as two halves side by side, divided where no row is parted from its heading."""
    rows, needs, width = table.rows, _needs(table), (page.width - GUTTER) / 2
    least, natural = sum(need.least for need in needs), sum(need.natural for need in needs)
    if len(rows) < _FEWEST_FOLDED or least > width or natural > _MOST_SQUEEZE * width:
        return []
    outermost = [at for at, row in enumerate(rows) if not row.indent]
    # Rows that are not indented under a heading still belong to it.
    headings = [at for at in outermost if rows[at].heading]
    places = headings or outermost
    fold = min(places, key=lambda at: abs(2 * at - len(rows) - 0.5), default=0)
    whole = tuple(_narrowed(row, range(len(needs))) for row in rows)
    halves = [Part(table.columns, own, _widths(needs, width)) for own in (whole[:fold], whole[fold:])]
    even = max(fold, len(rows) - fold) <= _LONGER_HALF * len(rows)
    return halves if even and all(half.height <= _HIGHEST_HALF * page.height for half in halves) else []


def spans_table(row: Row) -> bool:
    return row.heading and len(row.cells) == 1


def _narrowed(row: Row, chosen: Sequence[int]) -> Row:
    if spans_table(row):
        return row
    cells = tuple(row.cells[index] if index < len(row.cells) else Cell("") for index in chosen)
    return Row(cells, row.indent, row.heading)


def _needs(table: Table) -> list[_Need]:
    rows = [row for row in table.rows if not spans_table(row)]
    indent = INDENT * max((row.indent for row in rows), default=0)
    spans = [span for _, span in column_groups(table.columns) for _ in range(span)]
    needs = []
    for index, column in enumerate(table.columns):
        texts = {(row.cells[index].text, row.heading) for row in rows if index < len(row.cells)}
        heading = max(_longest_word(column.title), _longest_word(column.group) / spans[index]) * _BOLD
        whole = max((ems(text) * (_BOLD if bold else 1) for text, bold in texts), default=0)
        word = max((_longest_word(text) * (_BOLD if bold else 1) for text, bold in texts), default=0)
        short = _SHORT_FIGURES if column.numeric else _SHORT_TEXT
        running = min(whole, max(short, whole / 3), _RUNNING_TEXT)
        least = max(min(max(word, heading), _LONGEST_WORD), running, 1)
        natural = max(least, whole, min(ems(column.title) * _BOLD, _LONGEST_WORD))
        extra = 2 * CELL_PADDING + (0 if index else min(indent, 6 * INDENT))
        needs.append(_Need(least * TABLE_SIZE + extra, natural * TABLE_SIZE + extra))
    return needs


def _longest_word(text: str) -> float:
    return max(map(ems, text.split()), default=0)


def _even_selections(table: Table, needs: Sequence[_Need], width: float) -> list[list[int]]:
    """As few parts as can be, and of like width, so that no last column is left on its own."""
    fewest = _selections(table, needs, width, width)
    narrower = (_selections(table, needs, width, width * tenths / 10) for tenths in range(5, 10))
    return fewest if len(fewest) == 1 else next((own for own in narrower if len(own) == len(fewest)), fewest)


def _selections(table: Table, needs: Sequence[_Need], width: float, aim: float) -> list[list[int]]:
    """The columns of each part. Each repeats those that name the rows, and keeps a group whole if it can."""

    def fits(chosen: list[int], room: float = width) -> bool:
        return sum(needs[index].least for index in chosen) <= room

    two_name_the_row = len(needs) > 2 and not table.columns[1].numeric and not table.columns[1].group
    stub = [0, 1] if two_name_the_row and fits([0, 1], width / 2) else [0]
    selections = [stub.copy()]
    for group, members in groupby(range(len(stub), len(needs)), lambda index: table.columns[index].group):
        run = list(members)
        for together in [run] if group and fits(stub + run) else [[index] for index in run]:
            if selections[-1] != stub and not fits(selections[-1] + together, aim):
                selections.append(stub.copy())
            selections[-1] += together
    return selections


def _widths(needs: Sequence[_Need], width: float) -> tuple[float, ...]:
    natural = sum(need.natural for need in needs)
    if natural <= width:
        spare = (min(width, natural * _MOST_STRETCH) - natural) / len(needs)
        return tuple(need.natural + spare for need in needs)
    # Columns that lack little get all of it; those with running text share the rest, the longest getting most.
    widths = [need.least for need in needs]
    waiting = sorted((need.natural - need.least, index) for index, need in enumerate(needs))
    for served, (lack, index) in enumerate(waiting):
        spare, rest = width - sum(widths), waiting[served:]
        little = lack <= max(spare, 0) / len(rest)
        widths[index] += lack if little else min(lack, spare * lack / sum(each for each, _ in rest))
    return tuple(widths)


def _row_height(row: Row, widths: Sequence[float]) -> float:
    cells = zip(row.cells, widths, strict=True)
    return 3.3 + max(
        text_height(cell.text, TABLE_SIZE, width - 2 * CELL_PADDING, 3.5) for cell, width in cells
    )
