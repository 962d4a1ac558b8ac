"""Tables of text. They stay in this form from the file until they are stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from analytics.coded import Column, groups
from analytics.sdtm import is_numeric


def folded(text: str) -> str:
    """Text without regard to letter case, spacing or the shape of an apostrophe."""
    return " ".join(text.casefold().replace("’", "'").split())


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
        names = dict.fromkeys(name for table in tables for name in table.columns)
        columns = {name: Column.stacked([table[name] for table in tables]) for name in names}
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
        present = [self.columns[name] for name in names if name in self.columns]
        return groups(*present) if present else np.zeros(len(self), dtype="int64")

    def coded(self) -> dict[str, pa.Array]:
        """The columns as they are stored. The numeric ones must have been cleaned."""
        return {
            name: pa.array(column.numbers()) if is_numeric(name) else column.as_dictionary()
            for name, column in self.columns.items()
        }


def are_shared(numbers: np.ndarray) -> np.ndarray:
    """For each row, whether its group has other rows."""
    return np.bincount(numbers).take(numbers) > 1
