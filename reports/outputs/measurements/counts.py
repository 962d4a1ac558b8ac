"""Tables of participants counted by group, and of their shifts from one category to another."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analytics.sdtm import KEY
from reports.results import Cell, Column, Row, Table, Tone, count_cell
from reports.scope import Scope
from reports.summaries import heading_of, heading_row, summarised

NOT_ASSESSED = "Not assessed"
UNKNOWN = Cell(NOT_ASSESSED, tone=Tone.UNKNOWN)
OwnKeys = dict[str, list[str]]


@dataclass(frozen=True)
class Shift:
    participant: str
    before: str
    after: str
    records: tuple[str, ...]


def records_by_participant(rows: pd.DataFrame) -> OwnKeys:
    keys = rows.KEYS.tolist() if "KEYS" in rows else [(key,) for key in rows[KEY].tolist()]
    records: OwnKeys = defaultdict(list)
    for participant, own in zip(rows.USUBJID.tolist(), keys, strict=True):
        records[participant].extend(own)
    return dict(records)


def assessed_row(
    scope: Scope,
    label: str,
    found: OwnKeys,
    assessed: Collection[str] | None = None,
    *,
    indent: int = 1,
    tone: Tone = Tone.PLAIN,
) -> Row:
    """n/N in each group, in `tone` unless it is 0. A group in which nobody was `assessed` has no count."""
    cells = []
    for group in scope.groups:
        who = [participant for participant in group.participants if participant in found]
        if not who and assessed is not None and not any(name in assessed for name in group.participants):
            cells.append(UNKNOWN)
        else:
            cell = count_cell(who, len(group.participants), (key for name in who for key in found[name]))
            cells.append(replace(cell, tone=tone) if who else cell)
    return Row((Cell(label), *cells), indent=indent)


def unassessed_rows(scope: Scope, assessed: Collection[str], label: str = NOT_ASSESSED) -> list[Row]:
    """A row for those who could not be assessed, if there are any."""
    missing: OwnKeys = {participant: [] for participant in summarised(scope) if participant not in assessed}
    return [assessed_row(scope, label, missing, tone=Tone.UNKNOWN)] if missing else []


def shift_table(
    scope: Scope,
    blocks: Iterable[tuple[str, Iterable[Shift]]],
    categories: Sequence[str],
    after: str,
    footnotes: tuple[str, ...] = (),
) -> Table:
    """For each titled block and group, baseline categories against later ones. Nobody is left out."""
    order = (*categories, NOT_ASSESSED)
    rows = []
    for title, shifts in blocks:
        known = {shift.participant: shift for shift in shifts}
        for group in scope.groups:
            own = [
                known.get(name, Shift(name, NOT_ASSESSED, NOT_ASSESSED, ())) for name in group.participants
            ]
            rows.append(heading_row(f"{title}: {heading_of(group)}"))
            rows += [
                _shift_row(own, before, order) for before in order if any(s.before == before for s in own)
            ]
    columns = (Column("At baseline"), *(Column(category, after, numeric=True) for category in order))
    return Table(columns, tuple(rows), "There are no results to compare.", footnotes)


def _shift_row(shifts: list[Shift], before: str, order: Sequence[str]) -> Row:
    cells = []
    for after in order:
        own = [shift for shift in shifts if (shift.before, shift.after) == (before, after)]
        cell = count_cell((s.participant for s in own), len(shifts), (key for s in own for key in s.records))
        tone = Tone.MUTED if not own else Tone.UNKNOWN if after == NOT_ASSESSED else Tone.PLAIN
        cells.append(replace(cell, tone=tone))
    return Row((Cell(before), *cells), indent=1)
