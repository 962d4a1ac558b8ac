"""Descriptive statistics as SAS computes them, which is what the analysis plans assume."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import exp, expm1, nan, sqrt

import numpy as np
import pandas as pd


@dataclass(frozen=True, slots=True)
class Descriptives:
    """A statistic that too few values cannot give is NaN."""

    n: int
    mean: float = nan
    sd: float = nan
    minimum: float = nan
    q1: float = nan
    median: float = nan
    q3: float = nan
    maximum: float = nan

    @property
    def cv(self) -> float:
        """The coefficient of variation, in percent."""
        return 100 * self.sd / self.mean if self.mean else nan

    def mean_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The two-sided t interval of the mean."""
        if self.n < 2:
            return nan, nan
        from scipy.special import stdtrit  # slow to import, and a review needs no interval

        margin = float(stdtrit(self.n - 1, (1 + confidence) / 2)) * self.sd / sqrt(self.n)
        return self.mean - margin, self.mean + margin


def descriptives(values: Iterable[float]) -> Descriptives:
    """Statistics of the values that are not missing."""
    given = np.asarray(values if hasattr(values, "__array__") else list(values), dtype="float64")
    known = np.sort(given[~np.isnan(given)])
    if not known.size:
        return Descriptives(n=0)
    return Descriptives(
        n=known.size,
        mean=float(known.mean()),
        sd=float(known.std(ddof=1)) if known.size > 1 else nan,
        minimum=float(known[0]),
        q1=_quartile(known, 1),
        median=_quartile(known, 2),
        q3=_quartile(known, 3),
        maximum=float(known[-1]),
    )


def geometric(values: pd.Series) -> tuple[float, float]:
    """The geometric mean of values above zero, and their geometric CV in percent."""
    logs = descriptives(np.log(values))
    return exp(logs.mean), 100 * sqrt(expm1(logs.sd**2))


def _quartile(ordered: np.ndarray, which: int) -> float:
    """SAS percentile definition 5: the next observation, or the mean of two where the split is exact."""
    position, remainder = divmod(ordered.size * which, 4)
    if remainder:
        return float(ordered[position])
    return float(ordered[position - 1] + ordered[position]) / 2
