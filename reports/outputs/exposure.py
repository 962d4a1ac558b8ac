"""Doses received, their changes, and background treatment apart from the study treatment."""

from dataclasses import replace
from typing import Any

import pandas as pd

from analytics.derive.exposure import exposure, numbered_doses, stepped_doses
from analytics.derive.record_text import frequency_text
from analytics.derive.terms import one_spelling
from analytics.wording import MISSING, as_collected, quantity, term
from reports.catalogue import Section, output
from reports.listings import Fields, day_cell, listed_records, listing, number_cell
from reports.results import Cell, Row, Table
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    count_row,
    counts,
    decimals_of,
    group_columns,
    heading_row,
    in_columns,
    median_row,
    statistic_rows,
    unknown_row,
)

_BLINDED = "Blinded: treatments and amounts are withheld, and active treatment and placebo are pooled."


@output("exposure", "Exposure to study treatment", Section.EXPOSURE, 10, needs=("ex",))
def study_treatment(scope: Scope) -> Table:
    return _summary(scope, background=False)


def _has_background(scope: Scope) -> bool:
    return bool(in_columns(scope, numbered_doses(scope.data)).BACKGROUND.any())


@output("exposure-background", "Background treatment", Section.EXPOSURE, 40, applies=_has_background)
def background_treatment(scope: Scope) -> Table:
    return _summary(scope, background=True)


def _treatments(scope: Scope) -> dict[str, str]:
    return {"study": "Study treatment"} | (
        {"background": "Background treatment"} if _has_background(scope) else {}
    )


@output(
    "exposure-statistics",
    "Exposure: all statistics",
    Section.EXPOSURE,
    45,
    needs=("ex",),
    choices=_treatments,
    detail=True,
)
def all_statistics(scope: Scope) -> Table:
    return _summary(scope, background=scope.choice == "background", in_full=True)


@output("dose-changes", "Dose modifications and their reasons", Section.EXPOSURE, 20, needs=("ex",))
def modifications(scope: Scope) -> Table:
    records = in_columns(scope, numbered_doses(scope.data))
    rows: list[Row] = []
    for background, changed in records[records.CHANGE != ""].groupby("BACKGROUND"):
        name = "background treatment" if background else "study treatment"
        rows += [
            count_row(scope, f"Any modification of {name}", changed),
            *category_rows(scope, changed, changed.CHANGE),
            _number_row(scope, "Modified doses in all", changed),
            heading_row("Reason"),
            *category_rows(scope, changed, one_spelling(changed.EXADJ).replace("", "Not recorded")),
        ]
    has_reasons = scope.data.delivered("ex", "EXADJ") or scope.data.delivered("ex", "EXOCCUR")
    if not rows and records.EXDOSE.isna().all() and not has_reasons:
        rows = [unknown_row(scope, "Any modification")]
    footnotes = (
        "Reduced: less than the dose before. Adjusted: any other record with a reason for a change.",
        *(
            ("Blinded: amounts are withheld, so a change shows only if its reason does.",)
            if scope.data.blinded
            else ()
        ),
    )
    return Table(
        group_columns(scope, "Participants"), tuple(rows), "No modified dose is recorded.", footnotes
    )


def _has_steps(scope: Scope) -> bool:
    stepped = [level.id for level in scope.data.study.dose_levels if level.steps]
    return not scope.data.blinded and bool(
        in_columns(scope, numbered_doses(scope.data)).LEVEL.isin(stepped).any()
    )


@output("step-doses", "Priming and target doses", Section.EXPOSURE, 30, needs=("ex",), applies=_has_steps)
def step_doses(scope: Scope) -> Table:
    given = in_columns(scope, stepped_doses(scope.data))
    steps = max((len(scope.data.study.level(level).steps) for level in given.LEVEL.unique()), default=0)
    rows = [
        count_row(scope, f"Received priming dose {step}", given[step == given.STEP])
        for step in range(1, steps + 1)
    ]
    at_target = given[given.TARGET].drop_duplicates("USUBJID")
    rows += [
        count_row(scope, "Reached the target dose", at_target),
        median_row(scope, "Days after the first dose, median (range)", at_target, "DAYS"),
    ]
    return Table(group_columns(scope, "Participants"), tuple(rows), "")


