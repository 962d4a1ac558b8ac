"""The groups in which a drug's effect is summarised, their statistics and their lines over time."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import pandas as pd

from analytics.derive.allocation import PLACEBO, UNKNOWN, allocation
from analytics.statistics.descriptives import descriptives, geometric
from analytics.wording import MISSING, fixed, number
from reports.charts import Line, Mark
from reports.estimates import n_cell
from reports.results import Cell
from reports.scope import Group, Scope
from reports.summaries import decimals_of, distinct_groups, summarised

STATISTICS = ("n", "Mean (SD)", "CV%", "Geometric mean (CV%)", "Median (min, max)")


def placebo_apart(scope: Scope) -> Scope:
    """Without a column for the total, and with placebo in its own for a reader who may see the allocation."""
    received = allocation(scope.data).reindex(summarised(scope))
    apart = {}
    if (received == PLACEBO).any():
        apart = {"Pooled placebo": PLACEBO, "Treatment not recorded": UNKNOWN}
    groups = [Group(label, tuple(received.index[received == kind])) for label, kind in apart.items()]
    moved = {who for group in groups for who in group.participants}
    groups += [
        Group(label, tuple(who for who in members if who not in moved))
        for label, members in distinct_groups(scope)
    ]
    return replace(scope, groups=tuple(group for group in groups if group.participants) or scope.groups)


def blind_note(scope: Scope) -> tuple[str, ...]:
    return ("Each group pools active drug and placebo.",) if scope.data.blinded else ()


def decimals_for(values: pd.Series) -> int:
    """As collected, but no more than give the largest value three figures."""
    return decimals_of(values, max(0, 2 - Decimal(values.abs().max()).adjusted()))


def statistic_cells(rows: pd.DataFrame, column: str, decimals: int = 0) -> dict[str, Cell]:
    """The STATISTICS of one value per participant. Geometric ones need every value above zero."""
    known = rows[rows[column].notna()]
    cells = dict.fromkeys(STATISTICS, Cell(MISSING)) | {"n": n_cell(known.USUBJID, known.KEY)}
    if known.empty:
        return cells
    found = descriptives(known[column])
    mean, sd, median = (fixed(value, decimals + 1) for value in (found.mean, found.sd, found.median))
    spread = f"({fixed(found.minimum, decimals)}, {fixed(found.maximum, decimals)})"
    cells["Mean (SD)"] = Cell(f"{mean} ({sd})", found.mean)
    cells["Median (min, max)"] = Cell(f"{median} {spread}", found.median)
    if found.minimum > 0:
        centre, cv = geometric(known[column])
        cells["CV%"] = Cell(fixed(found.cv, 1))
        cells["Geometric mean (CV%)"] = Cell(f"{number(centre)} ({fixed(cv, 1)})", centre)
    return cells


def lines_by_group(groups: Sequence[Group], rows: pd.DataFrame, x: str, y: str) -> tuple[Mark, ...]:
    """A line for each participant, in their group's colour. `rows` has a NOTE for each point."""
    rows = rows.dropna(subset=[x, y]).sort_values(["USUBJID", x], kind="stable")
    marks = []
    for index, group in enumerate(groups):
        own = rows.loc[rows.USUBJID.isin(group.participants), ["USUBJID", "NOTE", x, y]]
        breaks = own.drop_duplicates("USUBJID")[["USUBJID"]].assign(NOTE="")
        line = pd.concat([own, breaks]).sort_values("USUBJID", kind="stable")
        if len(own):
            marks.append(
                Line(
                    tuple(line[x]),
                    tuple(line[y]),
                    markers=True,
                    label=group.label,
                    series=index,
                    notes=tuple(line.NOTE),
                    participants=tuple(line.USUBJID),
                )
            )
    return tuple(marks)
