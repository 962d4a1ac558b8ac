"""The vocabulary in which a chart is described once, to be drawn by Plotly and by matplotlib.

Positions are numbers. On an axis with `categories`, position i is the i-th category, and on the y axis the
first category is at the top. A mark's colour comes from its `grade`, else its `series` (an index into the
palette for groups), else its `tone`. Marks with a `label` enter the legend, once per label.
"""

from dataclasses import dataclass
from enum import StrEnum

from reports.results import Tone


class Symbol(StrEnum):
    CIRCLE = "circle"
    OPEN_CIRCLE = "open circle"
    SQUARE = "square"
    DIAMOND = "diamond"
    TRIANGLE = "triangle"
    CROSS = "cross"
    ARROW = "arrow"


@dataclass(frozen=True, kw_only=True)
class Mark:
    """`notes` (hover text) and `participants` (opened by a click) are empty, or have one per position."""

    label: str = ""
    tone: Tone = Tone.ACCENT
    series: int | None = None
    grade: int | None = None
    notes: tuple[str, ...] = ()
    participants: tuple[str, ...] = ()


@dataclass(frozen=True)
class Points(Mark):
    """`texts`, if given, are written beside the points."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    symbol: Symbol = Symbol.CIRCLE
    texts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Line(Mark):
    """A NaN breaks the line, so one mark can hold the paths of many participants."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    markers: bool = False
    dashed: bool = False


@dataclass(frozen=True)
class Bars(Mark):
    """Bars from zero. Several in one panel stand side by side."""

    positions: tuple[float, ...]
    lengths: tuple[float, ...]
    horizontal: bool = False


@dataclass(frozen=True)
class Spans(Mark):
    """Thick horizontal segments, as in a swimlane."""

    y: tuple[float, ...]
    start: tuple[float, ...]
    end: tuple[float, ...]


@dataclass(frozen=True)
class Boxes(Mark):
    x: tuple[float, ...]
    low: tuple[float, ...]
    q1: tuple[float, ...]
    median: tuple[float, ...]
    q3: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class HeatCells(Mark):
    """Unit squares in the mark's colour, each with its text."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    texts: tuple[str, ...]


@dataclass(frozen=True)
class ErrorBars(Mark):
    """An estimate with its interval at each position, `joined` by a line if they form a series."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    joined: bool = False


@dataclass(frozen=True)
class Reference:
    """A line across the panel at `at`, or a shaded band from there `to` a second value."""

    at: float
    to: float | None = None
    text: str = ""
    vertical: bool = False
    tone: Tone = Tone.MUTED


@dataclass(frozen=True)
class Axis:
    """The `title` carries the unit."""

    title: str = ""
    categories: tuple[str, ...] = ()
    log: bool = False
    limits: tuple[float, float] | None = None
    hidden: bool = False


@dataclass(frozen=True)
class Panel:
    """`height` is relative to a standard panel's."""

    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    references: tuple[Reference, ...] = ()
    title: str = ""
    height: float = 1


@dataclass(frozen=True)
class Chart:
    """Panels in rows of `columns`. `summary` is the text alternative; `empty` stands in for no panels."""

    panels: tuple[Panel, ...]
    summary: str
    empty: str = "There is nothing to draw."
    columns: int = 1
    shared_x: bool = False
    footnotes: tuple[str, ...] = ()


def no_chart(why: str) -> Chart:
    return Chart((), why, why)


def side_by_side(index: int, count: int, step: float) -> float:
    """How far one of several marks at the same place stands from it, when they are a `step` apart."""
    return step * (index - (count - 1) / 2)
