"""The tests that a per-test output offers, the most noteworthy first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from analytics.coded import rows_by
from analytics.derive.measured import Measured, comparable, names_of_tests
from analytics.derive.measurement_text import unit_text
from analytics.records import Records, known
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
    columns = ("USUBJID", "PARAMCD", "POS", "POSTFL", "ATOXGR", "NEWL", "NEWH", "ANRIND", "BNRIND", "ASSUMED")
    rows = Records.of(comparable(data, measured), *columns, "DONE", "GRADABLE", "AVAL")
    rows = rows.assign(NUMERIC=known(rows.AVAL))
    new = rows.NEWL | rows.NEWH
    grade = np.where(new, np.where(rows.ASSUMED, 1, rows.ATOXGR), 0)
    left_range = rows.POSTFL & ~rows.ANRIND.among(("", "NORMAL")) & ~rows.ANRIND.equals(rows.BNRIND)
    of_test = {
        code: own for (code,), own in rows_by(rows[needed] & rows.USUBJID.among(participants), rows.PARAMCD)
    }
    weights = {
        code: (grade[own].max(), new[own].sum(), left_range[own].sum()) for code, own in of_test.items()
    }
    usual = [code for code in names_of_tests(data, measured) if code in of_test]
    choices = {}
    for code in sorted(usual, key=weights.__getitem__, reverse=True):
        positions = dict.fromkeys(rows.POS.take(of_test[code]).texts()) if by_position else {}
        for position in positions if len(positions) > 1 else [None]:
            choice = code if position is None else f"{code}{_POSITION}{position}"
            choices[choice] = Chosen(data, measured, code, position).name
    return choices
