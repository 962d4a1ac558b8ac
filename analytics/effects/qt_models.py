"""The two concentration-QT models. Both predict the placebo-corrected change as treatment + slope × concentration.

They take one row per participant and time after dosing:
USUBJID, ACTIVE, CONC (0 on placebo), TIME (the planned time point), BASE, and CHG (the change in QTcF).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.statistics.bootstrap import bias_corrected, refit
from analytics.statistics.estimates import Estimate, Interval
from analytics.statistics.kenward_roger import Inference, kenward_roger
from analytics.statistics.reml import fit_reml

CONFIDENCE = 0.9
INTERCEPT, SLOPE, TREATMENT, BASELINE = range(4)


@dataclass(frozen=True)
class QtModel:
    inference: Inference
    x: np.ndarray

    def term(self, position: int) -> Estimate:
        return self.inference.estimate(np.eye(self.x.shape[1])[position])

    def effect(self, concentration: float) -> Estimate:
        contrast = np.zeros(self.x.shape[1])
        contrast[[SLOPE, TREATMENT]] = concentration, 1
        return self.inference.estimate(contrast)

    def on_placebo(self) -> np.ndarray:
        """For each row, the change that the model expects without the drug."""
        others = [position for position in range(self.x.shape[1]) if position not in (SLOPE, TREATMENT)]
        return self.x[:, others] @ self.inference.fit.beta[others]


def simple_model(rows: pd.DataFrame) -> QtModel:
    """Concentration and treatment, with a random intercept."""
    x = _core(rows)
    return _fitted(rows, x, x[:, [INTERCEPT]])


def white_paper_model(rows: pd.DataFrame) -> QtModel:
    """Adds the centred baseline, time as a factor and a random slope (Garnett et al. 2018)."""
    centre = rows.drop_duplicates(["USUBJID", "ACTIVE"]).BASE.mean()
    x = np.column_stack([_core(rows), rows.BASE - centre, pd.get_dummies(rows.TIME, drop_first=True)])
    return _fitted(rows, x, x[:, [INTERCEPT, SLOPE]])


def geometric_mean(peaks: pd.Series) -> float:
    return float(np.exp(np.log(peaks).mean()))


def bootstrap_effects(
    rows: pd.DataFrame, peaks: Mapping[str, pd.Series], counts: pd.DataFrame
) -> dict[str, np.ndarray]:
    """The simple model's effect in each resample, at each dose's geometric mean Cmax in that resample.

    `peaks` has each dose's Cmax by participant, and `counts` a column per participant. A resample that holds
    nobody of a dose uses that dose's observed Cmax.
    """
    beta = refit(
        rows.CHG.to_numpy(), _core(rows), counts.columns.get_indexer(rows.USUBJID), counts.to_numpy()
    )
    effects = {}
    for dose, highest in peaks.items():
        drawn = counts[highest.index].to_numpy()
        drawn = np.where(drawn.any(axis=1, keepdims=True), drawn, 1)
        cmax = np.exp(drawn @ np.log(highest.to_numpy()) / drawn.sum(axis=1))
        effects[dose] = beta[:, TREATMENT] + beta[:, SLOPE] * cmax
    return effects


def bootstrap_intervals(
    rows: pd.DataFrame, peaks: Mapping[str, pd.Series], counts: pd.DataFrame
) -> dict[str, Interval]:
    model = simple_model(rows)
    return {
        dose: bias_corrected(model.effect(geometric_mean(peaks[dose])).value, resampled, CONFIDENCE)
        for dose, resampled in bootstrap_effects(rows, peaks, counts).items()
    }


def _core(rows: pd.DataFrame) -> np.ndarray:
    return np.column_stack([np.ones(len(rows)), rows.CONC, rows.ACTIVE])


def _fitted(rows: pd.DataFrame, x: np.ndarray, z: np.ndarray) -> QtModel:
    fit = fit_reml(rows.CHG.to_numpy(), x, z, rows.USUBJID.to_numpy())
    return QtModel(kenward_roger(fit, observed=False), x)
