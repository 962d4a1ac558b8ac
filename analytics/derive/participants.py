"""One row per participant: cohort, first and last dose, and how their time in the study ended."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.dates import WHOLE_DATE, days_between
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.doses import doses
from analytics.derive.notes import sentences
from analytics.records import Records, filled, known, only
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
    dm = data.records("dm", "COHORT", "AGE", "SEX")
    dm = dm.sorted_by(dm.USUBJID)
    given = Records.of(doses(data), "USUBJID", "EXSTDTC", "ASTDT", "ASTDTM", "AENDT", "OPEN")
    died = Records.of(deaths(data), "USUBJID", "DATE")
    ended = Records.of(dispositions(data), "USUBJID", "DATE", "REASON", "ENDS_STUDY")
    first, dated = given.of_each(dm.USUBJID), given.take(known(given.AENDT))
    death_date = died.take(known(died.DATE)).of_each(dm.USUBJID).DATE
    left = ended.take(ended.ENDS_STUDY).of_each(dm.USUBJID, last=True)
    # A screen failure that was screened again and dosed has not left.
    has_left = left.ENDS_STUDY & ~(left.DATE < first.ASTDT)
    is_dosed, is_dead = first.USUBJID.where(), dm.USUBJID.among(died.USUBJID.values)
    levels = {cohort.id: cohort.dose_level for cohort in data.study.cohorts}
    return dm.assign(
        LEVEL=dm.COHORT.mapped(lambda cohort: levels.get(cohort, "")),
        SAFFL=is_dosed,
        TRTSDT=first.ASTDT,
        TRTSDTM=first.ASTDTM,
        TRTEDT=dated.sorted_by(dated.AENDT).of_each(dm.USUBJID, last=True).AENDT,
        EOSDT=filled(only(has_left, left.DATE), death_date),
        EOSREAS=left.REASON.overwritten(~has_left, "").overwritten(is_dead & ~has_left, "DEATH"),
        DTHFL=is_dead,
        DTHDT=death_date,
        NOTE=sentences(
            (is_dosed & ~known(first.ASTDT), "The first dose has no date."),
            (
                known(first.ASTDT) & (first.EXSTDTC.numbers(len) < WHOLE_DATE),
                "The first dose has a partial date, read as its earliest day.",
            ),
            (
                dm.USUBJID.among(given.USUBJID.take(given.OPEN).values),
                "A dosing record has no end, so it runs to discontinuation or the cut-off.",
            ),
        ),
    ).frame()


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
    """`of_participants`, for a data frame."""
    rows = Column.of_series(records.USUBJID).rows_in(_everyone(data).USUBJID)
    added = _everyone(data).select(*columns).take(rows[rows >= 0]).frame()
    return records[rows >= 0].reset_index(drop=True).assign(**added)


def of_participants(data: StudyData, records: Records, *columns: str) -> Records:
    """The records of known participants, each with these columns of `participants`."""
    rows = records.USUBJID.rows_in(_everyone(data).USUBJID)
    return records.take(rows >= 0).assign(**_everyone(data).select(*columns).take(rows[rows >= 0]).columns)


@derived
def _everyone(data: StudyData) -> Records:
    return Records.of(participants(data))


def study_day(data: StudyData, dates: pd.Series, first_doses: pd.Series) -> pd.Series:
    """Days counted from the first dose. If that is day 1, there is no day 0."""
    dates, first_doses = dates.align(first_doses)
    return pd.Series(study_days(data, dates.to_numpy(), first_doses.to_numpy()), dates.index)


def study_days(data: StudyData, dates: np.ndarray, first_doses: np.ndarray) -> np.ndarray:
    elapsed = days_between(first_doses, dates)
    return elapsed + data.study.first_day * (elapsed >= 0)
