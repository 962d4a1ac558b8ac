"""The first screen's grid: each participant's worst grade in each kind of safety data."""

from collections.abc import Callable
from dataclasses import replace
from math import isnan
from typing import Any

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.measured import ECG, LABS, VITALS, Measured
from analytics.derive.measurement_text import short_name
from analytics.grading.analytes import analytes
from analytics.grading.scale import SEVERE_GRADE
from analytics.narrative.story import reasons_for_narratives
from analytics.rows import each_row, grouped
from analytics.safety.liver import hys_law_cases
from analytics.safety.worst_results import worst_after_baseline
from analytics.wording import listed
from reports.catalogue import Section, output
from reports.outputs.measurements.counts import UNKNOWN, records_by_participant
from reports.results import Cell, Column, Row, Table, Tone, participant_cell
from reports.scope import Scope

_ORGANS = ("Liver", "Kidney")
_SCROLLS_PAST = 20
_HOW = (
    "The worst grade after the first dose, the gravest participant first. Labs leaves out liver and kidney."
)
_SIGNS = {
    " +": "+1: one more term has that grade.",
    "†": "† No worse than at baseline.",
    "‡": "‡ Some records could not be graded, so the grade may be higher.",
}


@output("worst-grades", "Worst grade of each participant", Section.SUMMARY, 50)
def worst_grades(scope: Scope) -> Table:
    panels = {code: analyte.panel for code, analyte in analytes("lb").items() if analyte.panel in _ORGANS}
    outcomes = reasons_for_narratives(scope.data, scope.record, scope.participants)
    columns = {
        "Events": _with_outcomes(_event_cells(scope), outcomes),
        "Labs": _result_cells(scope, LABS, lambda tests: ~tests.isin(panels)),
        "Liver": _with_hys_law(scope, _result_cells(scope, LABS, lambda tests: tests.map(panels) == "Liver")),
        "Kidney": _result_cells(scope, LABS, lambda tests: tests.map(panels) == "Kidney"),
        "Vital signs": _result_cells(scope, VITALS, pd.Series.notna),
        "ECG": _result_cells(scope, ECG, pd.Series.notna),
    }
    rows = [
        Row((participant_cell(participant), *(cells.get(participant, UNKNOWN) for cells in columns.values())))
        for participant in scope.participants
    ]
    rows.sort(key=lambda row: sorted(map(_gravity, row.cells), reverse=True), reverse=True)
    rows.sort(key=lambda row: "death" not in outcomes.get(row.cells[0].text, ()))
    written = " ".join(cell.text for row in rows for cell in row.cells)
    signs = " ".join(meaning for sign, meaning in _SIGNS.items() if sign in written)
    notes = (_HOW, signs) if signs else (_HOW,)
    titles = tuple(map(Column, ("Participant", *columns)))
    return Table(titles, tuple(rows), "Nobody has been dosed yet.", notes, listing=len(rows) > _SCROLLS_PAST)


def _event_cells(scope: Scope) -> dict[str, Cell]:
    if not scope.data.has("ae"):
        return {}
    events = adverse_events(scope.data)
    events = events[events.TRTEMFL & events.USUBJID.isin(scope.participants)]
    cells = dict.fromkeys(scope.participants, Cell("None", 0, grade=0))
    for participant, own in grouped(
        each_row(events[["USUBJID", "KEY", "TERM", "RULEGR"]]), "USUBJID"
    ).items():
        grade = max((event.RULEGR for event in own if not isnan(event.RULEGR)), default=0)
        worst = [event for event in own if grade == event.RULEGR or isnan(event.RULEGR)]
        names = [event.TERM for event in worst if grade == event.RULEGR]
        incomplete = len(names) < len(worst)
        cells[participant] = _cell(
            participant, grade, names, [event.KEY for event in worst], incomplete, False
        )
    return cells


def _with_outcomes(cells: dict[str, Cell], outcomes: dict[str, list[str]]) -> dict[str, Cell]:
    """A death, serious event, DLT or discontinuation need not come with a high grade, or with any event."""
    for participant, reasons in outcomes.items():
        cell, told = cells.get(participant, UNKNOWN), listed(reasons)
        rest = "" if cell.grade == 0 else f". {cell.text}"
        cells[participant] = _alerted(replace(cell, text=f"{told[0].upper()}{told[1:]}{rest}"), participant)
    return cells


def _alerted(cell: Cell, participant: str) -> Cell:
    grade = cell.grade if (cell.grade or 0) >= SEVERE_GRADE else None
    return replace(cell, participants=(participant,), grade=grade, tone=Tone.ALERT)


def _result_cells(
    scope: Scope, measured: Measured, chooses: Callable[[pd.Series], pd.Series]
) -> dict[str, Cell]:
    worst = worst_after_baseline(scope.data, measured)
    worst = worst[worst.USUBJID.isin(scope.participants) & chooses(worst.TEST)]
    highest = worst.GRADE.fillna(0).groupby(worst.USUBJID).transform("max")
    worst = worst[(highest == worst.GRADE) | worst.INCOMPLETE].assign(HIGHEST=highest)
    results = measured.results(scope.data).loc[worst.ROW]
    worst, records = worst.assign(ASSUMED=results.ASSUMED.to_numpy()), records_by_participant(results)
    cells = {}
    for participant, own in grouped(each_row(worst), "USUBJID").items():
        grade = own[0].HIGHEST
        at_worst = sorted(
            (row for row in own if grade == row.GRADE), key=lambda row: (row.ASSUMED, -row.NEWGR)
        )
        names = [_name(row, measured) for row in at_worst]
        unchanged = all(grade > row.NEWGR for row in at_worst)
        cells[participant] = _cell(
            participant, grade, names, records[participant], any(row.INCOMPLETE for row in own), unchanged
        )
    return cells


def _name(worst: Any, measured: Measured) -> str:
    """`ALT` where the test has a short name, else the term."""
    short = short_name(worst.PARAM)
    name = short if short != worst.PARAM or measured is ECG else worst.TERM
    return f"{name} if symptomatic" if worst.ASSUMED else name


def _cell(
    participant: str, grade: float, names: list[str], records: list[str], incomplete: bool, unchanged: bool
) -> Cell:
    cell = Cell("Grade 0", grade, (participant,), tuple(dict.fromkeys(records)), int(grade))
    if grade == 0:
        return (
            replace(cell, text="Not fully assessed", value=None, grade=None, tone=Tone.UNKNOWN)
            if incomplete
            else cell
        )
    first, *others = dict.fromkeys(names)
    more = f" +{len(others)}" if others else ""
    return replace(cell, text=f"Grade {grade:.0f}{'†' * unchanged}{'‡' * incomplete}: {first}{more}")


def _with_hys_law(scope: Scope, cells: dict[str, Cell]) -> dict[str, Cell]:
    """A case can have low grades, since a high baseline lowers them."""
    for case in each_row(hys_law_cases(scope.data)):
        if case.USUBJID in scope.participants:
            cell = cells.get(case.USUBJID, UNKNOWN)
            cells[case.USUBJID] = replace(
                _alerted(cell, case.USUBJID),
                text=f"{cell.text.partition(':')[0]}: potential Hy's law",
                records=tuple(dict.fromkeys(case.RECORDS + cell.records)),
            )
    return cells


def _gravity(cell: Cell) -> float:
    """An alert ranks with grade 4, and what is unknown above what is known to be normal."""
    return max(cell.grade or 0, {Tone.ALERT: 4, Tone.UNKNOWN: 0.5}.get(cell.tone, 0))
