"""DLT rates that rise with the dose, and the level nearest the target (Liu and Yuan, 2015)."""

from dataclasses import dataclass

import numpy as np

from analytics.designs.beta import chance_above, quantile
from analytics.designs.tally import Flags, Floats, Ints, Tally

_PSEUDO_COUNT = 0.05
_TIE_BREAK = 1e-10


@dataclass(frozen=True)
class Estimate:
    """A level's DLT rate, its 95% interval, and the probability that it is an overdose."""

    rate: float
    low: float
    high: float
    overdose: float


def isotonic(values: Floats, weights: Floats) -> Floats:
    """The weighted least-squares fit that never falls along a row; NaN where the weight is 0.

    Each fitted value is the largest, over starts at or before it, of the smallest mean of a run that
    covers it. Unlike pooling adjacent violators, that treats all rows at once.
    """
    weights = np.ascontiguousarray(weights.T)
    weighted = values.T * weights
    fitted = np.full(weights.shape, -np.inf)
    with np.errstate(invalid="ignore"):
        for start in range(len(weights)):
            means = weighted[start:].cumsum(axis=0) / weights[start:].cumsum(axis=0)
            smallest = np.fmin.accumulate(means[::-1], axis=0)[::-1]
            np.fmax(fitted[start:], smallest, out=fitted[start:])
    return np.where(weights > 0, fitted, np.nan).T


def _posterior(tally: Tally, included: Flags) -> tuple[Floats, Floats, Floats]:
    """Each level's beta parameters, and its inverse variance as a weight."""
    a, b = tally.dlts + _PSEUDO_COUNT, tally.evaluable - tally.dlts + _PSEUDO_COUNT
    return a, b, included * (a + b) ** 2 * (a + b + 1) / (a * b)


def candidate_rates(tally: Tally) -> Floats:
    """The fit over the levels that could be the MTD: those tried and not above the ceiling."""
    a, b, weights = _posterior(tally, tally.could_be_mtd)
    return isotonic(a / (a + b), weights)


def nearest_to_target(tally: Tally, target: float, bound: float = 1) -> Ints:
    """Of tied levels, the highest if they are below the target, else the lowest. 0 if none qualifies."""
    rates = candidate_rates(tally)
    rates = rates + _TIE_BREAK * np.isfinite(rates).cumsum(axis=1)
    distance = np.where(rates <= bound, np.abs(rates - target), np.inf)
    return np.where(np.isfinite(distance).any(axis=1), distance.argmin(axis=1) + 1, 0)


def isotonic_estimates(tally: Tally, target: float) -> tuple[Estimate | None, ...]:
    """For a tally of one trial: every tried level, eliminated or not; None for the others."""
    tried = tally.evaluable > 0
    a, b, weights = _posterior(tally, tried)
    series = [
        isotonic(values, weights) for values in (a / (a + b), quantile(0.025, a, b), quantile(0.975, a, b))
    ]
    series.append(isotonic(chance_above(target, a, b), tried.astype(float)))
    return tuple(
        Estimate(*map(float, values)) if is_tried else None
        for is_tried, values in zip(tried[0], np.vstack(series).T, strict=True)
    )
