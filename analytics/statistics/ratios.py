"""Ratios of geometric means between parallel groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, sqrt

import numpy as np
from numpy.typing import ArrayLike

from analytics.statistics.estimates import Estimate, Interval, NotCalculated


@dataclass(frozen=True)
class Ratio:
    """The geometric means of a test and a reference group, and the difference of their logarithms."""

    test: float
    reference: float
    log: Estimate

    def interval(self, level: float) -> Interval:
        found = self.log.interval(level)
        return Interval(exp(found.value), exp(found.low), exp(found.high))


def geometric_ratio(groups: Mapping[str, ArrayLike], test: str, reference: str, pooled: bool = True) -> Ratio:
    """The variance is `pooled` over all the groups, as in one linear model; else each has its own (Welch)."""
    values = {name: np.asarray(group, dtype=float) for name, group in groups.items()}
    if not all((np.isfinite(group) & (group > 0)).all() for group in values.values()):
        raise NotCalculated("A value is zero, negative or missing, so it has no logarithm.")
    logs = {name: np.log(group) for name, group in values.items() if len(group)}
    for name in (test, reference):
        if len(logs.get(name, ())) < 2:
            raise NotCalculated(f"{name} has fewer than 2 values.")
    pair = logs[test], logs[reference]
    difference = welch(*pair)
    if pooled:
        df = sum(len(group) - 1 for group in logs.values())
        residual = sum(group.var() * len(group) for group in logs.values()) / df
        difference = Estimate(difference.value, sqrt(sum(residual / len(group) for group in pair)), df)
    return Ratio(exp(pair[0].mean()), exp(pair[1].mean()), difference)


def welch(first: np.ndarray, second: np.ndarray) -> Estimate:
    """The difference of two means, each with a variance of its own."""
    pair = first, second
    if min(map(len, pair)) < 2:
        raise NotCalculated("A group has fewer than 2 values.")
    if all(np.ptp(group) == 0 for group in pair):
        raise NotCalculated("The values do not vary within the groups.")
    parts = [group.var(ddof=1) / len(group) for group in pair]
    df = sum(parts) ** 2 / sum(part**2 / (len(group) - 1) for part, group in zip(parts, pair, strict=True))
    return Estimate(float(first.mean() - second.mean()), sqrt(sum(parts)), float(df))
