"""The records added, changed and vanished between two cuts, and one record's course through many."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.changes.content import text_column
from analytics.changes.matching import ValueChange, match, value_changes
from analytics.derive.describe import describe
from analytics.derive.participants import dosed
from analytics.sdtm import KEY
from analytics.study_data import StudyData


class Fate(StrEnum):
    ADDED = "Added"
    CHANGED = "Changed"
    VANISHED = "Vanished"
    UNCHANGED = "Unchanged"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`records` has one row per difference.

    KEY, USUBJID, DOMAIN  the later cut's key, or the earlier one's for a record that vanished
    FATE                  a `Fate`
    VALUES                the `ValueChange`s of a changed record
    TEXT                  a vanished record in words, since the later cut cannot describe it

    `cohorts` gives each participant's cohort in the earlier cut, and `dosed` those dosed by then.
    """

    records: pd.DataFrame
    cohorts: dict[str, str]
    dosed: frozenset[str]

    def about(self, participants: Collection[str] | None) -> pd.DataFrame:
        records = self.records
        return records if participants is None else records[records.USUBJID.isin(participants)]


@dataclass(frozen=True)
class Step:
    """What the cut at `position` did to a record. `key` is the record's key there, or its last one."""

    position: int
    key: str
    fate: Fate
    values: tuple[ValueChange, ...] = ()


def compare(earlier: StudyData, later: StudyData, domains: Iterable[str]) -> Comparison:
    """In these domains: the others are known to be the same."""
    parts = [_rows("", later.coded(""), Fate.ADDED)]
    for domain in sorted(domains):
        old, new = earlier.coded(domain), later.coded(domain)
        found = match(old, new)
        before, changed = old.take(found.earlier[found.changed]), new.filter(found.changed)
        gone = old.take(found.vanished)
        parts += [
            _rows(domain, new.filter(found.earlier < 0), Fate.ADDED),
            _rows(domain, changed, Fate.CHANGED, values=value_changes(before, changed)),
            _rows(domain, gone, Fate.VANISHED, texts=describe(earlier, text_column(gone, KEY))),
        ]
    people = earlier.table("dm", "COHORT")
    return Comparison(
        pd.concat(parts, ignore_index=True),
        dict(zip(people.USUBJID, people.COHORT, strict=True)),
        frozenset(dosed(earlier).USUBJID),
    )


def history(tables: Sequence[pa.Table], key: str) -> list[Step]:
    """One step per cut from the first that had the record. `key` is its key in the last table that has it."""
    steps: list[Step] = []
    for position in reversed(range(len(tables))):
        old, new = tables[position - 1] if position else tables[0][:0], tables[position]
        old_keys, here = text_column(old, KEY), np.flatnonzero(text_column(new, KEY) == key)
        if not len(here):
            if (old_keys == key).any():
                steps.append(Step(position, key, Fate.VANISHED))
            continue
        found = match(old, new)
        source = found.earlier[here[0]]
        if source < 0:
            steps.append(Step(position, key, Fate.ADDED))
            if (old_keys == key).any():  # a repeat that took over another's number
                break
            continue
        [values] = value_changes(old.take([source]), new.take(here))
        steps.append(Step(position, key, Fate.CHANGED if values else Fate.UNCHANGED, values))
        key = old_keys[source]
    return steps[::-1]


def _rows(
    domain: str,
    table: pa.Table,
    fate: Fate,
    values: Sequence[tuple[ValueChange, ...]] = (),
    texts: Sequence[str] = (),
) -> pd.DataFrame:
    rows = pd.DataFrame({name: text_column(table, name) for name in (KEY, "USUBJID")})
    return rows.assign(
        DOMAIN=domain,
        FATE=fate.value,
        VALUES=pd.Series(values or [()] * len(rows), dtype=object),
        TEXT=texts or "",
    )
