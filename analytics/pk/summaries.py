"""Statistics of concentrations and parameters, and the outlier test."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, nan, sqrt

import numpy as np
import pandas as pd

from analytics.boundaries import above, below
from analytics.statistics.descriptives import Descriptives, descriptives, geometric
from analytics.statistics.estimates import Estimate
from analytics.study.pk import PkSummaries
from analytics.wording import listed

_OUTLIER_FROM, _OUTLIER_SDS = 6, 3
_NO_VALUES = Descriptives(0)


@dataclass(frozen=True)
class Summary:
    """`why_not` says why there is only a count. CVs are in percent."""

    n: int
    unit: str = ""
    plain: Descriptives = _NO_VALUES
    geometric_mean: float = nan
    geometric_cv: float = nan
    why_not: str = ""

    @property
    def cv(self) -> float:
        return self.plain.cv


def summary(values: pd.Series, units: pd.Series, least: int) -> Summary:
    """Of the values that are not missing. One zero leaves no geometric statistics."""
    known = values.dropna()
    named = sorted(set(units[known.index[known > 0]]))
    if len(named) > 1:
        return Summary(len(known), why_not=f"mixed units ({listed(unit or 'none' for unit in named)})")
    if len(known) < least or known.empty:
        return Summary(len(known), why_not=f"fewer than {least} values")
    unit, plain = next(iter(named), ""), descriptives(known)
    if not (known > 0).all():
        return Summary(len(known), unit, plain)
    return Summary(len(known), unit, plain, *geometric(known))


def in_window(samples: pd.DataFrame, settings: PkSummaries) -> pd.Series:
    allowed = samples.NOMINAL * (settings.window_percent or np.inf) / 100
    return samples.PREDOSE | ~above((samples.ACTUAL - samples.NOMINAL).abs(), allowed)


def by_time_point(samples: pd.DataFrame, settings: PkSummaries) -> dict[float, Summary]:
    """One group's `concentrations` after one dose, by nominal time."""
    results = samples[(samples.BLQ | samples.AVAL.notna()) & ~samples.EXCLUDED]
    results = results.drop_duplicates(["USUBJID", "NOMINAL"], keep="last")
    substitute = {"zero": 0, "left_out": nan, "half_lloq": results.LLOQ / 2}[settings.blq]
    values = results.AVAL.mask(results.BLQ, substitute)
    values = values.mask(results.PREDOSE & (results.BLQ | (results.CONC == 0)), 0)
    values = values.where(in_window(results, settings))
    found = {}
    for time, own in values.groupby(results.NOMINAL):
        measurable = int((own.notna() & ~results.BLQ[own.index]).sum())
        point = summary(own, results.AVALU, settings.least_values)
        if time > 0 and measurable < settings.least_values:
            point = Summary(point.n, why_not=f"fewer than {settings.least_values} measurable values")
        elif time > 0 and below(measurable, settings.least_share * len(own)):
            point = Summary(point.n, why_not="too few of the samples are measurable and on time")
        found[float(time)] = point
    return found


def outliers(values: pd.Series) -> list[tuple[object, float, float]]:
    """Each outlier's index, with the range that it lies outside of: the others' mean ± 3 SD on the log scale.

    The most extreme value is tested, and the test is repeated while it finds one and six values remain.
    """
    logs, found = np.log(values[values > 0]), []
    while len(logs) >= _OUTLIER_FROM:
        extreme = (logs - logs.mean()).abs().idxmax()
        rest = logs.drop(extreme)
        margin = _OUTLIER_SDS * rest.std()
        if not above(abs(logs[extreme] - rest.mean()), margin):
            break
        found.append((extreme, exp(rest.mean() - margin), exp(rest.mean() + margin)))
        logs = rest
    return found


def mean_difference(groups: Mapping[str, np.ndarray], test: str, reference: str) -> Estimate:
    """From a one-way analysis of variance of all the groups, which must vary within."""
    df = sum(len(group) - 1 for group in groups.values())
    variance = sum(group.var() * len(group) for group in groups.values()) / df
    first, second = groups[test], groups[reference]
    return Estimate(
        float(first.mean() - second.mean()), sqrt(variance * (1 / len(first) + 1 / len(second))), df
    )
