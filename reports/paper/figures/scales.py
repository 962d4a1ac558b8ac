"""From a panel's values to places on the paper: the range of each axis, and its ticks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, floor

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from analytics.wording import number
from reports.charts import Axis, Bars, Boxes, ErrorBars, HeatCells, Line, Mark, Panel, Points, Spans

Floats = NDArray[np.float64]
_MARGIN = 0.05


@dataclass(frozen=True)
class Range:
    axis: Axis
    low: float
    high: float

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Every category in range, or up to about `most` round numbers."""
        if self.axis.hidden:
            return []
        if self.axis.categories:
            shown = range(max(ceil(self.low), 0), min(floor(self.high) + 1, len(self.axis.categories)))
            return [(index, self.axis.categories[index]) for index in shown]
        return _round_numbers(min(self.low, self.high), max(self.low, self.high), self.axis.log, most)


@dataclass(frozen=True)
class Scale:
    """Puts the range's low end at `start` and its high end at `end`."""

    range: Range
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Floats:
        low, high = _spaced([self.range.low, self.range.high], self.range.axis)
        return self.start + (_spaced(values, self.range.axis) - low) / (high - low) * (self.end - self.start)

    def at(self, value: float) -> float:
        return float(self([value])[0])

    def spacing(self, positions: Sequence[float]) -> float:
        """The room on the paper for each of these positions."""
        if self.range.axis.categories:
            return abs(self.at(1) - self.at(0))
        places = np.unique(self(positions))
        return float(np.diff(places[np.isfinite(places)]).min(initial=abs(self.end - self.start) / 3))


def x_range(panels: Sequence[Panel]) -> Range:
    """One range for all these panels."""
    values = [value for panel in panels for mark in panel.marks for value in _extent(mark)[0]]
    values += [value for panel in panels for value in _referred_to(panel, vertical=True)]
    bars = any(isinstance(mark, Bars) and mark.horizontal for panel in panels for mark in panel.marks)
    return _range(panels[0].x, values, from_zero=bars)


def y_range(panel: Panel) -> Range:
    values = [value for mark in panel.marks for value in _extent(mark)[1]]
    bars = any(isinstance(mark, Bars) and not mark.horizontal for mark in panel.marks)
    return _range(panel.y, [*values, *_referred_to(panel, vertical=False)], from_zero=bars)


@lru_cache(maxsize=16)  # a panel's layout asks several times
def _round_numbers(low: float, high: float, log: bool, most: int) -> list[tuple[float, str]]:
    if log and high / low > 5:
        steps = (1, 2, 5) if 3 * np.log10(high / low) <= most + 2 else (1,)
        values = LogLocator(subs=steps, numticks=20).tick_values(low, high)
    else:
        values = MaxNLocator(max(most, 2), steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high)
    return [(value, number(round(value, 12), 6)) for value in values if low <= value <= high]


def _range(axis: Axis, values: Sequence[float], from_zero: bool) -> Range:
    if axis.limits and axis.limits[0] != axis.limits[1] and np.isfinite(_spaced(axis.limits, axis)).all():
        return Range(axis, *axis.limits)
    if axis.categories:
        return Range(axis, -0.5, len(axis.categories) - 0.5)
    known = _spaced(values, axis)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0, 1)
    margin = (high - low) * _MARGIN or abs(high) * _MARGIN or 1
    if axis.log:
        return Range(axis, 10 ** (low - margin), 10 ** (high + margin))
    return Range(axis, 0 if from_zero and low == 0 else low - margin, high + margin)


def _spaced(values: ArrayLike, axis: Axis) -> Floats:
    numbers = np.asarray(values, dtype=float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if axis.log else numbers


def _referred_to(panel: Panel, vertical: bool) -> Iterable[float]:
    for reference in panel.references:
        if reference.vertical == vertical:
            yield from (reference.at,) if reference.to is None else (reference.at, reference.to)


def _extent(mark: Mark) -> tuple[Sequence[float], Sequence[float]]:
    """The x and the y values that must be in view."""
    match mark:
        case Points() | Line():
            return mark.x, mark.y
        case Bars():
            across, along = _with_room(mark.positions), (0, *mark.lengths)
            return (along, across) if mark.horizontal else (across, along)
        case Spans():
            return (*mark.start, *mark.end), _with_room(mark.y)
        case Boxes():
            return _with_room(mark.x), (*mark.low, *mark.high)
        case HeatCells():
            return _with_room(mark.x), _with_room(mark.y)
        case ErrorBars():
            return mark.x, (*mark.y, *mark.low, *mark.high)
    raise TypeError(f"{type(mark).__name__} is not in the chart vocabulary.")


def _with_room(positions: Sequence[float]) -> list[float]:
    return [position + side for position in positions for side in (-0.5, 0.5)]
