"""The form that records have while they are derived. It costs a fraction of a data frame for each step."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.coded import Column

_MISSING: dict[str, Any] = {"f": np.nan, "M": np.datetime64("NaT", "us"), "b": False}
# A frame that copies its columns into a few blocks selects rows twice as fast, but takes their memory again.
_LARGE = 20_000


class Records:
    """Named columns of one length: text as a `Column`, keys as pandas holds them, the rest as NumPy arrays."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self.columns = columns
        vars(self).update(columns)

    @classmethod
    def of(cls, frame: pd.DataFrame, *names: str) -> "Records":
        """These columns of the frame; by default, all."""
        return cls({name: _working(name, frame[name]) for name in names or frame.columns})

    @classmethod
    def stacked(cls, tables: Sequence["Records"]) -> "Records":
        """With the columns of the first."""
        return cls({name: _stacked([table[name] for table in tables]) for name in tables[0].columns})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"These records have no column {name}.")

    def assign(self, **columns: Any) -> "Records":
        """A single text, number or truth value stands for a column of it."""
        return Records({**self.columns, **{name: self._whole(column) for name, column in columns.items()}})

    def select(self, *names: str) -> "Records":
        return Records({name: self[name] for name in names})

    def without(self, *names: str) -> "Records":
        return Records({name: column for name, column in self.columns.items() if name not in names})

    def renamed(self, names: Mapping[str, str]) -> "Records":
        return Records({names.get(name, name): column for name, column in self.columns.items()})

    def take(self, rows: np.ndarray) -> "Records":
        """`rows` are positions, or a truth value for each row."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return Records({name: column.take(rows) for name, column in self.columns.items()})

    def sorted_by(self, *keys: Column | np.ndarray) -> "Records":
        rows = order_of(*keys)
        return Records(
            {
                name: Column(column.values, column.codes.take(rows))
                if isinstance(column, Column)
                else column.take(rows)
                for name, column in self.columns.items()
            }
        )

    def of_each(self, participants: Column, *, last: bool = False) -> "Records":
        """For each of these, their first or last record; every value is missing for one who has none."""
        rows = participants.rows_in(self.USUBJID, last=last)
        return Records({name: at(column, rows) for name, column in self.columns.items()})

    def frame(self, names: Iterable[str] = ()) -> pd.DataFrame:
        """Of these columns; by default, of all. A large one shares their arrays, so it must not be altered in place."""
        chosen = {name: self[name] for name in list(names) or self.columns}
        return pd.DataFrame(
            {
                name: column.as_pandas() if isinstance(column, Column) else column
                for name, column in chosen.items()
            },
            copy=len(self) < _LARGE,
        )

    def _whole(self, column: Any) -> Any:
        if isinstance(column, str):
            return Column.constant(column, len(self))
        return np.full(len(self), column) if np.isscalar(column) else column


def known(values: np.ndarray) -> np.ndarray:
    """For numbers or times, whether each is there."""
    return ~np.isnan(values)


def filled(values: np.ndarray, fallback: Any) -> np.ndarray:
    return np.where(np.isnan(values), fallback, values)


def only(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The numbers or times in the rows that are true, and NaN or NaT in the others."""
    return np.where(rows, values, _MISSING[values.dtype.kind])


def at(column: Any, rows: np.ndarray) -> Any:
    """The column's value in each of these rows, and a missing one for -1."""
    if isinstance(column, Column):
        codes = np.append(column.codes, np.int32(len(column.values))).take(rows)
        return Column.coded([*column.values, ""], codes).pruned()
    if isinstance(column, np.ndarray):
        return np.append(column, _MISSING[column.dtype.kind]).take(rows)
    return column.take(rows, allow_fill=True, fill_value="")


def least_in(group: np.ndarray, values: np.ndarray, groups: int) -> np.ndarray:
    """For each of so many groups, the least of its numbers or the earliest of its times; missing if it has none."""
    least = np.full(groups, _MISSING[values.dtype.kind])
    np.fmin.at(least, group, values)
    return least


def order_of(*keys: Column | np.ndarray) -> np.ndarray:
    """The rows by the first key, then the next. What is missing comes last, and ties keep their order."""
    return np.lexsort([_ranks(key) for key in reversed(keys)])


def _ranks(key: Column | np.ndarray) -> np.ndarray:
    """In the smallest type, which NumPy sorts several times faster."""
    ranks = key.ranks() if isinstance(key, Column) else pd.factorize(key, sort=True)[0]
    return ranks.astype(np.min_scalar_type(ranks.max(initial=0) + 1))  # -1, for missing, becomes the highest


def _working(name: str, series: pd.Series) -> Any:
    if name.endswith("KEY"):
        return series.array
    return Column.of_series(series) if isinstance(series.dtype, pd.StringDtype) else series.to_numpy()


def _stacked(pieces: list[Any]) -> Any:
    if isinstance(pieces[0], Column):
        return Column.stacked(pieces)
    return (
        np.concatenate(pieces)
        if isinstance(pieces[0], np.ndarray)
        else pd.concat(map(pd.Series, pieces)).array
    )
