"""A cell product's release results, and how long its vector could be measured."""

import pandas as pd

from analytics.derive.observations import observations
from analytics.derive.other_findings import other_observations
from analytics.derive.participants import with_participant
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_UNDETECTED = r"(?i)^<|\b(?:blq|bql|bloq|lloq|below|negative|undetect\w*|not (?:detect|quantif)\w*)\b"


def release_results(data: StudyData, code: str) -> pd.DataFrame:
    """The `observations` of a test of the product: each participant's last with a number."""
    results = other_observations(data)
    return results[(code == results.TESTCD) & results.AVAL.notna()].drop_duplicates("USUBJID", keep="last")


@derived
def vector_copies(data: StudyData, code: str) -> pd.DataFrame:
    """The `observations` after the infusion that can be read, with MEASURABLE and DAYS (1 on the day itself)."""
    rows = with_participant(data, observations(data, "pc", (code,)), "TRTSDT")
    limit = rows[KEY].map(data.table("pc", "PCLLOQ").set_index(KEY).PCLLOQ).astype("float64")
    below = rows.AVALC.str.contains(_UNDETECTED) | (rows.AVAL <= 0) | (limit > rows.AVAL)
    measurable = ~below & (rows.AVAL.notna() | rows.AVALC.str.startswith(">"))
    rows = rows.assign(MEASURABLE=measurable, DAYS=(rows.ADT - rows.TRTSDT).dt.days.astype("float64") + 1)
    return rows[rows.POSTFL & (below | measurable)]


@derived
def persistence(data: StudyData, code: str) -> pd.DataFrame:
    """One row per participant with a sample: KEY, USUBJID, COHORT and these.

    DAYS      from the infusion to the last measurable sample, counting both days
    ONGOING   the last sample was measurable, so DAYS is a lower bound
    REASON    why DAYS is missing
    """
    samples = vector_copies(data, code)
    last = samples.drop_duplicates("USUBJID", keep="last").set_index("USUBJID")
    found = samples[samples.MEASURABLE]
    days = found.groupby("USUBJID").DAYS.max().reindex(last.index)
    reason = (
        pd.Series("", last.index, "str")
        .mask(days.isna(), "No sample was measurable.")
        .mask(last.index.isin(found.USUBJID[found.DAYS.isna()]), "A measurable sample has no full date.")
    )
    known = reason == ""
    return (
        last[[KEY, "COHORT"]]
        .assign(DAYS=days.where(known), ONGOING=last.MEASURABLE & known, REASON=reason)
        .reset_index()
    )
