"""One result per participant and time point, for summaries over time."""

from math import isnan

import numpy as np
import pandas as pd

from analytics.coded import Column, groups, rows_by
from analytics.derive.measured import Measured, comparable
from analytics.derive.measurement_text import point_text, visit_text
from analytics.derive.participants import of_participants
from analytics.derive.terms import mention
from analytics.records import Records, known, least_in
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

BASELINE, LAST_ON_TREATMENT, LAST = "Baseline", "Last on treatment", "Last result"
_SCHEDULE = ("VISITNUM", "ADY", "ATPTN", "HOURS")


@derived
def series_of(data: StudyData, measured: Measured, code: str, position: str | None = None) -> pd.DataFrame:
    """The `comparable` results of one test: in one position, or in all."""
    results = _of_test(data, measured, code)
    return results if position is None else results[position == results.POS]


def _of_test(data: StudyData, measured: Measured, code: str) -> pd.DataFrame:
    return comparable(data, measured).iloc[_stretches(data, measured).get(code, slice(0))]


@derived
def _stretches(data: StudyData, measured: Measured) -> dict[str, slice]:
    codes = Column.of_series(comparable(data, measured).PARAMCD)
    return {code: slice(rows[0], rows[-1] + 1) for (code,), rows in rows_by(np.ones(len(codes), bool), codes)}


@derived
def by_visit(data: StudyData, measured: Measured, code: str, position: str | None = None) -> pd.DataFrame:
    """Baselines, then scheduled post-dose results in the order of the schedule, each with its POINT in words.

    Where a participant has several results at a point, the study says whether the first or the last is used.
    """
    table = _of_test(data, measured, code)
    results = _numbered(table, KEY, "BASEKEY", "POS", "SCHEDULED", "AVISIT", "ATPT", *_SCHEDULE)
    own = results if position is None else results.take(results.POS.equals(position))
    before = results.take(results.KEY.isin(own.BASEKEY.unique())).assign(POINT=BASELINE)
    after = own.take(own.POSTFL & own.SCHEDULED)
    after = _one_each(after.assign(POINT=_point_names(after)), data.study.measurements.repeats)
    return _at_points(table, _one_each(before, "last"), _as_scheduled(after))


def _as_scheduled(results: Records) -> Records:
    medians = results.frame(_SCHEDULE).groupby(results.POINT.codes).median()
    points = Records.of(medians).take(results.POINT.codes)
    # Time points keep their order within a visit, even where different participants set their median days.
    first_day = least_in(results.AVISIT.codes, points.ADY, len(results.AVISIT.values))
    day = np.where(results.AVISIT.where(), first_day[results.AVISIT.codes], points.ADY)
    return results.sorted_by(points.VISITNUM, day, points.ATPTN, points.HOURS, results.POINT)


def in_order_of(schedule: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """`schedule` has a row for each POINT, and its columns, from the left, put the points in order."""
    order = {point: place for place, point in enumerate(schedule.sort_values(list(schedule)).index)}
    return results.sort_values("POINT", key=lambda points: points.map(order), kind="stable")


def observed_by_visit(data: StudyData, results: pd.DataFrame) -> pd.DataFrame:
    """As `by_visit`, for `observations`: each participant's one result of each PARAM at each POINT, unordered."""
    settings = data.study.measurements
    results = results[results.ABLFL | (results.POSTFL & ~mention(results.POINT, settings.unscheduled))]
    point = results.POINT.mask(results.POINT == "", results.ADY.map(_day_name)).mask(results.ABLFL, BASELINE)
    return results.assign(POINT=point).drop_duplicates(["USUBJID", "PARAM", "POINT"], keep=settings.repeats)


def last_results(data: StudyData, results: pd.DataFrame) -> pd.DataFrame:
    """Each participant's last post-dose result on treatment and of all, scheduled or not, with their POINT."""
    after = _numbered(results, "ADT")
    after = after.take(after.POSTFL)
    on_treatment = after.take(of_participants(data, after, "TRTEDT").TRTEDT >= after.ADT)
    points = (on_treatment.assign(POINT=LAST_ON_TREATMENT), after.assign(POINT=LAST))
    return _at_points(results, *(_one_each(point, "last") for point in points))


def _numbered(table: pd.DataFrame, *columns: str) -> Records:
    return Records.of(table, "USUBJID", "AVAL", "POSTFL", *columns).assign(ROW=np.arange(len(table)))


def _at_points(table: pd.DataFrame, *chosen: Records) -> pd.DataFrame:
    rows = Records.stacked([records.select("ROW", "POINT") for records in chosen])
    return table.take(rows.ROW).assign(POINT=rows.POINT.as_pandas())


def _one_each(results: Records, keep: str) -> Records:
    """A number is preferred to a bound or a word."""
    point = groups(results.USUBJID, results.POINT)
    rows = np.flatnonzero(known(results.AVAL) | ~np.isin(point, point[known(results.AVAL)]))
    return results.take(rows[~pd.Index(point[rows]).duplicated(keep)])


def _point_names(results: Records) -> Column:
    visit = results.AVISIT.mapped(point_text).otherwise(Column.of(map(_day_name, results.ADY.tolist())))
    if len(results.ATPT.values) < 2:
        return visit
    return visit.paired(results.ATPT, lambda name, point: f"{name}, {visit_text(point)}".strip(", "))


def _day_name(day: float) -> str:
    return "Date unknown" if isnan(day) else f"Day {day:.0f}"
