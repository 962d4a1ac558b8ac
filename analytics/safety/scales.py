"""Examinations and clinical scales: physical findings, ECOG, ejection fraction, C-SSRS and HADS."""

import numpy as np
import pandas as pd

from analytics.boundaries import at_most, below
from analytics.coded import Column, groups, last_in
from analytics.derive.observations import observations
from analytics.derive.other_findings import other_observations
from analytics.records import Records, at, known
from analytics.study_data import StudyData, derived

# A fall of 10 points to below the usual lower limit of normal.
LVEF_FALL, LVEF_LIMIT = 10, 50
HADS_LIMIT = 11
_DEPRESSION_ITEMS = tuple(range(2, 15, 2))


def is_ecog(results: pd.DataFrame) -> pd.Series:
    return _mentions(results, "ECOG")


def is_lvef(results: pd.DataFrame) -> pd.Series:
    return _mentions(results, "LVEF|LEFT VENTRICULAR EJECTION")


def is_cssrs(results: pd.DataFrame) -> pd.Series:
    return _mentions(results, r"C-?SSRS|^CSS\d|SELF-HARM")


def is_hads(results: pd.DataFrame) -> pd.Series:
    return _mentions(results, r"\bHADS|HOSPITAL ANXIETY")


def examination_rank(results: pd.DataFrame) -> pd.Series:
    """The position in `INTERPRETATIONS`. Any finding that is written out is abnormal."""
    text, judged = Column.of_series(results.AVALC), Column.of_series(results.SIGNIFICANT)
    harmless = judged.equals("N") | text.mentions(r"\bNCS\b|\bNO[TN][ -]+(?:CLINICALLY )?SIGNIFICANT")
    significant = judged.equals("Y") | text.mentions(r"\bCS\b|CLINICALLY SIGNIFICANT") & ~harmless
    normal = text.mentions(
        r"^(?:NORMAL|WNL|WITHIN NORMAL LIMITS|UNREMARKABLE|NO ABNORMALIT\w+(?: DETECTED)?)$"
    )
    not_done = text.mentions("^(?:NOT (?:DONE|EXAMINED|ASSESSED)|ND|UNKNOWN)$")
    return pd.Series(
        np.select([not_done, significant, normal, harmless], [np.nan, 3, 0, 1], 2), results.index
    )


@derived
def examination_shifts(data: StudyData, last: bool = False) -> pd.DataFrame:
    """The `_shifts` of each body system, to its worst result or its `last`."""
    results = observations(data, "pe")
    results = results.assign(AVAL=examination_rank(results))
    return _shifts(results, pd.Series(results.index, results.index) if last else results.AVAL)


@derived
def ecog_shifts(data: StudyData) -> pd.DataFrame:
    results = other_observations(data)
    results = results[is_ecog(results)]
    score = results.AVAL.fillna(results.AVALC.str.extract(r"^(?:Grade )?([0-5])\b")[0].astype("float64"))
    return _shifts(results.assign(AVAL=score, PARAM="ECOG performance status"), score)


@derived
def lvef_changes(data: StudyData) -> pd.DataFrame:
    """The `_shifts` to the lowest ejection fraction, with its CHG and whether it FELL enough to matter."""
    results = other_observations(data)
    results = results[is_lvef(results)].assign(PARAM="Ejection fraction")
    shifts = _shifts(results, -results.AVAL)
    change = shifts.AFTER - shifts.BASE
    return shifts.assign(CHG=change, FELL=at_most(change, -LVEF_FALL) & below(shifts.AFTER, LVEF_LIMIT))


@derived
def suicidality(data: StudyData) -> pd.DataFrame:
    """The C-SSRS answers of yes, at any time."""
    results = other_observations(data)
    return results[
        is_cssrs(results) & ((results.AVALC == "Yes") | results.DETAIL.str.upper().isin(("Y", "YES")))
    ]


@derived
def depression_scores(data: StudyData) -> pd.DataFrame:
    """KEY, USUBJID, POSTFL and AVAL for each HADS: its reported subscale, else the sum of the even items.

    A sum that is not COMPLETE is the least that the score can be.
    """
    results = other_observations(data)
    results = results[is_hads(results) & results.AVAL.notna()]
    occasion, columns = ["USUBJID", "POINT", "DTC"], ["KEY", "USUBJID", "POSTFL", "AVAL", "COMPLETE"]
    if results.empty:
        return results.assign(COMPLETE=True)[columns]
    is_total = results.PARAM.str.contains(r"depression\W*(?:sub-?scale|total|score)|HADS-D$", case=False)
    is_total &= ~results.PARAM.str.contains("anxiety.*total", case=False)
    item = results.TESTCD.str.extract(r"(\d{1,2})$")[0].astype("float64")
    sums = (
        results[~is_total & item.isin(_DEPRESSION_ITEMS)]
        .groupby(occasion, as_index=False)
        .agg(
            KEY=("KEY", "first"),
            POSTFL=("POSTFL", "first"),
            AVAL=("AVAL", "sum"),
            ITEMS=("TESTCD", "nunique"),
        )
    )
    scores = pd.concat(
        [results[is_total].assign(COMPLETE=True), sums.assign(COMPLETE=len(_DEPRESSION_ITEMS) == sums.ITEMS)],
        ignore_index=True,
    )
    return scores.drop_duplicates(occasion)[columns]


def _shifts(results: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """One row per participant and PARAM: BASE, and AFTER, the weightiest result after the first dose.

    KEY is that result's, or the baseline's if there is none.
    """
    rows = Records.of(results, "USUBJID", "PARAM", "KEY", "POSTFL", "AVAL")
    rows = rows.assign(WEIGHT=np.where(rows.POSTFL, weight, 0)).take(known(rows.AVAL))
    rows = rows.sorted_by(rows.USUBJID, rows.PARAM, rows.POSTFL, rows.WEIGHT)
    series = groups(rows.USUBJID, rows.PARAM)
    before, after = (last_in(series, side) for side in (~rows.POSTFL, rows.POSTFL))
    shifts = rows.select("USUBJID", "PARAM", "KEY").take(np.maximum(before, after))
    return shifts.assign(BASE=at(rows.AVAL, before), AFTER=at(rows.AVAL, after)).frame()


def _mentions(results: pd.DataFrame, pattern: str) -> pd.Series:
    found = [Column.of_series(results[column]).mentions(pattern) for column in ("TESTCD", "CAT", "PARAM")]
    return pd.Series(np.any(found, axis=0), results.index)
