"""One participant's records as tables, each value with its range."""

from dataclasses import replace
from math import isnan
from typing import Any

from analytics.derive.domains import domain_name
from analytics.derive.measured import CORE
from analytics.derive.measurement_text import range_text, result_grade_text, result_text, unit_text, when_text
from analytics.derive.other_findings import other_domains, other_observations
from analytics.rows import each_row
from analytics.wording import MISSING, number
from reports.catalogue import Result, Section, output
from reports.listings import listed_records
from reports.outputs.events.listing import event_listing
from reports.outputs.exposure import dosing_listing
from reports.outputs.measurements.listings import measurement_listing
from reports.outputs.other.general import observation_listing
from reports.outputs.participants.history import history_listing, medication_listing
from reports.results import Cell, Column, Row, Table
from reports.scope import Scope

_OUTSIDE = ("LOW", "HIGH", "ABNORMAL")
_ABNORMAL = "abnormal"


@output("participant-events", "Events", Section.PARTICIPANT, 30, needs=("ae",))
def events(scope: Scope) -> Result:
    return _own(event_listing(replace(scope, choice=None)))


def _result_choices(scope: Scope) -> dict[str, str]:
    return {_ABNORMAL: "Tests with an abnormal result"} | _domains(scope)


def _domains(scope: Scope) -> dict[str, str]:
    return {domain: domain_name(domain) for domain in CORE if scope.data.has(domain)}


@output("participant-results", "Results and their ranges", Section.PARTICIPANT, 40, choices=_result_choices)
def results(scope: Scope) -> Table:
    rows, tests = [], 0
    for measured in (m for domain, m in CORE.items() if scope.choice in (None, _ABNORMAL, domain)):
        own = measured.of(scope.data, scope.participants[:1])
        by_test: dict[tuple[str, str], list[Any]] = {}
        for result in each_row(own[own.DONE]):
            by_test.setdefault((result.PARAM, result.AVALU), []).append(result)
        tests += len(by_test)
        rows += [
            _test_row(same)
            for _, same in sorted(by_test.items())
            if scope.choice in CORE or any(map(_is_abnormal, same))
        ]
    titles = ("Test", "Range", "Baseline", "Lowest after dosing", "Highest after dosing", "Last")
    empty = (
        "No result is graded or outside a recorded range." if tests else "Not assessed: there is no result."
    )
    return Table(tuple(map(Column, titles)), tuple(rows), empty, ("The range is that of the last result.",))


@output(
    "participant-all-results",
    "Every result",
    Section.PARTICIPANT,
    50,
    choices=_domains,
    detail=True,
    applies=lambda scope: bool(_domains(scope)),
)
def all_results(scope: Scope) -> Result:
    own = CORE[scope.choice or next(iter(_domains(scope)))].of(scope.data, scope.participants[:1])
    return _own(measurement_listing(scope, own, "There is no result."))


@output("participant-doses", "Doses", Section.PARTICIPANT, 60, needs=("ex",), detail=True)
def doses(scope: Scope) -> Result:
    return _own(dosing_listing(scope))


@output("participant-medication", "Medication", Section.PARTICIPANT, 70, needs=("cm",), detail=True)
def medication(scope: Scope) -> Result:
    return _own(medication_listing(replace(scope, choice="all")))


@output("participant-history", "Medical history", Section.PARTICIPANT, 80, needs=("mh",), detail=True)
def history(scope: Scope) -> Result:
    return _own(history_listing(scope))


@output(
    "participant-other",
    "Other findings",
    Section.PARTICIPANT,
    90,
    applies=lambda scope: bool(other_domains(scope.data)),
    detail=True,
)
def other_findings(scope: Scope) -> Result:
    return _own(
        observation_listing(listed_records(scope, other_observations(scope.data)), "Nothing is recorded.")
    )


def _own(table: Result) -> Result:
    """A _listing without its first column, which would name the participant in every row."""
    if not isinstance(table, Table):
        return table
    return replace(table, columns=table.columns[1:], rows=tuple(Row(row.cells[1:]) for row in table.rows))


def _is_abnormal(result: Any) -> bool:
    return bool(result.ANRIND in _OUTSIDE or result.ATOXGR > 0 or result.CLSIG)


def _test_row(results: list[Any]) -> Row:
    last = results[-1]
    numbers = [result for result in results if result.POSTFL and not isnan(result.LEAST)]
    # A test with words for results has no highest, so its last abnormal result stands there.
    abnormal = [result for result in results if result.POSTFL and _is_abnormal(result)]
    chosen = (
        next((result for result in results if result.KEY == last.BASEKEY), None),
        min(numbers, key=lambda result: result.MOST, default=None),
        max(numbers, key=lambda result: result.LEAST, default=abnormal[-1] if abnormal else None),
        last,
    )
    limits = f"{range_text(last)} {unit_text(last.AVALU)}".strip() if range_text(last) else "None recorded"
    return Row((Cell(last.PARAM), Cell(limits), *map(_result_cell, chosen)))


def _result_cell(result: Any) -> Cell:
    if result is None:
        return Cell(MISSING)
    graded = result.ATOXGR > 0
    outside = result.ANRIND.lower() if result.ANRIND in _OUTSIDE else ""
    when = when_text(result) if isnan(result.ADY) else f"day\N{NO-BREAK SPACE}{number(result.ADY)}"
    flag = result_grade_text(result) if graded else outside
    return Cell(
        f"{result_text(result)}{f', {flag}' if flag else ''} ({when})",
        participants=(result.USUBJID,),
        records=tuple(getattr(result, "KEYS", (result.KEY,))),
        grade=int(result.ATOXGR) if graded else None,
    )
