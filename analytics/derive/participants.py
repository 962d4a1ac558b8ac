"""One row per participant: cohort, first and last dose, and how their time in the study ended."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.dates import periods
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.doses import doses
from analytics.derive.notes import notes
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived


@derived
def participants(data: StudyData) -> pd.DataFrame:
    """One row per DM record, in order of USUBJID.

    KEY, USUBJID, COHORT, LEVEL, AGE, SEX
    SAFFL             received any study treatment
    TRTSDT, TRTSDTM   the first dose; TRTSDTM is NaT without a time
    TRTEDT            the last day of dosing
    EOSDT, EOSREAS    when and why they left or completed the study; a death ends it too
    DTHFL, DTHDT      died, by any record; the date may be unknown
    """
    dm = data.table("dm", "COHORT", "AGE", "SEX").sort_values("USUBJID").set_index("USUBJID")
    given, died, ended = doses(data), deaths(data), dispositions(data)
    first = given.drop_duplicates("USUBJID").set_index("USUBJID").reindex(dm.index)
    death_date = died.groupby("USUBJID").DATE.first().reindex(dm.index)
    left = ended[ended.ENDS_STUDY].drop_duplicates("USUBJID", keep="last").set_index("USUBJID")
    left = left.reindex(dm.index)
    # A screen failure that was screened again and dosed has not left.
    left = left.mask(left.DATE < first.ASTDT)
    is_dosed, is_dead = first[KEY].notna(), dm.index.to_series().isin(died.USUBJID)
    levels = {cohort.id: cohort.dose_level for cohort in data.study.cohorts}
    return dm.assign(
        LEVEL=dm.COHORT.map(levels).astype("str").fillna(""),
        SAFFL=is_dosed,
        TRTSDT=first.ASTDT,
        TRTSDTM=first.ASTDTM,
        TRTEDT=given.groupby("USUBJID").AENDT.max().reindex(dm.index),
        EOSDT=left.DATE.fillna(death_date),
        EOSREAS=left.REASON.fillna("").mask(is_dead & left.REASON.isna(), "DEATH"),
        DTHFL=is_dead,
        DTHDT=death_date,
        NOTE=notes(
            (is_dosed & first.ASTDT.isna(), "The first dose has no date."),
            (
                first.ASTDT.notna() & periods(first.EXSTDTC).DATE.isna(),
                "The first dose has a partial date, read as its earliest day.",
            ),
            (
                dm.index.to_series().isin(given.USUBJID[given.OPEN]),
                "A dosing record has no end, so it runs to discontinuation or the cut-off.",
            ),
        ),
    ).reset_index()


@derived
def dosed(data: StudyData) -> pd.DataFrame:
    """The `participants` who received any study treatment: the denominator of every safety summary."""
    everyone = participants(data)
    return everyone[everyone.SAFFL]


def levels_given(data: StudyData, among: Collection[str]) -> set[str]:
    """The ids of the dose levels at which these participants were dosed; "" for one in no cohort."""
    everyone = dosed(data)
    return set(everyone.LEVEL[everyone.USUBJID.isin(among)])


def with_participant(data: StudyData, records: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The records of known participants, each with these columns of `participants`."""
    everyone = participants(data)
    positions = {who: position for position, who in enumerate(everyone.USUBJID.tolist())}
    rows = Column.of_series(records.USUBJID).each(lambda who: positions.get(who, -1), "int64")
    known = records[rows >= 0].reset_index(drop=True)
    return known.assign(**{name: everyone[name].array.take(rows[rows >= 0]) for name in columns})


def study_day(data: StudyData, dates: pd.Series, first_doses: pd.Series) -> pd.Series:
    """Days counted from the first dose. If that is day 1, there is no day 0."""
    dates, first_doses = dates.align(first_doses)
    return pd.Series(study_days(data, dates.to_numpy(), first_doses.to_numpy()), dates.index)


def study_days(data: StudyData, dates: np.ndarray, first_doses: np.ndarray) -> np.ndarray:
    elapsed = (dates.astype("datetime64[D]") - first_doses.astype("datetime64[D]")) / np.timedelta64(1, "D")
    return elapsed + data.study.first_day * (elapsed >= 0)
