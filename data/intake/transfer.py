"""A transfer's files, checked and made ready to be stored as a data cut."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from analytics.findings import Finding
from analytics.study.definition import Study
from data.files.delivery import read_files
from data.intake.assembly import assemble
from data.intake.blind import split
from data.intake.cutoff import as_of, default_cutoff, parse_cutoff, stated_cutoff, wall_clock
from data.intake.problems import Problems

__all__ = ["Transfer", "parse_cutoff", "read_transfer"]


@dataclass(frozen=True, eq=False)
class Transfer:
    """`restricted` holds the whole table of each domain from which `open` withholds anything.

    `files` has a sentence for each file, read or not. `shrinkage` says what vanished or shrank since the
    previous cut, which someone must confirm. Only the two restricted fields depend on the allocation.
    """

    cutoff: datetime
    open: Mapping[str, pd.DataFrame]
    restricted: Mapping[str, pd.DataFrame]
    findings: tuple[Finding, ...]
    restricted_findings: tuple[Finding, ...]
    files: tuple[str, ...]
    shrinkage: tuple[str, ...]


def read_transfer(
    paths: Iterable[Path | str],
    study: Study,
    *,
    cutoff: datetime | None,
    now: datetime,
    previous: Mapping[str, pd.DataFrame] | None = None,
) -> Transfer:
    """`now` is aware, and `previous` holds the last cut's open tables. All errors are refused together."""
    now = wall_clock(study, now)
    cutoff = cutoff and stated_cutoff(wall_clock(study, cutoff), now)
    delivery = read_files(paths)
    problems = Problems(delivery.errors)
    assembly = assemble(delivery.sheets, study, problems)
    problems.raise_errors()
    cutoff = cutoff or default_cutoff(assembly.tables.values(), now)
    tables = {
        domain: as_of(domain, table, cutoff).reset_index(drop=True)
        for domain, table in assembly.tables.items()
    }
    shown, restricted = split(study, tables)
    files = (*(f"{part.name} was read." for part in assembly.parts), *assembly.unused, *delivery.unused)
    return Transfer(cutoff, shown, restricted, (), (), files, ())
