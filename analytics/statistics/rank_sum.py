"""Wilcoxon's rank-sum test, and the Hodges-Lehmann shift with the Moses interval."""

from dataclasses import dataclass
from math import floor, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.statistics.estimates import Interval, NotCalculated

_MOST_FOR_EXACT = 100


@dataclass(frozen=True)
class RankSum:
    """Test minus reference. `p` is by the normal approximation with continuity correction, as in SAS.

    `exact_p` is conditional on the ties, and None for more than 100 values.
    """

    difference_of_medians: float
    shift: Interval
    p: float
    exact_p: float | None


def rank_sum(test: ArrayLike, reference: ArrayLike, level: float) -> RankSum:
    first, second = np.asarray(test, dtype=float), np.asarray(reference, dtype=float)
    both = np.concatenate([first, second])
    if not np.isfinite(both).all():
        raise NotCalculated("A value is missing.")
    if not len(first) or not len(second):
        raise NotCalculated("One of the groups has no values.")
    _, place, ties = np.unique(both.round(9), return_inverse=True, return_counts=True)
    if len(ties) == 1:
        raise NotCalculated("All values are the same.")
    ranks = (ties.cumsum() - (ties - 1) / 2)[place]
    pairs = len(first) * len(second)
    sd = sqrt(pairs * ranks.var(ddof=1) / len(both))
    outside = floor(pairs / 2 - special.ndtri((1 + level) / 2) * sd)
    if outside < 1:
        raise NotCalculated(f"There are too few values for a {100 * level:g}% interval.")
    differences = np.sort(np.subtract.outer(first, second), axis=None)
    excess = abs(ranks[: len(first)].sum() - len(first) * ranks.mean())
    return RankSum(
        float(np.median(first) - np.median(second)),
        Interval(float(np.median(differences)), differences[outside - 1], differences[-outside]),
        float(2 * special.ndtr(-max(excess - 0.5, 0) / sd)),
        _exact_p(ranks, len(first), excess) if len(both) <= _MOST_FOR_EXACT else None,
    )


def _exact_p(ranks: np.ndarray, size: int, excess: float) -> float:
    """The share of all choices of `size` ranks whose sum is at least this far from its mean."""
    doubled = np.rint(2 * ranks).astype(int)
    ways = np.zeros((size + 1, doubled.sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    distance = np.abs(np.arange(ways.shape[1]) - size * (len(ranks) + 1))
    return float(ways[size, distance >= round(2 * excess)].sum() / ways[size].sum())
