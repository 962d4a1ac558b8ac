"""Group, time and their interaction, with an unstructured covariance over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.statistics.estimates import Estimate, NotCalculated
from analytics.statistics.kenward_roger import FTest, Inference, kenward_roger
from analytics.statistics.reml import fit_reml


@dataclass(frozen=True)
class RepeatedMeasures:
    """The model has one mean per group and time. Without a `time`, the times weigh equally."""

    groups: tuple[str, ...]
    times: tuple[str, ...]
    inference: Inference

    def mean(self, group: str, time: str | None = None) -> Estimate:
        return self.inference.estimate(self._weights(group, time))

    def difference(self, group: str, reference: str, time: str | None = None) -> Estimate:
        return self.inference.estimate(self._weights(group, time) - self._weights(reference, time))

    def type_3(self, *, group: bool = False, time: bool = False) -> FTest:
        """The test of one factor, or with both of their interaction."""
        return self.inference.test(np.kron(_factor(len(self.groups), group), _factor(len(self.times), time)))

    def _weights(self, group: str, time: str | None) -> np.ndarray:
        chosen = np.array([time in (None, one) for one in self.times])
        return np.kron([one == group for one in self.groups], chosen / chosen.sum())


def repeated_measures(rows: pd.DataFrame, groups: Sequence[str], times: Sequence[str]) -> RepeatedMeasures:
    """`rows` has USUBJID, GROUP, TIME and AVAL. A missing value costs only that value."""
    rows = rows[rows.AVAL.notna() & rows.GROUP.isin(groups) & rows.TIME.isin(times)]
    if len(groups) < 2 or len(times) < 2:
        raise NotCalculated("The model needs at least 2 groups and 2 time points.")
    for twice in rows[rows.duplicated(["USUBJID", "TIME"])].itertuples():
        raise NotCalculated(f"{twice.USUBJID} has more than one value at {twice.TIME}.")
    cells = pd.MultiIndex.from_product([groups, times])
    values = rows.groupby(["GROUP", "TIME"]).AVAL
    for group, time in cells[values.count().reindex(cells, fill_value=0).to_numpy() < 2]:
        raise NotCalculated(f"{group} has fewer than 2 values at {time}.")
    varies = (values.nunique() > 1).groupby("TIME").any()
    for time in varies.index[~varies]:
        raise NotCalculated(f"The values at {time} do not vary, so their variance cannot be estimated.")
    in_group, at_time = pd.Index(groups).get_indexer(rows.GROUP), pd.Index(times).get_indexer(rows.TIME)
    x, z = np.eye(len(cells))[in_group * len(times) + at_time], np.eye(len(times))[at_time]
    fit = fit_reml(rows.AVAL.to_numpy(), x, z, rows.USUBJID.to_numpy(), residual=False)
    if fit.singular:
        raise NotCalculated("The model did not converge: the covariance over time is singular.")
    return RepeatedMeasures(tuple(groups), tuple(times), kenward_roger(fit, observed=True))


def _factor(levels: int, tested: bool) -> np.ndarray:
    return np.diff(np.eye(levels), axis=0) if tested else np.full((1, levels), 1 / levels)
