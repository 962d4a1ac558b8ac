"""Each kind of mark as a Plotly trace. All are SVG: WebGL traces do not run under the content policy."""

from collections.abc import Iterable
from functools import lru_cache, singledispatch
from html import escape
from itertools import pairwise
from textwrap import wrap
from typing import Any

from reports.charts import Bars, Boxes, ErrorBars, HeatCells, Line, Mark, Panel, Points, Spans, Symbol
from reports.palette import PAPER, mark_colour, mark_swatch

Json = dict[str, Any]

_PANEL, _CATEGORY, _SPAN = 240, 22, 10  # pixels
_NOTES_IN_MEMORY = 20_000
_SYMBOLS = {
    Symbol.CIRCLE: "circle",
    Symbol.OPEN_CIRCLE: "circle",
    Symbol.SQUARE: "square",
    Symbol.DIAMOND: "diamond",
    Symbol.TRIANGLE: "triangle-up",
    Symbol.CROSS: "x",
    Symbol.ARROW: "triangle-right",
}


def plain(text: str) -> str:
    """Plotly reads tags in any text that it draws, but shows an escaped quotation mark literally."""
    return escape(text, quote=False)


@lru_cache(maxsize=_NOTES_IN_MEMORY)
def wrapped(text: str, width: int) -> str:
    return "<br>".join(
        plain(part)
        for line in text.splitlines()
        for part in wrap(line, width, break_long_words=False, break_on_hyphens=False)
    )


def panel_height(panel: Panel) -> float:
    return max(_PANEL * panel.height, _CATEGORY * len(panel.y.categories))


def traces(panel: Panel) -> list[Json]:
    return [_trace(mark, panel) | _hover(mark) for mark in panel.marks]


def _hover(mark: Mark) -> Json:
    if mark.notes:
        notes = [wrapped(note, 60) for note in mark.notes]
        return {"hovertext": notes, "hoverinfo": "text", "customdata": mark.participants}
    if mark.participants:
        return {"hovertext": _plain(mark.participants), "hoverinfo": "text", "customdata": mark.participants}
    return {"hoverinfo": "skip"}


def _plain(texts: Iterable[str]) -> list[str]:
    return [plain(text) for text in texts]


def _body(mark: Mark) -> Json:
    return {"color": mark_colour(mark), "line": {"color": mark_swatch(mark).line, "width": 1}}


def _side_by_side(mark: Mark, panel: Panel) -> tuple[list[float], float]:
    """The positions and width of a mark's bars or boxes, among those of its like in the panel."""
    alike = [other for other in panel.marks if type(other) is type(mark)]
    spots = [
        other.positions if isinstance(other, Bars) else other.x
        for other in alike
        if isinstance(other, Bars | Boxes)
    ]
    distinct = sorted({spot for each in spots for spot in each})
    room = 0.75 * min((second - first for first, second in pairwise(distinct)), default=1)
    own = next(index for index, other in enumerate(alike) if other is mark)
    if len(distinct) == sum(map(len, spots)):
        return list(spots[own]), room
    width = room / len(alike)
    return [spot + (own + 0.5) * width - room / 2 for spot in spots[own]], width


@singledispatch
def _trace(mark: Mark, panel: Panel) -> Json:
    raise TypeError(f"{type(mark).__name__} cannot be drawn.")


@_trace.register
def _points(mark: Points, panel: Panel) -> Json:
    marker = _body(mark) | {"symbol": _SYMBOLS[mark.symbol], "size": 9 if len(mark.x) < 60 else 6}
    if mark.symbol is Symbol.OPEN_CIRCLE:
        marker |= {"color": PAPER, "line": {"color": mark_swatch(mark).line, "width": 1.5}}
    texts = {
        "mode": "markers+text",
        "text": _plain(mark.texts),
        "textposition": "top center",
        "textfont": {"size": 11},
    }
    drawn = {"x": mark.x, "y": mark.y, "mode": "markers", "marker": marker, "cliponaxis": not mark.texts}
    return drawn | texts if mark.texts else drawn


@_trace.register
def _line(mark: Line, panel: Panel) -> Json:
    colour = mark_swatch(mark).line
    return {
        "x": mark.x,
        "y": mark.y,
        "mode": "lines+markers" if mark.markers else "lines",
        "line": {
            "color": colour,
            "width": 1.6 if len(mark.x) < 150 else 1,
            "dash": "dash" if mark.dashed else "solid",
        },
        "marker": {"color": colour, "size": 5 if len(mark.x) < 150 else 3},
    }


@_trace.register
def _bars(mark: Bars, panel: Panel) -> Json:
    positions, width = _side_by_side(mark, panel)
    x, y = (mark.lengths, positions) if mark.horizontal else (positions, mark.lengths)
    lie = "h" if mark.horizontal else "v"
    return {"type": "bar", "x": x, "y": y, "width": width * 0.92, "orientation": lie, "marker": _body(mark)}


@_trace.register
def _spans(mark: Spans, panel: Panel) -> Json:
    lengths = [end - start for start, end in zip(mark.start, mark.end, strict=True)]
    lane = panel_height(panel) / (len(panel.y.categories) or len(set(mark.y)) or 1)
    lanes = {"type": "bar", "orientation": "h", "width": _SPAN / lane}
    return lanes | {"y": mark.y, "base": mark.start, "x": lengths, "marker": _body(mark)}


@_trace.register
def _boxes(mark: Boxes, panel: Panel) -> Json:
    swatch = mark_swatch(mark)
    positions, width = _side_by_side(mark, panel)
    return {
        "type": "box",
        "x": positions,
        "width": width * 0.8,
        **{
            "lowerfence": mark.low,
            "q1": mark.q1,
            "median": mark.median,
            "q3": mark.q3,
            "upperfence": mark.high,
        },
        "fillcolor": swatch.fill,
        "line": {"color": swatch.line, "width": 1.3},
    }


@_trace.register
def _heat_cells(mark: HeatCells, panel: Panel) -> Json:
    swatch = mark_swatch(mark)
    return {
        **{"type": "bar", "orientation": "h", "width": 1, "y": mark.y, "x": [1] * len(mark.x)},
        "base": [x - 0.5 for x in mark.x],
        "marker": {"color": swatch.fill, "line": {"color": PAPER, "width": 2}},
        "text": _plain(mark.texts),
        **{"textposition": "inside", "insidetextanchor": "middle", "textangle": 0},
        "textfont": {"color": swatch.text},
    }


@_trace.register
def _error_bars(mark: ErrorBars, panel: Panel) -> Json:
    colour = mark_swatch(mark).line
    bars = {
        "array": [high - y for y, high in zip(mark.y, mark.high, strict=True)],
        "arrayminus": [y - low for y, low in zip(mark.y, mark.low, strict=True)],
    }
    return {
        "x": mark.x,
        "y": mark.y,
        "mode": "lines+markers" if mark.joined else "markers",
        "line": {"color": colour, "width": 1.6},
        "marker": _body(mark) | {"size": 7},
        "error_y": bars | {"type": "data", "color": colour, "thickness": 1.2, "width": 3},
    }
