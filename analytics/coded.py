"""A column of text in which each distinct value is held, and worked on, only once.

A study has millions of cells but only thousands of distinct values. Plain Python on those is both simpler and
several times faster than whole-column string operations.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from math import nan

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray

TEXT = pd.StringDtype("pyarrow", na_value=nan)
_LARGEST_GROUP_NUMBER = 1 << 40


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

    @classmethod
    def of_series(cls, texts: pd.Series) -> "Column":
        codes, distinct = texts.array.factorize(use_na_sentinel=False)
        return cls.coded([text if text == text else "" for text in distinct.tolist()], codes)

    @classmethod
    def of_dictionary(cls, column: pa.ChunkedArray) -> "Column":
        whole = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        texts = whole.dictionary.to_numpy(zero_copy_only=False).tolist()
        return cls.coded(texts, whole.indices.to_numpy()).pruned()

    @classmethod
    def stacked(cls, pieces: Sequence["Column"]) -> "Column":
        starts = np.cumsum([0, *(len(piece.values) for piece in pieces)], dtype="int32")
        codes = np.concatenate([piece.codes + start for piece, start in zip(pieces, starts, strict=False)])
        return cls.coded([text for piece in pieces for text in piece.values], codes)

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def given(self) -> list[str]:
        """The distinct values that are not missing."""
        return list(filter(None, self.values))

    def texts(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def as_arrow(self) -> pa.Array:
        return pa.array(self.values, pa.large_string()).take(self.codes)

    def as_dictionary(self) -> pa.DictionaryArray:
        """Its values are those of the rows in their order, so it tells nothing of rows that were moved or removed."""
        values, codes = pa.array(self.values, pa.string()), self.codes
        if len(values) > 1:
            codes, used = pd.factorize(codes, size_hint=len(values))
            values = values.take(used)
        return pa.DictionaryArray.from_arrays(codes.astype("int32", copy=False), values, safe=False)

    def as_pandas(self) -> ExtensionArray:
        return pd.arrays.ArrowStringArray(self.as_arrow(), dtype=TEXT)

    def each(self, read: Callable[[str], object], dtype: str) -> np.ndarray:
        return np.array(list(map(read, self.values)), dtype=dtype).take(self.codes)

    def numbers(self, read: Callable[[str], float] = float) -> np.ndarray:
        return self.each(lambda text: read(text) if text else nan, "float64")

    def where(self, test: Callable[[str], object] = bool) -> np.ndarray:
        """For each row, whether its value passes the test; by default, whether it has one."""
        passes = np.array([bool(test(text)) for text in self.values], dtype=bool)
        return passes.take(self.codes) if passes.any() else np.zeros(len(self.codes), dtype=bool)

    def among(self, texts: Collection[str]) -> np.ndarray:
        return self.where(set(texts).__contains__)

    def mentions(self, pattern: str) -> np.ndarray:
        """For each row, whether the regular expression is found in its value, in any letter case."""
        return self.where(re.compile(pattern, re.IGNORECASE).search)

    def rows_in(self, other: "Column", *, last: bool = False) -> np.ndarray:
        """For each row, the position of the other column's first or last row with its value; else -1."""
        rows, step = np.empty(len(other.values), dtype="int64"), 1 if last else -1
        rows[other.codes[::step]] = np.arange(len(other))[::step]
        positions = dict(zip(other.values, rows.tolist(), strict=True))
        return self.each(lambda text: positions.get(text, -1), "int64")

    def pairs_with(self, other: "Column") -> np.ndarray:
        """Two arrays of positions: each row here, beside each row of the other column that has its value."""
        rows = {text: own.tolist() for (text,), own in rows_by(other.among(self.values), other)}
        pairs = [(row, match) for row, text in enumerate(self.texts()) for match in rows.get(text, ())]
        return np.array(pairs, dtype="int64").reshape(-1, 2).T

    def equals(self, other: "Column | str") -> np.ndarray:
        if isinstance(other, str):
            return self.codes == (self.values.index(other) if other in self.values else -1)
        positions = {text: position for position, text in enumerate(self.values)}
        return self.codes == np.array([positions.get(text, -1) for text in other.values]).take(other.codes)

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
        return self.overwritten(self.equals(""), other)

    def overwritten(self, rows: np.ndarray, other: "Column | str") -> "Column":
        """With this text, or the other column's, in the rows that are true."""
        if not rows.any():
            return self
        texts, codes = ([other], 0) if isinstance(other, str) else (other.values, other.codes)
        both = Column([*self.values, *texts], np.where(rows, codes + len(self.values), self.codes)).pruned()
        return Column.coded(both.values, both.codes)

    def take(self, rows: np.ndarray) -> "Column":
        """`rows` are positions, or a truth value for each row."""
        return Column(self.values, self.codes[rows]).pruned()

    def pruned(self) -> "Column":
        """Without the values that no row has."""
        if len(self.values) == 1 and len(self.codes):
            return self
        is_used = np.zeros(len(self.values), dtype=bool)
        is_used[self.codes.astype("intp")] = True  # twice as fast as with the codes as they are
        if is_used.all():
            return self
        values = list(compress(self.values, is_used.tolist()))
        return Column(values, (is_used.cumsum(dtype="int32") - 1).take(self.codes))

    def ranks(self) -> np.ndarray:
        """For each row, its value's place in the order of the alphabet."""
        places = {text: place for place, text in enumerate(sorted(self.values))}
        return np.array([places[text] for text in self.values], dtype="int32").take(self.codes)


def groups(*columns: Column | np.ndarray) -> np.ndarray:
    """One number for the rows that agree in these columns, counting from 0 in order of appearance."""
    numbers, size = np.zeros(1, dtype="int64"), 1
    for column in columns:
        if size > _LARGEST_GROUP_NUMBER:
            numbers, size = pd.factorize(numbers)[0], len(numbers)
        codes, values = (
            (column.codes, column.values)
            if isinstance(column, Column)
            else pd.factorize(column, use_na_sentinel=False)
        )
        numbers, size = numbers * len(values) + codes, size * len(values)
    return pd.factorize(numbers)[0]


def rows_by(chosen: np.ndarray, *columns: Column) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    """Each combination of values among the chosen rows, with the positions of the rows that have it."""
    rows = np.flatnonzero(chosen)
    if len(rows):
        numbers = groups(*(column.take(rows) for column in columns))
        order = np.argsort(numbers.astype(np.min_scalar_type(numbers.max())), kind="stable")
        for own in np.split(rows[order], np.bincount(numbers).cumsum()[:-1]):
            yield tuple(column.values[column.codes[own[0]]] for column in columns), own


def turns(numbers: np.ndarray) -> np.ndarray:
    """For each row, how many rows of its group stand before it."""
    sizes, counts = np.bincount(numbers), np.zeros(len(numbers), dtype="int64")
    if (sizes > 1).any():
        starts = np.repeat(sizes.cumsum() - sizes, sizes)
        counts[np.argsort(numbers, kind="stable")] = np.arange(len(numbers)) - starts
    return counts


def last_in(numbers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """For each group, the position of its last row that is chosen; -1 if it has none."""
    last, rows = np.full(numbers.max(initial=-1) + 1, -1), np.flatnonzero(chosen)
    last[numbers[rows]] = rows
    return last
