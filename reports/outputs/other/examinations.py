"""Physical examination, performance status and ejection fraction: each baseline against what followed."""

from collections.abc import Callable, Iterable
from math import inf, isnan
from typing import Any

import pandas as pd

from analytics.derive.answers import INTERPRETATIONS
from analytics.derive.observations import observations
from analytics.derive.other_findings import other_observations
from analytics.rows import each_row, grouped
from analytics.safety.scales import (
    LVEF_FALL,
    LVEF_LIMIT,
    ecog_shifts,
    examination_rank,
    examination_shifts,
    is_ecog,
    is_lvef,
    lvef_changes,
)
from analytics.study_data import StudyData, derived
from analytics.wording import fixed
from reports.catalogue import Section, delivered, output
from reports.listings import listed_records
from reports.outputs.measurements.counts import OwnKeys, assessed_row, unassessed_rows
from reports.outputs.other.general import observation_listing
from reports.results import Row, Table
from reports.scope import Scope
from reports.summaries import (
    count_row,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
)

_AFTER = {"worst": "To the worst after dosing", "last": "To the last examination"}


def has(test: Callable[[pd.DataFrame], pd.Series]) -> Callable[[Scope], bool]:
    """Whether anyone in the study has such a result."""
    return lambda scope: _has(scope.data, test)


@derived
def _has(data: StudyData, test: Callable[[pd.DataFrame], pd.Series]) -> bool:
    return bool(test(other_observations(data)).any())


@output(
    "examination-shifts",
    "Physical examination: shifts from baseline",
    Section.OTHER,
    10,
    applies=delivered("pe"),
    planned_as="physical examinations",
    choices=lambda scope: _AFTER,
)
def examination(scope: Scope) -> Table:
    shifts = in_columns(scope, examination_shifts(scope.data, last=scope.choice == "last"))
    worse = shifts[(shifts.AFTER > 0) & ~(shifts.AFTER <= shifts.BASE)]
    rows = [count_row(scope, "Any new or worse abnormality", worse)] if shifts.AFTER.notna().any() else []
    for system, same in sorted(grouped(each_row(shifts), "PARAM").items()):
        rows += [heading_row(system), *_shift_rows(scope, same, lambda rank: INTERPRETATIONS[int(rank)])]
    return Table(group_columns(scope, "Body system and shift"), tuple(rows), "No examination is recorded.")


@output(
    "examination-listing",
    "Abnormal physical findings",
    Section.OTHER,
    12,
    applies=delivered("pe"),
    detail=True,
)
def abnormal_findings(scope: Scope) -> Table:
    results = listed_records(scope, observations(scope.data, "pe"))
    return observation_listing(results[examination_rank(results) > 0], "No abnormal finding is recorded.")


@output(
    "ecog",
    "ECOG performance status: baseline to worst",
    Section.OTHER,
    20,
    applies=has(is_ecog),
    planned_as="ECOG",
)
def ecog(scope: Scope) -> Table:
    shifts = in_columns(scope, ecog_shifts(scope.data))
    rows = (
        count_row(scope, "Worse than at baseline", shifts[shifts.AFTER > shifts.BASE]),
        heading_row("Baseline to worst"),
        *_shift_rows(scope, each_row(shifts), fixed),
    )
    return Table(
        group_columns(scope, "Status"), () if shifts.empty else rows, "Not assessed in these participants."
    )


@output(
    "lvef", "Left ventricular ejection fraction", Section.OTHER, 30, applies=has(is_lvef), planned_as="LVEF"
)
def lvef(scope: Scope) -> Table:
    changes = in_columns(scope, lvef_changes(scope.data))
    rows = [
        count_row(scope, "Measured after the first dose", changes[changes.AFTER.notna()]),
        count_row(
            scope, f"Fell by {LVEF_FALL} points or more, to below {LVEF_LIMIT}%", changes[changes.FELL], 1
        ),
    ]
    for column, label in (
        ("BASE", "Baseline (%)"),
        ("AFTER", "Lowest after dosing (%)"),
        ("CHG", "Change (points)"),
    ):
        rows += [heading_row(label), *statistic_rows(scope, changes, column, 0)]
    return Table(
        group_columns(scope, "Ejection fraction"),
        () if changes.empty else tuple(rows),
        "Not assessed in these participants.",
    )


def _shift_rows(scope: Scope, shifts: Iterable[Any], name: Callable[[float], str]) -> list[Row]:
    """One row for each shift that occurred, and one for everyone who lacks either end of it."""
    seen = [shift for shift in shifts if not isnan(shift.AFTER)]
    found: dict[str, OwnKeys] = {}
    for shift in sorted(seen, key=lambda shift: (inf if isnan(shift.BASE) else shift.BASE, shift.AFTER)):
        before = "No baseline" if isnan(shift.BASE) else name(shift.BASE)
        found.setdefault(f"{before} → {name(shift.AFTER).lower()}", {})[shift.USUBJID] = [shift.KEY]
    return [
        *(assessed_row(scope, label, own) for label, own in found.items()),
        *unassessed_rows(scope, {shift.USUBJID for shift in seen}, "Not assessed after the first dose"),
    ]
