"""BOIN and the 3+3. A history gives each cohort's level, then N (no DLT) or T (DLT) for each participant."""

from collections.abc import Iterator
from functools import partial

from analytics.designs.boin import Boin
from analytics.designs.parameters import Parameters
from analytics.designs.registry import design_from
from analytics.designs.trial import numbered_levels, parse_history
from analytics.study.design import DesignSettings
from cli.validation.example import Example

_TABLE_5 = "Table 5 of the TCR001-201 plan"
_BOIN_ROWS = (
    ("escalate_if_le", "Escalate at this many DLTs or fewer", "0 0 0 1 1 1 1 2 2"),
    ("deescalate_if_ge", "De-escalate at this many or more", "1 1 2 2 2 3 3 3 4"),
    ("eliminate_if_ge", "Eliminate at this many or more", "NA NA 3 3 4 4 5 5 5"),
)
_BOIN_HISTORIES = (
    ("1NNN", "escalate 2", "0 in 3 is under 0.236"),
    ("1NNN 2NTN", "stay 2", "1 in 3 is between 0.236 and 0.359"),
    ("1NNN 2TTN", "deescalate 1", "2 in 3 is over 0.359"),
    ("1NNN 2TTT 1NNN", "stay 1", "3 in 3 eliminates level 2: 1 − 0.3⁴ is over 0.95"),
)
_THREE_PLUS_THREE = (
    ("1NNN", "escalate 2", "No DLT in 3"),
    ("1NNN 2NTN", "stay 2", "1 in 3 needs 3 more"),
    ("1NNN 2NTN 2NNN", "escalate 3", "1 in 6"),
    ("1NTN 1NNN 2TTN", "complete 1", "2 DLTs eliminate level 2, and level 1 has 1 in 6"),
    ("1NTN 1NTN", "stop", "2 in 6 at the lowest level"),
)


def boin() -> Iterator[Example]:
    yield Example("Boundaries at a target of 0.3", "0.236491 0.358519", "R package BOIN 2.7.2", _boundaries)
    for row, title, expected in _BOIN_ROWS:
        yield Example(f"{title}, of 1 to 9; p_saf 0.21", expected, _TABLE_5, partial(_table_row, row))
    for history, expected, basis in _BOIN_HISTORIES:
        yield Example(f"After {history}", expected, basis, partial(_advice, "boin", history))


def three_plus_three() -> Iterator[Example]:
    for history, expected, basis in _THREE_PLUS_THREE:
        yield Example(f"After {history}", expected, basis, partial(_advice, "3+3", history))


def _boundaries() -> str:
    design = Boin(Parameters(target=0.3))
    return f"{design.lambda_e:.6f} {design.lambda_d:.6f}"


def _table_row(name: str) -> str:
    row = Boin(Parameters(target=0.3, p_saf=0.21)).table.rows(9)[name]
    return " ".join("NA" if cell is None else str(cell) for cell in row)


def _advice(method: str, history: str) -> str:
    design = design_from(DesignSettings(method=method, target=0.3))
    advice = design.advise(parse_history(history, numbered_levels(4)))
    return f"{advice.action} {advice.dose or ''}".strip()
