"""From sheets to one clean table per domain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analytics.sdtm import is_numeric
from analytics.study.definition import Study
from data.files.sheet import Sheet
from data.intake.cleaning import clean, with_standard_terms
from data.intake.cohorts import with_cohorts
from data.intake.domains import COHORT_SHEET, SUPPLEMENT, domain_name, recognise
from data.intake.part import Part
from data.intake.problems import Problems
from data.intake.supplements import qualifiers_of, with_qualifiers


@dataclass(frozen=True, eq=False)
class Assembly:
    tables: dict[str, pd.DataFrame]
    parts: list[Part]
    unused: list[str]


def assemble(sheets: Sequence[Sheet], study: Study, problems: Problems) -> Assembly:
    parts, unused = [], []
    for sheet in sheets:
        domain = recognise(sheet, study.cohort_column)
        if domain is None:
            unused.append(f"{sheet.name} was not used: its domain is not recognised.")
            continue
        cells = problems.label(sheet.name, sheet.cells)
        parts.append(
            Part(sheet.name, domain, cells, sheet.origin, study.mapping.decimal, study.mapping.date_format)
        )
    qualifiers = qualifiers_of([part for part in parts if part.domain == SUPPLEMENT])
    main = with_qualifiers(
        [p for p in parts if p.domain not in (SUPPLEMENT, COHORT_SHEET)], qualifiers, problems
    )
    main = [replace(part, cells=clean(part, study, problems)) for part in main]
    tables = {
        domain: with_standard_terms(_joined([part.cells for part in main if part.domain == domain]))
        for domain in sorted({part.domain for part in main})
    }
    for domain in {"dm", "ex"} - tables.keys():
        problems.errors.append(f"No file holds {domain_name(domain)}, which every import needs.")
    if {"dm", "ex"} <= tables.keys():
        tables["dm"] = with_cohorts(tables, [p for p in parts if p.domain == COHORT_SHEET], study, problems)
    return Assembly(tables, parts, unused)


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    table = pd.concat(frames)
    return table.fillna({name: "" for name in table if not is_numeric(name)})
