"""Going through a table row by row, where each row becomes a sentence or a cell."""

from collections import namedtuple
from collections.abc import Iterable, Iterator
from functools import lru_cache
from operator import attrgetter
from typing import Any, TypeVar

import pandas as pd

T = TypeVar("T")


def each_row(table: pd.DataFrame) -> Iterator[Any]:
    """What `itertuples` yields, without its cost of a new class for each call and of Arrow text cell by cell."""
    columns = (_as_list(column) for _, column in table.items())
    return map(
        _row_type(tuple(table.columns.tolist()))._make, zip(table.index.tolist(), *columns, strict=True)
    )


def grouped(rows: Iterable[T], *names: str) -> dict[Any, list[T]]:
    """The rows with each value of one attribute, or each tuple of values of several, in the order they came."""
    groups: dict[Any, list[T]] = {}
    label_of = attrgetter(*names)
    for row in rows:
        groups.setdefault(label_of(row), []).append(row)
    return groups


def participants_in(records: pd.DataFrame) -> tuple[str, ...]:
    return tuple(sorted(records.USUBJID.unique()))


def _as_list(column: pd.Series) -> list[Any]:
    return column.to_numpy(object).tolist() if isinstance(column.dtype, pd.StringDtype) else column.tolist()


@lru_cache(maxsize=256)
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", ("Index", *names), rename=True)
