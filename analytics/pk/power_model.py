"""The power model, ln(exposure) = a + b × ln(dose), and what it predicts for one more participant."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log, sqrt

import numpy as np

from analytics.statistics.estimates import Estimate, Interval, NotCalculated

# Doses closer than this ratio are one dose that was rounded or scaled by weight.
_DISTINCT = 1.2


@dataclass(frozen=True)
class AtDose:
    """The logarithms of `n` values at one dose, which is all that the model needs of them."""

    dose: float
    n: int
    mean: float
    variance: float = 0


@dataclass(frozen=True)
class PowerModel:
    """`slope` is None where proportionality is assumed. The line runs through the mean logarithms `x` and `y`."""

    n: int
    x: float
    y: float
    variance: float
    slope: Estimate | None

    def at(self, dose: float) -> float:
        return exp(self.y + (self.slope.value if self.slope else 1) * (log(dose) - self.x))

    def prediction(self, dose: float, level: float, factor: float = 1, variance: float = 0) -> Interval:
        """Times a `factor` whose logarithm has this `variance` between participants."""
        of_slope = (self.slope.se * (log(dose) - self.x)) ** 2 if self.slope else 0
        error = sqrt(self.variance * (1 + 1 / self.n) + of_slope + variance)
        logs = Estimate(log(factor * self.at(dose)), error, self.n - (2 if self.slope else 1)).interval(level)
        return Interval(exp(logs.value), exp(logs.low), exp(logs.high))


def power_model(groups: Sequence[AtDose]) -> PowerModel:
    """Least squares. With one dose, or three values, the slope is taken to be 1."""
    total = sum(group.n for group in groups)
    if total < 3:
        raise NotCalculated("There are fewer than 3 values.")
    n, x, y = (np.array(each) for each in zip(*((g.n, log(g.dose), g.mean) for g in groups), strict=True))
    centre_x, centre_y = float(n @ x / total), float(n @ y / total)
    x, y = x - centre_x, y - centre_y
    fitted = total > 3 and np.ptp(x) >= log(_DISTINCT)
    slope, df = (float(n @ (x * y) / (n @ x**2)), total - 2) if fitted else (1, total - 1)
    variance = float(n @ (y - slope * x) ** 2 + sum((g.n - 1) * g.variance for g in groups)) / df
    if variance < 1e-20:
        raise NotCalculated("The values do not vary between participants.")
    estimate = Estimate(slope, sqrt(variance / (n @ x**2)), df) if fitted else None
    return PowerModel(total, centre_x, centre_y, variance, estimate)


def in_proportion(groups: Sequence[AtDose], dose: float) -> float:
    """The geometric mean at the highest dose so far, scaled to this one. A line through all doses can miss a bend."""
    highest = max(group.dose for group in groups)
    top = [group for group in groups if group.dose * _DISTINCT > highest]
    return dose * exp(sum(g.n * (g.mean - log(g.dose)) for g in top) / sum(g.n for g in top))
