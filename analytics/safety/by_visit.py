"""One result per participant and time point, for summaries over time."""

import numpy as np
import pandas as pd

from analytics.coded import Column, groups
from analytics.derive.measured import Measured, comparable
from analytics.derive.measurement_text import point_text, visit_text
from analytics.derive.participants import participants
from analytics.derive.results.distinct import per_value
from analytics.derive.terms import mention
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

BASELINE, LAST_ON_TREATMENT, LAST = "Baseline", "Last on treatment", "Last result"


@derived
def series_of(data: StudyData, measured: Measured, code: str, position: str | None = None) -> pd.DataFrame:
    """The `comparable` results of one test: in one position, or in all."""
    results = comparable(data, measured)
    results = results[code == results.PARAMCD]
    return results if position is None else results[position == results.POS]


@derived
def by_visit(data: StudyData, measured: Measured, code: str, position: str | None = None) -> pd.DataFrame:
    """Baselines, then scheduled post-dose results in the order of the schedule, each with its POINT in words.

    Where a participant has several results at a point, the study says whether the first or the last is used.
    """
    results = series_of(data, measured, code, position)
    everywhere = series_of(data, measured, code)
    before = everywhere[(everywhere[KEY] == everywhere.BASEKEY) & everywhere[KEY].isin(results.BASEKEY)]
    after = results[results.POSTFL & results.SCHEDULED]
    after = _one_each(after.assign(POINT=_point_names(after)), data.study.measurements.repeats)
    schedule = after.groupby("POINT")[["VISITNUM", "ADY", "ATPTN", "HOURS"]].median()
    visit = after.groupby("POINT").AVISIT.first()
    # Time points keep their order within a visit, even where different participants set their median days.
    schedule["ADY"] = schedule.ADY.groupby(visit).transform("min").where(visit != "", schedule.ADY)
    return pd.concat([_one_each(before.assign(POINT=BASELINE), "last"), in_order_of(schedule, after)])


def in_order_of(schedule: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """`schedule` has a row for each POINT, and its columns, from the left, put the points in order."""
    order = {point: place for place, point in enumerate(schedule.sort_values(list(schedule)).index)}
    return results.sort_values("POINT", key=lambda points: points.map(order), kind="stable")


def observed_by_visit(data: StudyData, results: pd.DataFrame) -> pd.DataFrame:
    """As `by_visit`, for `observations`: each participant's one result of each PARAM at each POINT, unordered."""
    settings = data.study.measurements
    results = results[results.ABLFL | (results.POSTFL & ~mention(results.POINT, settings.unscheduled))]
    point = results.POINT.mask(results.POINT == "", _day_names(results)).mask(results.ABLFL, BASELINE)
    return results.assign(POINT=point).drop_duplicates(["USUBJID", "PARAM", "POINT"], keep=settings.repeats)


def last_results(data: StudyData, results: pd.DataFrame) -> pd.DataFrame:
    """Each participant's last post-dose result on treatment and of all, scheduled or not, with their POINT."""
    after = results[results.POSTFL]
    last_dose = participants(data).set_index("USUBJID").TRTEDT.reindex(after.USUBJID).set_axis(after.index)
    on_treatment = after[last_dose >= after.ADT].assign(POINT=LAST_ON_TREATMENT)
    return pd.concat([_one_each(on_treatment, "last"), _one_each(after.assign(POINT=LAST), "last")])


def _one_each(results: pd.DataFrame, keep: str) -> pd.DataFrame:
    """A number is preferred to a bound or a word."""
    numeric = results.AVAL.notna().to_numpy()
    point = groups(Column.of_series(results.USUBJID), Column.of_series(results.POINT))
    rows = np.flatnonzero(numeric | ~np.isin(point, point[numeric]))
    return results.take(rows[~pd.Index(point[rows]).duplicated(keep)])


def _point_names(results: pd.DataFrame) -> pd.Series:
    visit = per_value(results.AVISIT, point_text, "str").mask(results.AVISIT == "", _day_names(results))
    if results.ATPT.nunique() < 2:
        return visit
    return (visit + ", " + per_value(results.ATPT, visit_text, "str")).str.strip(", ")


def _day_names(results: pd.DataFrame) -> pd.Series:
    return ("Day " + results.ADY.astype("Int64").astype("str")).where(results.ADY.notna(), "Date unknown")
