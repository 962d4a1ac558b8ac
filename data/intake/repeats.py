"""Rows that were delivered twice, as when last week's file is still in the folder."""

from analytics.coded import Column, turns
from analytics.findings import Severity
from data.files.cells import Cells, are_shared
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


def without_repeats(domain: str, table: Cells, problems: Problems) -> Cells:
    """Only a sequence number shows that equal rows are one record, and not two readings or two events."""
    number = "USUBJID" if domain == "dm" else f"{domain.upper()}SEQ"
    if number not in table or not are_shared(table.groups("USUBJID", number)).any():
        return table
    copies = table.groups(*table.columns)
    is_copied, is_first = are_shared(copies) & table[number].where(), turns(copies) == 0
    problems.note(_REPEATED, domain, number, table.index[is_copied & is_first])
    table = table.take(is_first | ~is_copied)
    return _one_row_each(table, problems) if domain == "dm" else table


def _one_row_each(dm: Cells, problems: Problems) -> Cells:
    participants = dm["USUBJID"].texts()
    merged = dm.take(turns(dm.groups("USUBJID")) == 0)
    for name, column in dm.columns.items():
        given: dict[str, list[str]] = {participant: [] for participant in participants}
        for participant, text in zip(participants, column.texts(), strict=True):
            given[participant] += [text] if text else []
        problems.note(
            _CONFLICTING, "dm", name, merged.index[[len(set(texts)) > 1 for texts in given.values()]]
        )
        merged = merged.assign({name: Column.of(texts[0] if texts else "" for texts in given.values())})
    return merged
