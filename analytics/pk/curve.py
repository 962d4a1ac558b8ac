"""The arithmetic of one concentration-time curve: its areas and its terminal slope."""

from dataclasses import dataclass
from math import log, nan

import numpy as np
from numpy.typing import NDArray

from analytics.study.pk import Trapezoids

Floats = NDArray[np.float64]
_AS_GOOD = 1e-4  # of adjusted R²: among fits this near to the best, the longest is taken
_FLAT = 1e-12


@dataclass(frozen=True)
class Slope:
    """The line ln C = intercept − rate × t through the samples at `times`."""

    rate: float
    intercept: float
    r2: float
    times: tuple[float, ...]

    @property
    def declines(self) -> bool:
        return self.rate > _FLAT

    @property
    def half_life(self) -> float:
        return log(2) / self.rate

    @property
    def adjusted_r2(self) -> float:
        n = len(self.times)
        return 1 - (1 - self.r2) * (n - 1) / (n - 2) if n > 2 else nan

    @property
    def span(self) -> float:
        """In half-lives."""
        return (self.times[-1] - self.times[0]) / self.half_life

    def at(self, time: float) -> float:
        return float(np.exp(self.intercept - self.rate * time))


def fit_slope(times: Floats, values: Floats) -> Slope:
    logs = np.log(values)
    x, y = times - times.mean(), logs - logs.mean()
    slope = float(x @ y / (x @ x))
    r2 = float(slope * (x @ y) / (y @ y)) if y @ y else nan
    return Slope(-slope, float(logs.mean() - slope * times.mean()), r2, tuple(times.tolist()))


def best_slope(times: Floats, values: Floats, fewest: int) -> Slope | None:
    """Of the declining fits to the last points, the longest that is as good as the best."""
    sizes = range(min(max(fewest, 3), len(times)), len(times) + 1)
    fits = [fit for size in sizes if (fit := fit_slope(times[-size:], values[-size:])).declines]
    if len(fits) < 2:
        return fits[0] if fits else None
    best = max(fit.adjusted_r2 for fit in fits)
    return [fit for fit in fits if best - fit.adjusted_r2 <= _AS_GOOD][-1]


@dataclass(frozen=True)
class Curve:
    """Concentrations from time 0 on, joined by the study's rule."""

    times: Floats
    values: Floats
    rule: Trapezoids
    tmax: float

    def areas(self, start: float, end: float) -> tuple[float, float]:
        """AUC and AUMC between two times within the curve."""
        t1, t2, c1, c2 = self.times[:-1], self.times[1:], self.values[:-1], self.values[1:]
        wanted = t1 >= self.tmax if self.rule == "log_after_tmax" else c2 < c1
        is_log = wanted & (self.rule != "linear") & (c1 > 0) & (c2 > 0) & (c1 != c2)
        a, b = t1.clip(start, end), t2.clip(start, end)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rate = np.log(c1 / c2) / (t2 - t1)
            ca, cb = (
                np.where(is_log, c1 * np.exp(-rate * (t - t1)), c1 + (c2 - c1) * (t - t1) / (t2 - t1))
                for t in (a, b)
            )
            area = np.where(is_log, (ca - cb) / rate, (b - a) * (ca + cb) / 2)
            moment = np.where(
                is_log, (a * ca - b * cb) / rate + (ca - cb) / rate**2, (b - a) * (a * ca + b * cb) / 2
            )
        return float(area[b > a].sum()), float(moment[b > a].sum())

    def with_points(self, times: Floats, slope: Slope) -> "Curve":
        """The curve with values from the terminal line at further times."""
        every = np.concatenate([self.times, times])
        values = np.concatenate([self.values, [slope.at(time) for time in times]])
        order = every.argsort()
        return Curve(every[order], values[order], self.rule, self.tmax)


def back_extrapolated(times: Floats, values: Floats) -> float:
    """C0 of a bolus: the log-linear line through the first two samples or, if they do not fall, the first."""
    if len(times) > 1 and values[0] > values[1] > 0:
        return fit_slope(times[:2], values[:2]).at(0)
    return float(values[0])
