"""Worst grades and their shifts, for any graded domain."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan

import pandas as pd

from analytics.derive.measured import Measured, names_of_tests
from analytics.derive.measurement_text import short_name
from analytics.rows import each_row
from analytics.safety.worst_results import worst_after_baseline
from analytics.wording import listed
from reports.outputs.measurements.choices import Chosen, textbook_note
from reports.outputs.measurements.counts import (
    NOT_ASSESSED,
    OwnKeys,
    Shift,
    assessed_row,
    records_by_participant,
    shift_table,
    unassessed_rows,
)
from reports.results import NotAssessed, Row, Table, Tone
from reports.scope import Scope
from reports.summaries import group_columns, heading_row, in_columns

_GRADES = range(5)


def new_grades(scope: Scope, measured: Measured, lowest: int = 1) -> Table | NotAssessed:
    """Participants by their worst grade that is worse than at baseline, the gravest term first."""
    worst = _worst(scope, measured)
    if worst.empty:
        return nothing_graded(measured)
    new = worst[lowest <= worst.NEWGR]
    results = measured.results(scope.data).loc[new.NEWROW]
    order = new.groupby("TERM").NEWGR.agg(["max", "size"]).sort_values(["max", "size"], ascending=False)
    rows = []
    for term in order.index:
        own = (term == new.TERM).to_numpy()
        assessed = set(worst.USUBJID[(term == worst.TERM) & worst.GRADE.notna()])
        rows += _term_rows(scope, term, results[own].assign(NEWGR=new.NEWGR[own].to_numpy()), assessed)
    gaps = list(_gaps(scope, measured, worst))
    which = "a grade" if lowest == 1 else f"grade {lowest} or more that is"
    if gaps:
        none = [] if rows else [heading_row(f"No graded result has {which} worse than at baseline")]
        rows += [*none, heading_row("Not assessed: a result is missing or could not be graded"), *gaps]
    quiet = worst[worst.GRADE.notna() & ~worst.PARAMCD.isin(new.PARAMCD)].PARAMCD.unique()
    names = [short_name(name) for code, name in names_of_tests(scope.data, measured).items() if code in quiet]
    return Table(
        group_columns(scope, "Worst new grade"),
        tuple(rows),
        f"No {measured.noun} has {which} worse than at baseline.",
        (
            "Each participant counts once per term, at their worst grade after the first dose that is above their "
            "baseline's. Without a baseline, any grade counts.",
            *([f"Also graded, with nothing to show: {listed(names)}."] if names else []),
            *scale_notes(scope, measured, results),
        ),
    )


def grade_shifts(scope: Scope, chosen: Chosen) -> Table | NotAssessed:
    worst = _worst(scope, chosen.measured)
    worst = worst[chosen.code == worst.PARAMCD]
    if worst.empty:
        return NotAssessed(f"There is no result of {chosen.name} after the first dose.")
    results = chosen.measured.results(scope.data)
    baselines = chosen.results[chosen.results.KEY == chosen.results.BASEKEY]
    blocks = [
        (term, [*_baselines_alone(baselines, direction), *_shifts(own, results.loc[own.ROW])])
        for (term, direction), own in worst.groupby(["TERM", "DIRECTION"], sort=False)
    ]
    notes = (
        "The worst grade includes unscheduled visits. A baseline is graded against its reference range.",
        *scale_notes(scope, chosen.measured, results.loc[worst.ROW]),
    )
    return shift_table(scope, blocks, [*map(_category, _GRADES)], "Worst after the first dose", notes)


def grades_by_visit(scope: Scope, chosen: Chosen) -> Table:
    visits = in_columns(scope, chosen.visits)
    rows = []
    for point, results in visits.groupby("POINT", sort=False):
        rows.append(heading_row(point))
        for (grade, term), own in results.groupby(["ATOXGR", "ATOXDSC"]):
            label = f"{term}, grade {grade:.0f}" if grade else "Grade 0"
            rows.append(_graded(assessed_row(scope, label, records_by_participant(own)), int(grade)))
        rows += unassessed_rows(scope, set(results.USUBJID[results.ATOXGR.notna()]))
    notes = scale_notes(scope, chosen.measured, visits)
    return Table(group_columns(scope, chosen.name), tuple(rows), "There are no scheduled results.", notes)


def nothing_graded(measured: Measured) -> NotAssessed:
    return NotAssessed(
        f"These participants have no {measured.noun} after the first dose that the scale grades."
    )


def scale_notes(scope: Scope, measured: Measured, shown: pd.DataFrame) -> tuple[str, ...]:
    notes = [f"Scale: {measured.scale(scope.data.study).name}, from the numbers alone."]
    if len(assumed := shown.PARAM[shown.ASSUMED].unique()):
        notes.append(f"Where symptoms decide between two grades, the higher is given: {listed(assumed)}.")
    notes += textbook_note(shown)
    return tuple(notes)


def _worst(scope: Scope, measured: Measured) -> pd.DataFrame:
    worst = worst_after_baseline(scope.data, measured)
    return in_columns(scope, worst)


def _term_rows(scope: Scope, term: str, results: pd.DataFrame, assessed: set[str]) -> list[Row]:
    # Two tests can share a term, as pulse and heart rate do.
    results = results.sort_values("NEWGR", ascending=False, kind="stable").drop_duplicates("USUBJID")
    total = replace(
        assessed_row(scope, term, records_by_participant(results), assessed, indent=0), heading=True
    )
    return [
        total,
        *(
            _graded(assessed_row(scope, label, records_by_participant(own), assessed), int(grade))
            for grade, own in results.groupby("NEWGR", sort=False)
            for label in [_category(grade) + " if symptomatic" * bool(own.ASSUMED.all())]
        ),
    ]


def _graded(row: Row, grade: int) -> Row:
    """The label, which states the grade, takes its colour."""
    return replace(row, cells=(replace(row.cells[0], grade=grade or None), *row.cells[1:]))


def _gaps(scope: Scope, measured: Measured, worst: pd.DataFrame) -> Iterator[Row]:
    """Those without any graded result, then by test those of the others whose worst grade is not known."""
    tested = set(worst.USUBJID)
    yield from unassessed_rows(scope, tested, f"No {measured.noun} after the first dose")
    results = measured.results(scope.data)
    gradable = results.USUBJID.isin(tested) & results.GRADABLE
    unsettled = gradable & results.POSTFL & results.DONE & (results.ATOXGR.isna() | results.GRADE_OPEN)
    ungraded = {code: records_by_participant(own) for code, own in results[unsettled].groupby("PARAMCD")}
    graded, present = (
        set(results.PARAMCD[gradable].unique()),
        set(zip(worst.USUBJID, worst.PARAMCD, strict=True)),
    )
    for code, name in names_of_tests(scope.data, measured).items():
        absent: OwnKeys = {who: [] for who in tested if (who, code) not in present}
        if code in graded and (found := absent | ungraded.get(code, {})):
            yield assessed_row(scope, name, found, tone=Tone.UNKNOWN)


def _baselines_alone(baselines: pd.DataFrame, direction: str) -> Iterator[Shift]:
    grades = baselines["GRADEH" if direction == "high" else "GRADEL"]
    for participant, grade, key in zip(baselines.USUBJID, grades, baselines.KEY, strict=True):
        yield Shift(participant, _category(grade), NOT_ASSESSED, (key,))


def _shifts(worst: pd.DataFrame, results: pd.DataFrame) -> Iterator[Shift]:
    records = records_by_participant(results)
    for own, baseline in zip(each_row(worst), results.BASEKEY, strict=True):
        after = NOT_ASSESSED if own.INCOMPLETE and not own.GRADE > 0 else _category(own.GRADE)
        yield Shift(
            own.USUBJID, _category(own.BASEGR), after, (*filter(None, [baseline]), *records[own.USUBJID])
        )


def _category(grade: float) -> str:
    return NOT_ASSESSED if isnan(grade) else f"Grade {grade:.0f}"