@output(
    "exposure-by-participant",
    "Exposure of each participant",
    Section.EXPOSURE,
    50,
    needs=("ex",),
    detail=True,
)
def by_participant(scope: Scope) -> Table:
    fields: Fields = {
        "Treatment": lambda row: row.TREATMENT,
        "Doses": lambda row: number_cell(row.DOSES),
        "Cycles": lambda row: number_cell(row.CYCLES),
        "Days": lambda row: number_cell(row.DAYS),
        "Total received": lambda row: _amount(row.TOTAL, row),
        "Total planned": lambda row: _amount(row.PLANNED, row),
        "Relative dose intensity (%)": lambda row: number_cell(row.RELATIVE, 1),
    }
    rows = listed_records(scope, exposure(scope.data))
    return listing(rows, fields, "No dose was given.", (_BLINDED,) if scope.data.blinded else ())


@output("dosing-listing", "Listing of doses", Section.EXPOSURE, 60, needs=("ex",), detail=True)
def dosing_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Treatment": lambda dose: dose.TREATMENT + (" (background)" if dose.BACKGROUND else ""),
        "Visit": lambda dose: term(dose.VISIT),
        "Start": lambda dose: as_collected(dose.EXSTDTC),
        "Day": lambda dose: day_cell(dose.EXSTDTC, dose.ASTDY),
        "End": lambda dose: as_collected(dose.EXENDTC),
        "Dose": lambda dose: _amount(dose.EXDOSE, dose),
        "Frequency": lambda dose: frequency_text(dose.EXDOSFRQ).capitalize(),
        "Form": lambda dose: term(dose.EXDOSFRM),
        "Route": lambda dose: term(dose.EXROUTE),
        "Modification": lambda dose: dose.CHANGE,
        "Reason": lambda dose: term(dose.EXADJ),
    }
    records = listed_records(scope, numbered_doses(scope.data)).sort_values("USUBJID", kind="stable")
    return listing(records, fields, "No dose was given.", (_BLINDED,) if scope.data.blinded else ())


def _number_row(scope: Scope, label: str, records: pd.DataFrame) -> Row:
    cells = (replace(c, text=str(len(c.records)), value=len(c.records)) for c in counts(scope, records))
    return Row((Cell(label), *cells))


def _amount(value: float, record: Any) -> str:
    return MISSING if pd.isna(value) else quantity(value, record.EXDOSU)


def _summary(scope: Scope, background: bool, in_full: bool = False) -> Table:
    received = in_columns(scope, exposure(scope.data))
    received = received[background == received.BACKGROUND]
    rows: list[Row] = []
    for (name, unit), same in received.groupby(["TREATMENT", "EXDOSU"]):
        rows.append(Row(count_row(scope, str(name), same).cells, heading=True))
        for column, label in _measures(same, str(unit)).items():
            if in_full:
                decimals = 0 if column == "RELATIVE" else decimals_of(same[column], 1)
                rows += [heading_row(label, 1), *statistic_rows(scope, same, column, decimals, 2)]
            else:
                rows.append(median_row(scope, label, same, column))
        if in_full:
            cycles = range(2, int(same.CYCLES.fillna(0).max()) + 1)
            rows += [
                count_row(scope, f"Dosed in {n} or more cycles", same[n <= same.CYCLES], 1) for n in cycles
            ]
    footnotes = [] if in_full else ["Figures are medians, with the range where participants differ."]
    if scope.data.blinded:
        footnotes.append(_BLINDED)
    if received.RELATIVE.notna().any():
        footnotes.append(
            "Relative dose intensity: the amount received, of that due at the participant's dose level."
        )
    if received.DOSES.isna().any():
        footnotes.append("Doses are not counted where a record spans several days without a known frequency.")
    return Table(group_columns(scope, "Treatment"), tuple(rows), "No dose was given.", tuple(footnotes))


def _measures(received: pd.DataFrame, unit: str) -> dict[str, str]:
    """What is worth summarising: a single dose has no duration, and placebo no amount."""
    measures = {"DOSES": "Doses", "CYCLES": "Cycles"}
    if (received.DAYS > 1).any():
        measures["DAYS"] = "Duration (days)"
    if (received.TOTAL > 0).any():
        measures |= {
            "TOTAL": f"Total received ({unit or 'no unit'})",
            "PLANNED": f"Total planned ({unit})",
            "INTENSITY": f"Dose intensity ({unit or 'amount'} per week)",
            "RELATIVE": "Relative dose intensity (%)",
        }
    return {column: label for column, label in measures.items() if received[column].notna().any()}
