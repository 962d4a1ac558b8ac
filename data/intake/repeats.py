"""Rows that were delivered twice, as when last week's file is still in the folder."""

import pandas as pd

from analytics.findings import Severity
from data.intake.problems import Check, Problems

_REPEATED = Check(
    "repeated",
    Severity.NOTE,
    "Duplicate rows",
    "Each counts once. Check that no file was delivered twice.",
)
_CONFLICTING = Check(
    "conflicting-participant",
    Severity.WATCH,
    "Conflicting rows for one participant",
    "Each column takes its first value. Keep one row for each participant.",
)


def without_repeats(domain: str, table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Only a sequence number shows that equal rows are one record, and not two readings or two events."""
    identity = ["USUBJID"] if domain == "dm" else ["USUBJID", f"{domain.upper()}SEQ"]
    if not set(identity) <= set(table):
        return table
    suspects = table[table.duplicated(identity, keep=False)].dropna(subset=identity)
    if suspects.empty:
        return table
    is_repeat = suspects.duplicated()
    originals = suspects.index[suspects.duplicated(keep=False) & ~is_repeat]
    problems.note(_REPEATED, domain, identity[-1], originals)
    table = table.drop(suspects.index[is_repeat])
    return _one_row_each(table, problems) if domain == "dm" else table


def _one_row_each(dm: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    texts = dm.select_dtypes("str").columns
    rows = dm.mask(dm == "").groupby(dm.USUBJID.array, sort=False)
    first = dm.index[~dm.USUBJID.duplicated()]
    for name, counts in rows.nunique().items():
        problems.note(_CONFLICTING, "dm", str(name), first[counts > 1])
    return rows.first().set_axis(first).fillna(dict.fromkeys(texts, ""))
