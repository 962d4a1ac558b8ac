"""How far exposure after later doses rises above that after the first full dose."""

from dataclasses import dataclass

import pandas as pd

from analytics.statistics.descriptives import geometric


@dataclass(frozen=True)
class Accumulation:
    """The geometric mean and CV, in percent, of each participant's highest ratio to the first full dose."""

    ratio: float
    cv: float


def accumulation(values: pd.DataFrame, samples: pd.DataFrame, least: int = 1) -> Accumulation | None:
    """From the `parameters` of one code and analyte, per dose, and that analyte's `concentrations`.

    A later dose often has a sample at its peak and no profile. That counts for Cmax wherever it shows a rise.
    """
    usable = values[values.ANLFL & ~values.PROJECTED & (values.AVAL > 0) & (values.DOSE > 0)]
    first = usable[usable.FULLFL]
    lone = samples[~samples.PROFILE.isin(values.PROFILE) & ~samples.EXCLUDED & (samples.DOSE > 0)]
    rises = _ratios(lone, first[first.PARAMCD == "CMAX"])
    ratios = pd.concat([_ratios(usable, first), rises[rises > 1]]).groupby(level=0).max()
    if len(ratios) < least:
        return None
    ratio, cv = geometric(ratios)
    return Accumulation(ratio, cv if len(ratios) > 1 else 0)


def _ratios(later: pd.DataFrame, first: pd.DataFrame) -> pd.Series:
    same = ["USUBJID", "AVALU"]
    columns = [*same, "DOSENO", "DOSE", "AVAL"]
    pairs = later[columns].merge(first[columns], on=same, suffixes=("", "_FIRST")).set_index("USUBJID")
    return (pairs.AVAL / pairs.DOSE * pairs.DOSE_FIRST / pairs.AVAL_FIRST)[pairs.DOSENO > pairs.DOSENO_FIRST]
