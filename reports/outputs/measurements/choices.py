"""The tests that a per-test output offers, the most noteworthy first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from analytics.derive.measured import Measured, comparable, names_of_tests
from analytics.derive.measurement_text import unit_text
from analytics.safety.by_visit import by_visit, series_of
from analytics.study_data import StudyData, derived
from reports.catalogue import Result, Section, output
from reports.results import NotAssessed
from reports.scope import Scope

_POSITION = "|"


@dataclass(frozen=True)
class Chosen:
    """One test, in one position if it was taken in several."""

    data: StudyData
    measured: Measured
    code: str
    position: str | None

    @property
    def name(self) -> str:
        name = names_of_tests(self.data, self.measured)[self.code]
        return name if self.position is None else f"{name}, {self.position.lower() or 'position not given'}"

    @property
    def results(self) -> pd.DataFrame:
        return series_of(self.data, self.measured, self.code, self.position)

    @property
    def visits(self) -> pd.DataFrame:
        return by_visit(self.data, self.measured, self.code, self.position)

    def with_unit(self, text: str) -> str:
        unit = unit_text(self.results.AVALU.iloc[0])
        return f"{text} ({unit})" if unit else text


def any_test(measured: Measured, scope: Scope) -> dict[str, str]:
    return _choices(scope.data, measured, scope.participants, "DONE", False)


def graded_tests(measured: Measured, scope: Scope, by_position: bool = False) -> dict[str, str]:
    return _choices(scope.data, measured, scope.participants, "GRADABLE", by_position)


def numeric_tests(measured: Measured, scope: Scope) -> dict[str, str]:
    return _choices(scope.data, measured, scope.participants, "NUMERIC", True)


def per_test_output(
    measured: Measured,
    section: Section,
    id: str,
    title: str,
    order: int,
    draw: Callable[[Scope, Chosen], Result],
    tests: Callable[[Measured, Scope], dict[str, str]] = numeric_tests,
    *,
    applies: Callable[[Scope], bool] | None = None,
    detail: bool = False,
) -> None:
    """Register an output that is drawn for one of these `tests` at a time."""

    @output(
        id,
        title,
        section,
        order,
        needs=(measured.domain,),
        applies=applies,
        choices=partial(tests, measured),
        detail=detail,
    )
    def compute(scope: Scope) -> Result:
        choice, known = scope.choice or "", names_of_tests(scope.data, measured)
        code, _, position = choice.rpartition(_POSITION)
        if choice and choice in known:
            return draw(scope, Chosen(scope.data, measured, choice, None))
        if code and code in known:
            return draw(scope, Chosen(scope.data, measured, code, position))
        return NotAssessed(f"These participants have no {measured.noun} that this can show.")


def textbook_note(results: pd.DataFrame) -> list[str]:
    used = "TEXTBOOK" in results and results.TEXTBOOK.any()
    return ["Some results came without a reference range and were given a textbook's."] if used else []


@derived
def _choices(
    data: StudyData, measured: Measured, participants: tuple[str, ...], needed: str, by_position: bool
) -> dict[str, str]:
    results = comparable(data, measured)
    results = results.assign(NUMERIC=results.AVAL.notna())
    rows = results.loc[
        results[needed] & results.USUBJID.isin(participants),
        ["PARAMCD", "POS", "POSTFL", "ATOXGR", "NEWL", "NEWH", "ANRIND", "BNRIND", "ASSUMED"],
    ]
    new = rows.NEWL | rows.NEWH
    weights = pd.DataFrame(
        {
            "GRADE": rows.ATOXGR.where(new, 0).mask(rows.ASSUMED & new, 1),
            "NEW": new,
            "LEFT_RANGE": rows.POSTFL & ~rows.ANRIND.isin(("", "NORMAL")) & (rows.ANRIND != rows.BNRIND),
        }
    )
    by_test = weights.groupby(rows.PARAMCD).agg({"GRADE": "max", "NEW": "sum", "LEFT_RANGE": "sum"})
    usual = [code for code in names_of_tests(data, measured) if code in by_test.index]
    codes = by_test.loc[usual].sort_values(list(by_test), ascending=False, kind="stable").index
    positions = rows.groupby("PARAMCD").POS.unique()
    choices = {}
    for code in codes:
        for position in positions[code] if by_position and len(positions[code]) > 1 else [None]:
            choice = code if position is None else f"{code}{_POSITION}{position}"
            choices[choice] = Chosen(data, measured, code, position).name
    return choices
