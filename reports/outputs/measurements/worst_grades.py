"""The first screen's grid: each participant's worst grade in each kind of safety data."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from analytics.derive.measured import ECG, LABS, VITALS, Measured
from analytics.grading.analytes import analytes
from analytics.grading.scale import SEVERE_GRADE
from analytics.narrative.story import DISCONTINUATION, reasons_for_narratives
from analytics.rows import each_row
from analytics.safety.liver import hys_law_cases
from analytics.safety.worst_grades import WorstGrade, worst_of_events, worst_of_results
from analytics.wording import capitalised, listed
from reports.catalogue import Section, output
from reports.outputs.measurements.counts import UNKNOWN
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
    without = dict.fromkeys(scope.participants, Cell("None", 0, grade=0))
    return without | {
        who: _cell(who, worst) for who, worst in worst_of_events(scope.data, scope.participants).items()
    }


def _result_cells(
    scope: Scope, measured: Measured, chooses: Callable[[pd.Series], pd.Series]
) -> dict[str, Cell]:
    found = worst_of_results(scope.data, measured, scope.participants, chooses)
    return {who: _cell(who, worst) for who, worst in found.items()}


def _cell(participant: str, worst: WorstGrade) -> Cell:
    if worst.grade == 0 and worst.incomplete:
        return Cell("Not fully assessed", None, (participant,), worst.records, tone=Tone.UNKNOWN)
    text = f"Grade {worst.grade:.0f}"
    if worst.grade:
        first, *others = worst.names
        text += f"{'†' * worst.unchanged}{'‡' * worst.incomplete}: {first}" + (
            f" +{len(others)}" if others else ""
        )
    return Cell(text, worst.grade, (participant,), worst.records, int(worst.grade))


def _with_outcomes(cells: dict[str, Cell], outcomes: dict[str, list[str]]) -> dict[str, Cell]:
    """A death, serious event, DLT or discontinuation need not come with a high grade, or with any event."""
    for participant, reasons in outcomes.items():
        cell, told = cells.get(participant, UNKNOWN), listed(reasons)
        rest = "" if cell.grade == 0 else f". {cell.text}"
        cell = replace(cell, text=f"{capitalised(told)}{rest}")
        cells[participant] = cell if reasons == [DISCONTINUATION] else _alerted(cell, participant)
    return cells


def _alerted(cell: Cell, participant: str) -> Cell:
    grade = cell.grade if (cell.grade or 0) >= SEVERE_GRADE else None
    return replace(cell, participants=(participant,), grade=grade, tone=Tone.ALERT)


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
