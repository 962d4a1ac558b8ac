"""Going through a table row by row, where each row becomes a sentence or a cell."""

from collections import namedtuple
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import pandas as pd


def each_row(table: pd.DataFrame) -> Iterator[Any]:
    """What `itertuples` yields, without its cost of a new class for each call and of Arrow text cell by cell."""
    columns = (_as_list(column) for _, column in table.items())
    return map(
        _row_type(tuple(table.columns.tolist()))._make, zip(table.index.tolist(), *columns, strict=True)
    )


def _as_list(column: pd.Series) -> list[Any]:
    return column.to_numpy(object).tolist() if isinstance(column.dtype, pd.StringDtype) else column.tolist()


@lru_cache(maxsize=256)
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", ("Index", *names), rename=True)
