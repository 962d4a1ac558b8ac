"""The Labs section."""

from functools import partial

import pandas as pd

from analytics.derive.labs import URINALYSIS
from analytics.derive.measured import LABS, Measured
from analytics.rows import each_row
from analytics.safety.shifts import LOW_AND_HIGH, consecutive_shifts, range_shifts
from analytics.wording import number, term
from reports.catalogue import Result, Section, output
from reports.outputs.measurements import plots
from reports.outputs.measurements.choices import Chosen, any_test, graded_tests, per_test_output
from reports.outputs.measurements.counts import (
    NOT_ASSESSED,
    Shift,
    assessed_row,
    records_by_participant,
    shift_table,
    unassessed_rows,
)
from reports.outputs.measurements.grade_tables import grade_shifts, new_grades
from reports.outputs.measurements.listings import all_results, selected_results
from reports.outputs.measurements.participant_lines import participant_lines
from reports.outputs.measurements.statistics import statistics_by_visit
from reports.results import NotAssessed, Table
from reports.scope import Scope
from reports.summaries import group_columns, heading_row, in_columns

_output = partial(output, section=Section.LABS, needs=("lb",))
_detail = partial(_output, detail=True)
_per_test = partial(per_test_output, LABS, Section.LABS)
_RANGE_CATEGORIES = ("LOW", "NORMAL", "HIGH", LOW_AND_HIGH, "ABNORMAL")
_MOST_CATEGORIES = 10
_OUTSIDE = ("LOW", "HIGH", "ABNORMAL")


@_output("lab-grades", "Laboratory grades that worsened", order=10)
def lab_grades(scope: Scope) -> Result:
    return new_grades(scope, LABS)


@_detail("lab-new-grade-3", "New grade 3 or 4", order=40)
def new_grade_3(scope: Scope) -> Result:
    return new_grades(scope, LABS, lowest=3)


def lab_range_shifts(scope: Scope, chosen: Chosen) -> Result:
    results = in_columns(scope, chosen.results)
    shifts = [
        Shift(shift.USUBJID, _category(shift.FROM), _category(shift.TO), shift.RECORDS)
        for shift in each_row(range_shifts(results))
    ]
    used = _RANGE_CATEGORIES if (results.ANRIND == "ABNORMAL").any() else _RANGE_CATEGORIES[:-1]
    note = "Includes unscheduled visits. A result at a limit is normal."
    return shift_table(
        scope, [(chosen.name, shifts)], [*map(_category, used)], "After the first dose", (note,)
    )


def lab_consecutive_shifts(scope: Scope, chosen: Chosen) -> Result:
    steps = consecutive_shifts(chosen.visits).rename(columns={"RECORDS": "KEYS"})
    rows = []
    for point, own in in_columns(scope, steps).groupby("POINT", sort=False):
        known = own[(own.FROM != "") & (own.TO != "")]
        rows.append(heading_row(point))
        rows += [
            assessed_row(scope, f"{_category(before)} to {after.lower()}", records_by_participant(same))
            for (before, after), same in known.groupby(["FROM", "TO"])
        ]
        rows += unassessed_rows(scope, set(known.USUBJID))
    note = "Each step is from the participant's previous scheduled result, the first from baseline."
    return Table(
        group_columns(scope, chosen.name),
        tuple(rows),
        "There is no scheduled result after the first dose.",
        (note,),
    )


def _judged(scope: Scope) -> bool:
    return bool((scope.data.table("lb", "LBCLSIG").LBCLSIG != "").any())


@_detail("lab-significant", "Clinically significant results", order=110)
def significant_results(scope: Scope) -> Result:
    if not _judged(scope):
        return NotAssessed("The laboratory data do not say which results are clinically significant.")
    return selected_results(
        scope, LABS, lambda results: results.CLSIG, "No result was judged clinically significant."
    )


