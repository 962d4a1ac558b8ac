"""Several variants of one output (one for each test, say) as a single table or a chart of small panels."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from analytics.wording import listed
from reports.catalogue import Result
from reports.charts import Chart, HeatCells, Panel
from reports.results import Cell, Row, Table

R = TypeVar("R", Table, Chart)
_CATEGORIES_IN_HALF_A_PAGE = 14


def joined(variants: Sequence[tuple[str, Result]]) -> Table | Chart | None:
    """None if they are too unlike to stand together. Each is named by its label."""
    tables = [(label, result) for label, result in variants if isinstance(result, Table)]
    charts = [(label, result) for label, result in variants if isinstance(result, Chart)]
    if len(tables) == len(variants) and len({table.columns for _, table in tables}) == 1:
        rows = (row for label, table in tables for row in _labelled_rows(label, table))
        return replace(tables[0][1], rows=tuple(rows), footnotes=_footnotes(tables), listing=False)
    if len(charts) == len(variants) and {len(chart.panels) for _, chart in charts} in ({1}, {2}):
        panels = tuple(panel for label, chart in charts for panel in _labelled_panels(label, chart))
        crowded = any(map(_needs_whole_width, panels))
        summary = " ".join(dict.fromkeys(chart.summary for _, chart in charts))
        return Chart(panels, summary, columns=1 if crowded else 2, footnotes=_footnotes(charts))
    return None


def _needs_whole_width(panel: Panel) -> bool:
    written_in = any(isinstance(mark, HeatCells) for mark in panel.marks)
    return written_in or len(panel.x.categories) > _CATEGORIES_IN_HALF_A_PAGE


def _labelled_panels(label: str, chart: Chart) -> Iterable[Panel]:
    """A pair of panels stands side by side, and each keeps what its own title adds to the label."""
    for panel in chart.panels:
        own = panel.title if len(chart.panels) > 1 else ""
        yield replace(panel, title=own if label in own else ": ".join(filter(None, (label, own))))


def _labelled_rows(label: str, table: Table) -> Iterable[Row]:
    yield Row((Cell(label if table.rows else f"{label}: {table.empty}"),), heading=True)
    yield from (replace(row, indent=row.indent + 1) for row in table.rows)


def _footnotes(variants: Sequence[tuple[str, R]]) -> tuple[str, ...]:
    """Each once, under the names of its variants unless it is true of all."""
    labels: dict[str, list[str]] = {}
    for label, result in variants:
        for note in dict.fromkeys(result.footnotes):
            labels.setdefault(note, []).append(label)
    return tuple(
        note if len(own) == len(variants) else f"{listed(own)}: {note}" for note, own in labels.items()
    )
