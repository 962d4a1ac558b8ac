"""Which record of one cut is which record of another."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.changes.content import content_columns, row_hashes, text_column
from analytics.coded_tables import spelled_out
from analytics.sdtm import KEY
from analytics.wording import number


@dataclass(frozen=True)
class ValueChange:
    """A value that is missing is ""."""

    column: str
    old: str
    new: str


@dataclass(frozen=True, eq=False)
class Matches:
    """For each later row, the position of the `earlier` row that it is (-1: none), and whether it is `changed`.

    `vanished` has the positions of the earlier rows that are left over.
    """

    earlier: np.ndarray
    changed: np.ndarray
    vanished: np.ndarray


def match(earlier: pa.Table, later: pa.Table) -> Matches:
    """Rows that say the same are paired first, so that repeats in another order are not taken for changes."""
    found = _paired(row_hashes(earlier), row_hashes(later))
    differs = found < 0
    for pair in (_by_identity, _by_all_but_dates):
        open_earlier, open_later = _unpaired(len(earlier), found), np.flatnonzero(found < 0)
        if len(open_earlier) and len(open_later):
            same = pair(earlier.take(open_earlier), later.take(open_later))
            found[open_later[same >= 0]] = open_earlier[same[same >= 0]]
    return Matches(found, differs & (found >= 0), _unpaired(len(earlier), found))


def value_changes(earlier: pa.Table, later: pa.Table) -> list[tuple[ValueChange, ...]]:
    """For two tables whose rows are paired by position, what differs in each pair."""
    changes: list[list[ValueChange]] = [[] for _ in range(len(later))]
    for name in dict.fromkeys((*content_columns(later), *content_columns(earlier))):
        old, new = _values(earlier, name), _values(later, name)
        for at in np.flatnonzero(old != new):
            changes[at].append(ValueChange(name, _text(old[at]), _text(new[at])))
    return list(map(tuple, changes))


def _by_identity(earlier: pa.Table, later: pa.Table) -> np.ndarray:
    return _paired(_identities(earlier), _identities(later))


def _by_all_but_dates(earlier: pa.Table, later: pa.Table) -> np.ndarray:
    """A corrected date changes a record's key. The rest tells which record it was, unless another says the same."""
    old, new = (pd.Index(row_hashes(_undated(table))) for table in (earlier, later))
    ambiguous = new.duplicated(keep=False) | new.isin(old[old.duplicated()])
    return np.where(ambiguous, -1, _paired(old.to_numpy(), new.to_numpy()))


def _paired(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    """The nth occurrence of a value in `later` goes with its nth in `earlier`."""
    codes, distinct = pd.factorize(np.concatenate([earlier, later]))

    def numbered(part: np.ndarray) -> np.ndarray:
        return part + len(distinct) * pd.Series(part).groupby(part).cumcount().to_numpy()

    return pd.Index(numbered(codes[: len(earlier)])).get_indexer(pd.Index(numbered(codes[len(earlier) :])))


def _unpaired(count: int, found: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.bincount(found[found >= 0], minlength=count) == 0)


def _undated(table: pa.Table) -> pa.Table:
    return table.drop_columns([name for name in table.schema.names if name.endswith(("DTC", "DY"))])


def _identities(table: pa.Table) -> np.ndarray:
    """The keys without the number that tells repeats apart."""
    return text_column(table, KEY).str.replace(r"\|\d+$", "", regex=True).to_numpy()


def _values(table: pa.Table, name: str) -> np.ndarray:
    if name not in table.schema.names:
        return np.full(len(table), "", object)
    return pd.Series(spelled_out(table[name])).astype(object).fillna("").to_numpy()


def _text(value: Any) -> str:
    return value if isinstance(value, str) else number(value, 12)