def significance_shifts(scope: Scope, chosen: Chosen) -> Result:
    words = {False: "Not significant", True: "Clinically significant"}
    visits = in_columns(scope, chosen.visits)
    before = dict(zip(visits.USUBJID[~visits.POSTFL], visits.CLSIG[~visits.POSTFL].map(words), strict=True))
    blocks = [
        (
            point,
            [
                Shift(row.USUBJID, before.get(row.USUBJID, NOT_ASSESSED), words[row.CLSIG], (row.KEY,))
                for row in each_row(own)
            ],
        )
        for point, own in visits[visits.POSTFL].groupby("POINT", sort=False)
    ]
    return shift_table(scope, blocks, list(words.values()), f"{chosen.name} at the visit")


def _word_tests(measured: Measured, scope: Scope) -> dict[str, str]:
    """Urine tests and any other whose results are words, but not those with too many results to count."""
    results = measured.of(scope.data, scope.participants)
    worded = results.PARAMCD[results.DONE & results.LEAST.isna() & ~results.GRADABLE].unique()
    urine = results[results.DONE & (results.PANEL == URINALYSIS)].groupby("PARAMCD").AVAL.nunique()
    codes = {*worded, *urine.index[urine <= _MOST_CATEGORIES]}
    return {code: name for code, name in any_test(measured, scope).items() if code in codes}


def qualitative_results(scope: Scope, chosen: Chosen) -> Result:
    visits = in_columns(scope, chosen.visits)
    answers = visits.AVALC.str.upper().map(term).where(visits.AVALC != "", visits.AVAL.map(number))
    rows = []
    for point, own in visits.assign(ANSWER=answers).groupby("POINT", sort=False):
        rows.append(heading_row(point))
        rows += [
            assessed_row(scope, answer, records_by_participant(same))
            for answer, same in own.groupby("ANSWER")
        ]
        rows += unassessed_rows(scope, set(own.USUBJID))
    return Table(group_columns(scope, chosen.name), tuple(rows), "There is no scheduled result.")


@_detail("lab-out-of-range", "Results outside the reference range", order=140)
def out_of_range(scope: Scope) -> Result:
    return selected_results(
        scope,
        LABS,
        lambda results: results.ANRIND.isin(_OUTSIDE) | (results.ATOXGR > 0),
        "No result that has a reference range is outside it.",
    )


@_detail("lab-ungraded", "Results that could not be graded", order=150)
def ungraded(scope: Scope) -> Result:
    return selected_results(scope, LABS, _lacks_grade, "Every result that the scale covers has a grade.")


def _lacks_grade(results: pd.DataFrame) -> pd.Series:
    return results.GRADABLE & (results.ATOXGR.isna() | results.GRADE_OPEN)


def _category(indicator: str) -> str:
    return indicator.capitalize() or NOT_ASSESSED


_per_test("lab-lines", "Each participant over time", 20, participant_lines)
_per_test("lab-grade-shifts", "Shift from baseline to worst grade", 30, grade_shifts, graded_tests)
_per_test("lab-by-visit", "Values and changes by visit", 50, statistics_by_visit, detail=True)
_per_test("lab-mean-change", "Mean change from baseline", 60, plots.mean_changes, detail=True)
_per_test("lab-boxes", "Box plots by visit", 70, plots.box_plots, detail=True)
_per_test(
    "lab-shift-scatter",
    "Baseline against the highest and lowest result",
    80,
    plots.shift_scatter,
    detail=True,
)
_per_test(
    "lab-range-shifts", "Shift against the reference range", 90, lab_range_shifts, any_test, detail=True
)
_per_test(
    "lab-consecutive-shifts",
    "Shifts between consecutive time points",
    100,
    lab_consecutive_shifts,
    any_test,
    detail=True,
)
_per_test(
    "lab-significance-shifts",
    "Shift in clinical significance",
    120,
    significance_shifts,
    any_test,
    applies=_judged,
    detail=True,
)
_per_test(
    "lab-qualitative",
    "Urinalysis and other qualitative results",
    130,
    qualitative_results,
    _word_tests,
    detail=True,
)
_per_test("lab-listing", "All results of a test", 160, all_results, any_test, detail=True)
