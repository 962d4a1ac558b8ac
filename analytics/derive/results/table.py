"""The form that results have while they are derived. It costs a fraction of a data frame for each step."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.coded import Column


class Results:
    """Named columns of one length: text as a `Column`, keys as pandas holds them, the rest as NumPy arrays."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self.columns = columns

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Results":
        return cls({name: _working(name, series) for name, series in frame.items()})

    @classmethod
    def stacked(cls, tables: Sequence["Results"]) -> "Results":
        return cls({name: _stacked([table[name] for table in tables]) for name in tables[0].columns})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __getattr__(self, name: str) -> Any:
        if not name.isupper():
            raise AttributeError(name)
        return self.columns[name]

    def assign(self, **columns: Any) -> "Results":
        """A single text, number or truth value stands for a column of it."""
        return Results({**self.columns, **{name: self._whole(column) for name, column in columns.items()}})

    def without(self, *names: str) -> "Results":
        return Results({name: column for name, column in self.columns.items() if name not in names})

    def take(self, rows: np.ndarray) -> "Results":
        """`rows` are positions, or a truth value for each row."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return Results({name: column.take(rows) for name, column in self.columns.items()})

    def frame(self, names: Iterable[str]) -> pd.DataFrame:
        chosen = {name: self[name] for name in names}
        return pd.DataFrame(
            {
                name: column.as_pandas() if isinstance(column, Column) else column
                for name, column in chosen.items()
            }
        )

    def _whole(self, column: Any) -> Any:
        if isinstance(column, str):
            return Column.constant(column, len(self))
        return np.full(len(self), column) if np.isscalar(column) else column


def _working(name: str, series: pd.Series) -> Any:
    if name.endswith("KEY"):
        return series.array
    return Column.of_series(series) if isinstance(series.dtype, pd.StringDtype) else series.to_numpy()


def known(values: np.ndarray) -> np.ndarray:
    """For numbers or times, whether each is there."""
    return ~np.isnan(values)


def filled(values: np.ndarray, fallback: Any) -> np.ndarray:
    return np.where(np.isnan(values), fallback, values)


def only(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The numbers in the rows that are true, and NaN in the others."""
    return np.where(rows, values, np.nan)


def _stacked(pieces: list[Any]) -> Any:
    if isinstance(pieces[0], Column):
        return Column.stacked(pieces)
    return (
        np.concatenate(pieces)
        if isinstance(pieces[0], np.ndarray)
        else pd.concat(map(pd.Series, pieces)).array
    )
