"""A chart as figures: one for each row of panels, or for as many rows on one x axis as a page holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

from reports.charts import Chart, Panel
from reports.paper.figures.canvas import LINE_HEIGHT, Canvas
from reports.paper.figures.legend import Legend, one_legend_serves
from reports.paper.figures.panels import Framed, category_labels
from reports.paper.figures.scales import x_range
from reports.paper.page import Page

# What a page must keep free for headings and footnotes, and a figure for its legend and axes.
_AROUND_FIGURE, _AROUND_FRAME = 90, 110
_NARROWEST_PANEL, _LOWEST_FRAME, _STANDARD_FRAME = 150, 28, 135
_WIDEST_LANE = 26


@dataclass(frozen=True)
class _Row:
    """Panels side by side, with their frames aligned."""

    panels: Sequence[Framed]
    left: float

    @property
    def above(self) -> float:
        return max(panel.above for panel in self.panels)

    def height(self, labelled: bool) -> float:
        frames = (panel.height + (panel.below(self.left) if labelled else 5) for panel in self.panels)
        return self.above + max(frames)


def figures_of(chart: Chart, page: Page) -> list[Canvas]:
    """Each figure repeats the legend and the x axis."""
    if not chart.panels:
        return []
    shared = one_legend_serves(chart.panels)
    legend = Legend(chart.panels if shared else (), page.width)
    rows = _rows(chart, page, own_legends=not shared)
    stacked = chart.shared_x and len(rows[0].panels) == 1
    figures = []
    room = page.height - _AROUND_FIGURE - legend.height
    for chosen in _by_page(rows, room) if stacked else [[row] for row in rows]:
        canvas = Canvas(page.width, legend.height + _height(chosen))
        legend.draw(canvas, 0, 0)
        top = legend.height
        for row in chosen:
            labelled = row is chosen[-1]
            for index, panel in enumerate(row.panels):
                panel.draw(canvas, index * panel.width, top + row.above, row.left, labelled)
            top += row.height(labelled)
        figures.append(canvas)
    return figures


def _rows(chart: Chart, page: Page, own_legends: bool) -> list[_Row]:
    columns = max(1, min(chart.columns, len(chart.panels), int(page.width / _NARROWEST_PANEL)))
    width, highest = page.width / columns, page.height - _AROUND_FIGURE - _AROUND_FRAME
    shared = x_range(chart.panels) if chart.shared_x else None
    framed = [
        Framed(piece, shared or x_range([panel]), width, height, own_legends)
        for panel in chart.panels
        for piece, height in _sized(panel, width, highest)
    ]
    left = max(panel.left for panel in framed)
    left = max(panel.left_of_labels(left) for panel in framed)
    return [_Row(framed[first : first + columns], left) for first in range(0, len(framed), columns)]


def _sized(panel: Panel, width: float, highest: float) -> Iterator[tuple[Panel, float]]:
    """The panel with its frame's height; in pieces, if a page cannot hold all its categories."""
    asked = panel.height * min(_STANDARD_FRAME, 0.48 * width)
    labels = category_labels(panel, width)
    if not labels:
        yield panel, min(max(asked, _LOWEST_FRAME), highest)
        return
    least = (max(label.count("\n") for label in labels) + 1) * LINE_HEIGHT + 2
    # A panel that sets its own limits has marks between its lanes, and needs the height that it asks for.
    lane = max(least, asked / len(labels) if panel.y.limits else min(asked / len(labels), _WIDEST_LANE))
    if least * len(labels) <= highest:
        yield panel, min(max(lane * len(labels), _LOWEST_FRAME), highest)
        return
    each = ceil(len(labels) / ceil(len(labels) / max(highest // least, 1)))
    for first in range(0, len(labels), each):
        count = min(each, len(labels) - first)
        yield replace(panel, y=replace(panel.y, limits=(first - 0.5, first + count - 0.5))), least * count


def _by_page(rows: Sequence[_Row], room: float) -> list[list[_Row]]:
    pages = [[rows[0]]]
    for row in rows[1:]:
        if _height([*pages[-1], row]) > room:
            pages.append([])
        pages[-1].append(row)
    return pages


def _height(rows: Sequence[_Row]) -> float:
    return sum(row.height(row is rows[-1]) for row in rows)
