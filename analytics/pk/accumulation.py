"""How far exposure after later doses rises above that after the first."""

from dataclasses import dataclass

import pandas as pd

from analytics.statistics.descriptives import geometric


@dataclass(frozen=True)
class Accumulation:
    """The geometric mean and CV, in percent, of each participant's highest ratio to the first dose."""

    ratio: float
    cv: float


def accumulation(values: pd.DataFrame, least: int = 1) -> Accumulation | None:
    """From the `parameters` of one code and analyte. They are compared per dose, as a priming dose is smaller."""
    values = values[values.ANLFL & (values.AVAL > 0) & (values.DOSE > 0)]
    per_dose, is_first = (values.AVAL / values.DOSE).set_axis(values.USUBJID), values.DOSENO.to_numpy() == 1
    ratios = (per_dose[~is_first].groupby(level=0).max() / per_dose[is_first]).dropna()
    if len(ratios) < least:
        return None
    ratio, cv = geometric(ratios)
    return Accumulation(ratio, cv if len(ratios) > 1 else 0)
