"""Tables of text in which each distinct value of a column is held, and worked on, only once.

A transfer has millions of cells but only thousands of distinct values. Plain Python on those is both simpler and
several times faster than whole-column string operations, so tables stay in this form until they are stored.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from math import nan

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.sdtm import is_numeric

_LARGEST_GROUP_NUMBER = 1 << 40


def folded(text: str) -> str:
    """Text without regard to letter case or spacing."""
    return " ".join(text.casefold().split())


@dataclass(frozen=True, eq=False)
class Column:
    """Row n holds `values[codes[n]]`, and "" is missing. Each value occurs once in `values`, and in some row."""

    values: list[str]
    codes: np.ndarray

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        positions: dict[str, int] = {}
        codes = [positions.setdefault(text, len(positions)) for text in texts]
        return cls(list(positions), np.array(codes, dtype="int32"))

    @classmethod
    def coded(cls, texts: list[str], codes: np.ndarray) -> "Column":
        """From texts that may repeat."""
        if len(set(texts)) == len(texts):
            return cls(texts, codes)
        merged = cls.of(texts)
        return cls(merged.values, merged.codes.take(codes))

    @classmethod
    def constant(cls, text: str, length: int) -> "Column":
        return cls([text] if length else [], np.zeros(length, dtype="int32"))

    @property
    def given(self) -> list[str]:
        """The distinct values that are not missing."""
        return list(filter(None, self.values))

    def texts(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def as_arrow(self) -> pa.Array:
        return pa.array(self.values, pa.large_string()).take(self.codes)

    def numbers(self, read: Callable[[str], float] = float) -> np.ndarray:
        return np.array([read(text) if text else nan for text in self.values], dtype="float64").take(
            self.codes
        )

    def where(self, test: Callable[[str], object] = bool) -> np.ndarray:
        """For each row, whether its value passes the test; by default, whether it has one."""
        passes = np.array([bool(test(text)) for text in self.values], dtype=bool)
        return passes.take(self.codes) if passes.any() else np.zeros(len(self.codes), dtype=bool)

    def among(self, texts: Collection[str]) -> np.ndarray:
        return self.where(set(texts).__contains__)

    def mapped(self, convert: Callable[[str], str]) -> "Column":
        texts = list(map(convert, self.values))
        return self if texts == self.values else Column.coded(texts, self.codes)

    def replaced(self, replacements: Mapping[str, str]) -> "Column":
        if replacements.keys().isdisjoint(self.values):
            return self
        return self.mapped(lambda text: replacements.get(text, text))

    def paired(self, other: "Column", combine: Callable[[str, str], str]) -> "Column":
        codes, pairs = pd.factorize(self.codes.astype("int64") * len(other.values) + other.codes)
        positions = (divmod(pair, len(other.values)) for pair in pairs.tolist())
        return Column.coded([combine(self.values[a], other.values[b]) for a, b in positions], codes)

    def otherwise(self, other: "Column") -> "Column":
        """With the other column's value where this one has none."""
        return self.paired(other, lambda own, fallback: own or fallback) if "" in self.values else self

    def overwritten(self, rows: np.ndarray, text: str) -> "Column":
        return Column.coded([*self.values, text], np.where(rows, len(self.values), self.codes)).pruned()

    def take(self, rows: np.ndarray) -> "Column":
        return Column(self.values, self.codes[rows]).pruned()

    def pruned(self) -> "Column":
        """Without the values that no row has."""
        is_used = np.zeros(len(self.values), dtype=bool)
        is_used[self.codes] = True
        if is_used.all():
            return self
        values = list(compress(self.values, is_used.tolist()))
        return Column(values, (is_used.cumsum(dtype="int32") - 1).take(self.codes))

    def ranks(self) -> np.ndarray:
        """For each row, its value's place in the order of the alphabet."""
        places = {text: place for place, text in enumerate(sorted(self.values))}
        return np.array([places[text] for text in self.values], dtype="int32").take(self.codes)


@dataclass(frozen=True, eq=False)
class Cells:
    """`index` labels the rows, and follows them through every selection."""

    columns: Mapping[str, Column]
    index: np.ndarray

    @classmethod
    def empty(cls) -> "Cells":
        return cls({}, np.arange(0))

    @classmethod
    def stacked(cls, tables: Sequence["Cells"]) -> "Cells":
        if len(tables) < 2:
            return tables[0] if tables else cls.empty()
        columns = {}
        for name in dict.fromkeys(name for table in tables for name in table.columns):
            pieces = [table[name] for table in tables]
            starts = np.cumsum([0, *(len(piece.values) for piece in pieces)], dtype="int32")
            codes = np.concatenate(
                [piece.codes + start for piece, start in zip(pieces, starts, strict=False)]
            )
            columns[name] = Column.coded([text for piece in pieces for text in piece.values], codes)
        return cls(columns, np.concatenate([table.index for table in tables]))

    def __len__(self) -> int:
        return len(self.index)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Column:
        """A column that is absent is all missing."""
        return self.columns[name] if name in self.columns else Column.constant("", len(self))

    def row(self, position: int) -> list[str]:
        return [column.values[column.codes[position]] for column in self.columns.values()]

    def assign(self, columns: Mapping[str, Column]) -> "Cells":
        return Cells({**self.columns, **columns}, self.index)

    def only(self, *names: str) -> "Cells":
        return Cells({name: self[name] for name in names}, self.index)

    def without(self, *names: str) -> "Cells":
        return self.only(*(name for name in self.columns if name not in names))

    def take(self, rows: np.ndarray) -> "Cells":
        """`rows` are positions, or a truth value for each row."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return Cells({name: column.take(rows) for name, column in self.columns.items()}, self.index[rows])

    def groups(self, *names: str) -> np.ndarray:
        """One number for the rows that agree in these columns, counting from 0 in order of appearance."""
        numbers, size = np.zeros(len(self), dtype="int64"), 1
        for column in (self.columns[name] for name in names if name in self.columns):
            if size > _LARGEST_GROUP_NUMBER:
                numbers, size = pd.factorize(numbers)[0], len(self)
            numbers, size = numbers * len(column.values) + column.codes, size * len(column.values)
        return pd.factorize(numbers)[0]

    def frame(self) -> pd.DataFrame:
        """The table as `analytics.sdtm` describes it. Its numeric columns must have been cleaned."""
        arrays = {
            name: column.numbers() if is_numeric(name) else pd.array(column.as_arrow(), dtype="str")
            for name, column in self.columns.items()
        }
        return pd.DataFrame(arrays, pd.RangeIndex(len(self)), copy=False)


def turns(groups: np.ndarray) -> np.ndarray:
    """For each row, how many rows of its group stand before it."""
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    counts = np.empty(len(groups), dtype="int64")
    counts[order] = np.arange(len(groups)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return counts


def are_shared(groups: np.ndarray) -> np.ndarray:
    """For each row, whether its group has other rows."""
    return np.bincount(groups).take(groups) > 1
