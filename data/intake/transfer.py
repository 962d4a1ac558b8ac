"""A transfer's files, checked and made ready to be stored as a data cut."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import pandas as pd
import pyarrow as pa

from analytics.coded_tables import CodedTables
from analytics.findings import Finding
from analytics.sdtm import KEY, identity_columns, record_keys
from analytics.study.definition import Study
from analytics.wording import counted, listed
from data.files.cells import Cells
from data.files.delivery import Delivery, read_files
from data.files.sources import Given
from data.intake.allow_list import open_columns
from data.intake.assembly import assemble
from data.intake.blind import check_cohorts, check_mapping, check_placebo_doses
from data.intake.checks.findings import as_findings, beyond, oddities_in, unused_files, within
from data.intake.checks.timing import beyond_the_cut
from data.intake.cutoff import as_of, default_cutoff, stated_cutoff, wall_clock
from data.intake.domains import domain_name, holding
from data.intake.part import Part
from data.intake.problems import Oddity, Problems
from data.intake.shrinkage import shrinkage
from data.intake.sorting import parts_of
from data.intake.withholding import Tables, split, without_participants


@dataclass(frozen=True, eq=False)
class Transfer:
    """`restricted` holds the whole table of each domain from which `open` withholds anything.

    `files` has a sentence for each file, read or not. `shrinkage` says what vanished or shrank since the
    previous cut, which someone must confirm. Only the two restricted fields depend on the allocation, and the
    row numbers in `findings_by_row`: these are the `findings` for whoever has the files, and are never stored.
    """

    cutoff: datetime
    open: CodedTables
    restricted: CodedTables
    findings: tuple[Finding, ...]
    findings_by_row: tuple[Finding, ...]
    restricted_findings: tuple[Finding, ...]
    files: tuple[str, ...]
    shrinkage: tuple[str, ...]


def read_transfer(
    paths: Iterable[Given],
    study: Study,
    *,
    cutoff: datetime | None,
    now: datetime,
    previous: Mapping[str, pd.DataFrame] | None = None,
) -> Transfer:
    """`now` is aware, and `previous` holds the last cut's open tables. All errors are refused together."""
    check_mapping(study)
    now = wall_clock(study, now)
    cutoff = cutoff and stated_cutoff(wall_clock(study, cutoff), now)
    delivery = read_files(paths)
    problems = Problems(delivery.errors)
    parts, unused = parts_of(delivery.sheets, study, problems)
    tables = assemble(parts, study, problems)
    problems.raise_errors()
    check_cohorts(study, tables["dm"], tables["ex"])
    check_placebo_doses(study, tables)

    sides = split(study, tables)
    cutoff = cutoff or default_cutoff(sides.open.values(), now)
    shown, restricted = (_as_of(side, cutoff) for side in (sides.open, sides.restricted))
    whole = sides.open | sides.restricted

    def oddities(of_reading: list[Oddity], delivered: Tables, kept: Tables) -> list[Oddity]:
        return [*within(kept, of_reading), *beyond_the_cut(delivered, cutoff, now), *oddities_in(study, kept)]

    in_open_columns = [
        found for found in problems.oddities if open_columns(study, found.domain, [found.column])
    ]
    told = oddities(in_open_columns, sides.open, shown)
    untold = beyond(oddities(problems.oddities, whole, shown | restricted), told) if restricted else []
    untold += within(restricted, sides.oddities)
    keys = {
        domain: _keys(domain, sides.identities.get(domain, whole[domain])).reindex(table.index)
        for domain, table in (shown | restricted).items()
    }
    stored = _stored(shown, keys)

    def worded(with_rows: bool) -> tuple[Finding, ...]:
        found = as_findings(told, sides.open, keys, problems, prefix="data", with_rows=with_rows)
        return tuple(sorted((*unused_files(problems), *found), key=lambda finding: -finding.severity))

    by_row = worded(with_rows=True)
    return Transfer(
        cutoff,
        stored,
        _stored(restricted, keys),
        worded(with_rows=False) if study.blinded else by_row,
        by_row,
        as_findings(untold, whole, keys, problems, prefix="restricted-data", with_rows=True),
        (
            *without_participants(
                study, tables["dm"], [*_as_read(parts, delivery), *unused, *delivery.unused]
            ),
            *_left_out(sides.open, shown),
        ),
        shrinkage(CodedTables.of(previous or {}), stored),
    )


def _as_of(tables: Tables, cutoff: datetime) -> Tables:
    return {domain: as_of(domain, table, cutoff) for domain, table in tables.items()}


def _keys(domain: str, table: Cells) -> pd.Series:
    keys = record_keys(domain, [table[name] for name in identity_columns(domain)])
    return pd.Series(keys, table.index, dtype="str")


def _stored(tables: Tables, keys: Mapping[str, pd.Series]) -> CodedTables:
    def coded(domain: str) -> pa.Table:
        table = tables[domain]
        return pa.table(table.coded() | {KEY: pa.array(keys[domain].reindex(table.index))})

    return CodedTables({domain: partial(coded, domain) for domain in tables})


def _as_read(parts: Sequence[Part], delivery: Delivery) -> list[str]:
    """Row counts are left to the open tables: those of a file include its restricted rows."""
    encodings = {sheet.name: sheet.encoding for sheet in delivery.sheets if sheet.encoding != "UTF-8"}
    return [
        f"{part.name} was read as {holding(part.domain)}"
        + (f", in {encodings[part.name]}." if part.name in encodings else ".")
        for part in parts
    ]


def _left_out(delivered: Tables, kept: Tables) -> list[str]:
    counts = {domain: len(table) - len(kept[domain]) for domain, table in delivered.items()}
    named = [
        f"{counted(count, 'record')} of {domain_name(domain)}" for domain, count in counts.items() if count
    ]
    return [f"Left out as later than the cut-off: {listed(named)}."] if named else []
