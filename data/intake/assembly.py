"""From parts to one clean table per domain, in order of participant."""

from collections.abc import Sequence

import numpy as np

from analytics.study.definition import Study
from data.files.cells import Cells
from data.intake.cleaning import clean, only_events, with_standard_terms
from data.intake.codes import with_test_codes
from data.intake.cohorts import with_cohorts
from data.intake.domains import COHORT_SHEET, SUPPLEMENT, domain_name
from data.intake.identities import identified
from data.intake.offsets import check_offsets
from data.intake.part import Part
from data.intake.problems import Problems
from data.intake.repeats import without_repeats
from data.intake.supplements import cohorts_in, with_qualifiers


def assemble(parts: Sequence[Part], study: Study, problems: Problems) -> dict[str, Cells]:
    """The tables are complete only if `problems` has no errors afterwards."""
    any_file_failed = bool(problems.errors)
    parts = identified(parts, problems)
    supplements = [part for part in parts if part.domain == SUPPLEMENT]
    records = [part for part in parts if part.domain not in (SUPPLEMENT, COHORT_SHEET)]
    records = with_qualifiers(records, supplements, study, problems)
    check_offsets(records, study, problems)
    tables = {}
    for domain in sorted({part.domain for part in records}):
        table = Cells.stacked([clean(part, study, problems) for part in records if part.domain == domain])
        tables[domain] = with_standard_terms(with_test_codes(domain, table))
    if "ae" in tables:
        tables["ae"] = only_events(tables["ae"])
    absent = [domain for domain in ("dm", "ex") if domain not in tables]
    if not absent:
        sheets = [part.cells for part in parts if part.domain == COHORT_SHEET]
        tables["dm"] = with_cohorts(tables, [*sheets, *cohorts_in(supplements, study)], study, problems)
    elif not any_file_failed:
        problems.errors += [
            f"No file holds {domain_name(domain)}, which every import needs." for domain in absent
        ]
    return {domain: _ordered(without_repeats(domain, table, problems)) for domain, table in tables.items()}


def _ordered(table: Cells) -> Cells:
    """A file's own order may be by arm."""
    ranks = table["USUBJID"].ranks()
    return table if (ranks[1:] >= ranks[:-1]).all() else table.take(np.argsort(ranks, kind="stable"))
