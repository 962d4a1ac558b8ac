"""A random-intercept model refitted to many resamples of participants at once.

A resample only changes how often each participant counts, so each fit is a weighted sum of small matrices and
a search over one number, the intraclass correlation. All resamples take each step of that search together.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from analytics.statistics.estimates import Interval, NotCalculated

_GOLDEN = (5**0.5 - 1) / 2
_GRID = np.linspace(0, 1 - 1e-9, 11)
_STEPS = 36


def resample_counts(strata: np.ndarray, resamples: int, seed: int) -> np.ndarray:
    """How often each participant is drawn in each resample. Each stratum keeps its size."""
    # The legacy generator is the one whose stream NumPy never changes, so a snapshot can be reproduced.
    random = np.random.RandomState(seed)
    counts = np.zeros((resamples, len(strata)))
    for stratum in np.unique(strata):
        size = int((strata == stratum).sum())
        counts[:, strata == stratum] = random.multinomial(size, np.full(size, 1 / size), resamples)
    return counts


def refit(y: np.ndarray, x: np.ndarray, who: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The REML fixed effects for each row of `counts`; NaN where a resample cannot be fitted.

    `who` numbers each response's participant from 0. Someone drawn twice counts as two participants.
    """
    scale = np.abs(np.column_stack([x, y])).max(axis=0)
    columns, terms = np.column_stack([x, y]) / scale, x.shape[1]
    members = np.eye(counts.shape[1])[who]
    sizes = members.sum(axis=0)
    means = members.T @ columns / sizes[:, None]
    within = counts @ (members.T @ _products(columns - means[who]))
    between = _products(means)

    def moments(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inflation = 1 + np.outer(correlation / (1 - correlation), sizes)
        found = within + (counts * sizes / inflation) @ between
        return found.reshape(-1, terms + 1, terms + 1), inflation

    def criterion(correlation: np.ndarray) -> np.ndarray:
        found, inflation = moments(correlation)
        of_terms = np.linalg.slogdet(found[:, :terms, :terms]).logabsdet
        log_squares = np.linalg.slogdet(found).logabsdet - of_terms
        return (counts @ sizes - terms) * log_squares + (counts * np.log(inflation)).sum(axis=1) + of_terms

    fitted = np.linalg.matrix_rank(moments(np.zeros(len(counts)))[0], hermitian=True, rtol=1e-12) > terms
    counts, within = counts[fitted], within[fitted]
    best, _ = moments(_minimum(criterion, len(counts)))
    beta = np.full((len(fitted), terms), np.nan)
    beta[fitted] = np.linalg.solve(best[:, :terms, :terms], best[:, :terms, terms:])[:, :, 0]
    return beta * scale[-1] / scale[:-1]


def bias_corrected(estimate: float, resampled: np.ndarray, level: float) -> Interval:
    """Efron's bias-corrected percentile interval."""
    usable = resampled[np.isfinite(resampled)]
    if len(usable) < 0.99 * len(resampled):
        raise NotCalculated("The model could not be fitted to more than 1% of the resamples.")
    below = (usable < estimate).mean()
    if not 0 < below < 1:
        raise NotCalculated("All resamples lie on one side of the estimate.")
    reach = special.ndtri((1 + level) / 2)
    low, high = np.quantile(usable, special.ndtr(2 * special.ndtri(below) + np.array([-reach, reach])))
    return Interval(estimate, float(low), float(high))


def _products(rows: np.ndarray) -> np.ndarray:
    return (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)


def _minimum(criterion: Callable[[np.ndarray], np.ndarray], problems: int) -> np.ndarray:
    """A golden-section search around the best point of a grid, for many problems in step."""
    best = np.argmin([criterion(np.full(problems, point)) for point in _GRID], axis=0)
    near, far = _GRID[np.maximum(best - 1, 0)], _GRID[np.minimum(best + 1, len(_GRID) - 1)]
    inner = far - _GOLDEN * (far - near)
    lowest = criterion(inner)
    for _ in range(_STEPS):
        trial = near + _GOLDEN * (far - near)
        value = criterion(trial)
        better = value < lowest
        near, far = np.where(better, inner, trial), np.where(better, far, near)
        inner, lowest = np.where(better, trial, inner), np.where(better, value, lowest)
    return inner
