"""Listings of results, with dates as collected."""

from collections.abc import Callable
from math import isnan
from typing import Any

import pandas as pd

from analytics.derive.measured import LABS, Measured, comparable
from analytics.derive.measurement_text import point_text, range_text, result_grade_text, result_text
from analytics.derive.results.values import keys_of
from analytics.gate.cases import dlt_records
from analytics.rows import each_row
from analytics.wording import MISSING, as_collected, capitalised, number
from reports.listings import listed_records
from reports.outputs.measurements.choices import Chosen
from reports.results import Cell, Column, NotAssessed, Row, Table, Tone, participant_cell
from reports.scope import Scope


def all_results(scope: Scope, chosen: Chosen) -> Table:
    """One test's records in their own units, those that were not done included."""
    results = chosen.measured.of(scope.data, scope.participants)
    if not (chosen.code == results.PARAMCD).any() and chosen.measured is LABS:
        calculated = comparable(scope.data, LABS)
        results = listed_records(scope, calculated)
    return measurement_listing(
        scope, results[chosen.code == results.PARAMCD], f"There is no result of {chosen.name}."
    )


def selected_results(
    scope: Scope, measured: Measured, select: Callable[[pd.DataFrame], pd.Series], empty: str
) -> Table | NotAssessed:
    results = measured.of(scope.data, scope.participants)
    if not results.DONE.any():
        return NotAssessed(f"These participants have no {measured.noun}.")
    return measurement_listing(scope, results[select(results)], empty)


def measurement_listing(scope: Scope, results: pd.DataFrame, empty: str) -> Table:
    """Columns in which no row has anything to say are left out."""
    in_dlt = dlt_records(scope.data, scope.record.verdicts)
    records = list(each_row(results.assign(DLT=results.KEY.isin(in_dlt))))
    written = {column: [write(record) for record in records] for column, write in _COLUMNS.items()}
    filled = {
        column: cells for column, cells in written.items() if not cells or any(cell.text for cell in cells)
    }
    rows = tuple(Row(cells) for cells in zip(*filled.values(), strict=True))
    return Table(tuple(filled), rows, empty, listing=True)


def _figure(value: float, signed: bool = False) -> Cell:
    if isnan(value):
        return Cell("")
    return Cell(f"{'+' if signed and value > 0 else ''}{number(value)}", value)


def _visit(record: Any) -> Cell:
    position = "" if record.POS.lower() in record.ATPT.lower() else record.POS.lower()
    return Cell(point_text(record.AVISIT, record.ATPT, position))


def _flags(record: Any) -> Cell:
    flags = (
        "" if record.ANRIND == "NORMAL" else record.ANRIND.lower(),
        "clinically significant" if record.CLSIG else "",
        "part of a DLT" if record.DLT else "",
        "baseline" if record.KEY == record.BASEKEY else "",
    )
    return Cell(capitalised(", ".join(filter(None, flags))))


def _grade(record: Any) -> Cell:
    text = result_grade_text(record).capitalize()
    if isnan(record.ATOXGR):
        return Cell(text, tone=Tone.UNKNOWN if text else Tone.PLAIN)
    return Cell(text, record.ATOXGR, grade=int(record.ATOXGR) or None)


_COLUMNS: dict[Column, Callable[[Any], Cell]] = {
    Column("Participant"): lambda record: participant_cell(record.USUBJID, keys_of(record)),
    Column("Test"): lambda record: Cell(record.PARAM),
    Column("Visit"): _visit,
    Column("Date"): lambda record: Cell(as_collected(record.DTC) if record.DTC else MISSING),
    Column("Day", numeric=True): lambda record: _figure(record.ADY),
    Column("Result", numeric=True): lambda record: Cell(result_text(record), _figure(record.AVAL).value),
    Column("Range", numeric=True): lambda record: Cell(range_text(record)),
    Column("Flag"): _flags,
    Column("Grade"): _grade,
    Column("Change", numeric=True): lambda record: _figure(record.CHG, signed=True),
    Column("Change (%)", numeric=True): lambda record: _figure(round(record.PCHG, 1), signed=True),
    Column("Note"): lambda record: Cell(record.NOTE),
}
