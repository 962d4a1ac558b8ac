"""Rows of a summary with one column per group. Every count keeps its participants and records."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from analytics.statistics.descriptives import descriptives
from analytics.wording import MISSING, fixed, number
from reports.results import Cell, Column, Row, Tone, count_cell
from reports.scope import Group, Scope

Cells = Callable[[pd.DataFrame], Iterable[Cell]]
Record = tuple[Any, ...]


def summarised(scope: Scope) -> list[str]:
    """Everyone who stands in some column."""
    return sorted({who for group in scope.groups for who in group.participants})


def in_columns(scope: Scope, records: pd.DataFrame) -> pd.DataFrame:
    return records[records.USUBJID.isin(summarised(scope))]


def distinct_groups(scope: Scope) -> list[tuple[str, tuple[str, ...]]]:
    """The groups' labels and members. A column that totals the others would draw each participant twice."""
    others = scope.groups[:-1]
    members = {who for group in others for who in group.participants}
    is_total = others and set(scope.groups[-1].participants) == members
    return [(group.label, group.participants) for group in (others if is_total else scope.groups)]


def heading_of(group: Group) -> str:
    return f"{group.label}, N = {len(group.participants)}"


def group_columns(scope: Scope, first: str) -> tuple[Column, ...]:
    return (Column(first), *(Column(heading_of(group), numeric=True) for group in scope.groups))


def by_group(scope: Scope, records: pd.DataFrame, *columns: str) -> Iterator[tuple[Group, list[Record]]]:
    """Each group with its records, as tuples of USUBJID, KEY and these columns."""
    return _split(scope, _tuples(records, *columns))


def counts(scope: Scope, records: pd.DataFrame) -> list[Cell]:
    """n/N of the participants who have one of these records."""
    return _counts(scope, _tuples(records))


def count_row(scope: Scope, label: str, records: pd.DataFrame, indent: int = 0) -> Row:
    return Row((Cell(label), *counts(scope, records)), indent)


def heading_row(label: str, indent: int = 0) -> Row:
    return Row((Cell(label),), indent, heading=True)


def unknown_row(scope: Scope, label: str, indent: int = 0) -> Row:
    return Row((Cell(label), *(Cell("Not assessed", tone=Tone.UNKNOWN) for _ in scope.groups)), indent)


def category_rows(
    scope: Scope, records: pd.DataFrame, categories: pd.Series, order: Sequence[str] = (), indent: int = 1
) -> list[Row]:
    """A row for each category that occurs: those in `order`, then the most frequent first."""
    found: dict[Hashable, list[Record]] = {}
    for record, label in zip(_tuples(records), categories.reindex(records.index).tolist(), strict=True):
        if not pd.isna(label):
            found.setdefault(label, []).append(record)
    frequent = sorted(
        found, key=lambda label: (-len({who for who, _ in found[label]}), str(label).casefold())
    )
    labels = [label for label in dict.fromkeys([*order, *frequent]) if label in found]
    return [Row((Cell(str(label)), *_counts(scope, found[label])), indent) for label in labels]


def by_frequency(records: pd.DataFrame, labels: pd.Series) -> list[tuple[Hashable, pd.DataFrame]]:
    """The records under each label: those with most participants first, then alphabetically."""
    parts = records.groupby(labels)
    sizes = parts.USUBJID.nunique().to_dict()
    return sorted(parts, key=lambda part: (-sizes[part[0]], str(part[0]).casefold()))


def class_and_term_rows(records: pd.DataFrame, classes: str, cells: Cells, total: str) -> tuple[Row, ...]:
    """The total, then each class with its TERMs under it; no rows without records."""
    if records.empty:
        return ()
    rows = [Row((Cell(total), *cells(records)), heading=True)]
    for name, within in by_frequency(records, records[classes]):
        rows.append(Row((Cell(str(name)), *cells(within)), heading=True))
        rows += [Row((Cell(str(term)), *cells(same)), 1) for term, same in by_frequency(within, within.TERM)]
    return tuple(rows)


def statistic_rows(
    scope: Scope, records: pd.DataFrame, column: str, decimals: int, indent: int = 1
) -> list[Row]:
    """Statistics of one value per participant, which was collected with this many decimals."""
    cells: dict[str, list[Cell]] = {}
    for _, rows in _split(scope, _known(records, column)):
        who, keys = tuple(sorted({row[0] for row in rows})), tuple(row[1] for row in rows)
        for label, (text, value) in _statistics([row[2] for row in rows], decimals).items():
            cells.setdefault(label, []).append(Cell(text, value if rows else None, who, keys))
    return [Row((Cell(label), *row), indent) for label, row in cells.items()]


def median_row(scope: Scope, label: str, records: pd.DataFrame, column: str, indent: int = 1) -> Row:
    """One value per participant as its median, with the range unless all are the same."""
    cells = [Cell(label)]
    for _, rows in _split(scope, _known(records, column)):
        found = descriptives([row[2] for row in rows])
        spread = f" ({number(found.minimum, 3)} to {number(found.maximum, 3)})"
        text = number(found.median, 3) + (spread if found.minimum < found.maximum else "")
        who, keys = tuple(sorted({row[0] for row in rows})), tuple(row[1] for row in rows)
        cells.append(Cell(text, found.median if rows else None, who, keys))
    return Row(tuple(cells), indent)


def decimals_of(values: pd.Series, most: int = 3) -> int:
    """The decimals with which these values were collected."""
    known = values.dropna().to_numpy(float)
    return next((places for places in range(most) if (abs(known.round(places) - known) < 1e-9).all()), most)


def _tuples(records: pd.DataFrame, *columns: str) -> list[Record]:
    return list(zip(*(records[name].tolist() for name in ("USUBJID", "KEY", *columns)), strict=True))


def _known(records: pd.DataFrame, column: str) -> list[Record]:
    return [record for record in _tuples(records, column) if not pd.isna(record[2])]


def _split(scope: Scope, records: Sequence[Record]) -> Iterator[tuple[Group, list[Record]]]:
    for group in scope.groups:
        members = set(group.participants)
        yield group, [record for record in records if record[0] in members]


def _counts(scope: Scope, records: Sequence[Record]) -> list[Cell]:
    return [
        count_cell((who for who, _ in own), len(group.participants), (key for _, key in own))
        for group, own in _split(scope, records)
    ]


def _statistics(values: list[float], decimals: int) -> Mapping[str, tuple[str, float | None]]:
    found = descriptives(values)
    finer = decimals + 1
    statistics = {
        "Mean (SD)": (f"{fixed(found.mean, finer)} ({fixed(found.sd, finer + 1)})", found.mean),
        "Median (quartiles)": (
            f"{fixed(found.median, finer)} ({fixed(found.q1, finer)} to {fixed(found.q3, finer)})",
            found.median,
        ),
        "Range": (f"{fixed(found.minimum, decimals)} to {fixed(found.maximum, decimals)}", None),
    }
    return {
        "n": (str(found.n), found.n),
        **(statistics if found.n else dict.fromkeys(statistics, (MISSING, None))),
    }
