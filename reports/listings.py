"""Listings: one row per record, led by its participant."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from analytics.dates import WHOLE_DATE
from analytics.derive.record_text import grade_text
from analytics.rows import each_row
from analytics.wording import MISSING, as_collected, fixed
from reports.results import Cell, Column, Row, Table, Tone, participant_cell
from reports.scope import Scope

Fields = Mapping[str, Callable[[Any], str | Cell]]


def listed_records(scope: Scope, records: pd.DataFrame) -> pd.DataFrame:
    return records[records.USUBJID.isin(scope.participants)]


def listing(records: pd.DataFrame, fields: Fields, empty: str, footnotes: tuple[str, ...] = ()) -> Table:
    """`fields` maps each heading to a record's cell. A column with nothing in it is left out."""
    rows = list(each_row(records))
    several_cohorts = "COHORT" in records and records.COHORT.nunique() > 1
    shown: Fields = {"Cohort": lambda record: record.COHORT, **fields} if several_cohorts else fields
    columns = {"Participant": [participant_cell(record.USUBJID, (record.KEY,)) for record in rows]}
    for title, field in shown.items():
        cells = [cell if isinstance(cell, Cell) else Cell(cell) for cell in map(field, rows)]
        if not rows or any(cell.text not in ("", MISSING) for cell in cells):
            columns[title] = cells
    return Table(
        tuple(Column(title, numeric=_is_numeric(cells)) for title, cells in columns.items()),
        tuple(map(Row, zip(*columns.values(), strict=True))),
        empty,
        footnotes,
        listing=True,
    )


def number_cell(value: float, decimals: int = 0) -> Cell:
    return Cell(fixed(value, decimals), None if pd.isna(value) else float(value))


def day_cell(collected: str, study_day: float) -> Cell:
    """The study day, which a partial date does not have."""
    return number_cell(study_day if len(collected) >= WHOLE_DATE else float("nan"))


def end_date(collected: str, ongoing: bool) -> str:
    return "Ongoing" if ongoing else as_collected(collected)


def grade_cell(grade: float) -> Cell:
    text = grade_text(grade).capitalize()
    return Cell(text, tone=Tone.UNKNOWN) if pd.isna(grade) else Cell(text, grade=int(grade))


def yes_or_no(flag: bool) -> str:
    return "Yes" if flag else "No"


def _is_numeric(cells: list[Cell]) -> bool:
    return any(cell.value is not None for cell in cells)
