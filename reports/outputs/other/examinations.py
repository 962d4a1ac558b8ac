"""Physical examination, performance status and ejection fraction: each baseline against what followed."""

from collections.abc import Callable

import pandas as pd

from analytics.derive.answers import INTERPRETATIONS
from analytics.derive.observations import observations
from analytics.derive.other_findings import other_observations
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
from reports.outputs.other.general import observation_listing
from reports.results import Row, Table
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    count_row,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
    summarised,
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
    for system, same in shifts.groupby("PARAM"):
        rows += [heading_row(str(system)), *_shift_rows(scope, same, lambda rank: INTERPRETATIONS[int(rank)])]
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
        *_shift_rows(scope, shifts, fixed),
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


def _shift_rows(scope: Scope, shifts: pd.DataFrame, name: Callable[[float], str]) -> list[Row]:
    """One row for each shift that occurred, and one for everyone who lacks either end of it."""
    known = shifts.dropna(subset=["BASE", "AFTER"]).sort_values(["BASE", "AFTER"])
    texts = [
        f"{name(base)} → {name(after).lower()}" for base, after in zip(known.BASE, known.AFTER, strict=True)
    ]
    rows = category_rows(scope, known, pd.Series(texts, known.index, "str"), texts)
    unfounded = shifts[shifts.BASE.isna() & shifts.AFTER.notna()].sort_values("AFTER")
    texts = [f"No baseline → {name(after).lower()}" for after in unfounded.AFTER]
    rows += category_rows(scope, unfounded, pd.Series(texts, unfounded.index, "str"), texts)
    everyone = scope.data.table("dm")
    unseen = everyone[
        everyone.USUBJID.isin(set(summarised(scope)) - set(shifts.USUBJID[shifts.AFTER.notna()]))
    ]
    return rows if unseen.empty else [*rows, count_row(scope, "Not assessed after the first dose", unseen, 1)]
