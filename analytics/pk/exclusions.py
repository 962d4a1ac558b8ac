"""What the statistician's exclusions leave in the analysis."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from analytics.derive.allocation import PLACEBO, allocation
from analytics.derive.participants import dosed
from analytics.pk.concentrations import concentrations
from analytics.pk.parameters import parameters, ruled_value
from analytics.pk.record import PkExclusion, Rulings
from analytics.study_data import StudyData


def analysis_set(data: StudyData, rulings: Rulings) -> pd.DataFrame:
    """One row per dosed participant: KEY, USUBJID, COHORT, and the REASON for exclusion, "" if they are in."""
    people, samples = dosed(data)[["KEY", "USUBJID", "COHORT"]], concentrations(data, rulings)
    measured = samples.USUBJID[samples.LEAST.notna() & ~samples.PREDOSE & ~samples.EXCLUDED]
    reasons = pd.Series("", people.index, "str").case_when(
        [
            (people.USUBJID.map(allocation(data)) == PLACEBO, "on placebo"),
            (people.USUBJID.isin(rulings.excluded()), "by the statistician"),
            (~people.USUBJID.isin(measured), "no measurable concentration"),
        ]
    )
    return people.assign(REASON=reasons)


def with_and_without(data: StudyData, rulings: Rulings, proposed: Iterable[str]) -> tuple[Rulings, Rulings]:
    """The rulings with no exclusion at all, and with these samples and parameters excluded as well."""
    subjects, samples = set(proposed), concentrations(data, rulings)

    def excluding(before: Rulings, keys: pd.Series, values: pd.Series) -> Rulings:
        more = (
            PkExclusion(key, "", value, True, "Doubtful.", "", data.cutoff)
            for key, value in zip(keys, values, strict=True)
            if key in subjects
        )
        return replace(before, exclusions=(*before.exclusions, *more))

    # Samples first: a ruling on a parameter holds only for the value that it has without them.
    fewer = excluding(rulings, samples.KEY, samples.AVALC)
    values = parameters(data, fewer)
    return replace(rulings, exclusions=()), excluding(fewer, values.KEY, values.AVAL.map(ruled_value))
