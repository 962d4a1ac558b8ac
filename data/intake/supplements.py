"""Supplemental qualifiers (SUPP--) as further columns of the records they belong to."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.coded import Column
from analytics.findings import Severity
from analytics.study.definition import Study
from analytics.study.mapping import column_name
from data.files.cells import Cells
from data.intake.allow_list import DLT_FLAGS, open_columns
from data.intake.part import Part
from data.intake.problems import Check, Problems
from data.intake.terms import answer

_ORPHAN = Check(
    "orphan-qualifier",
    Severity.ALERT,
    "Supplemental qualifiers that match no record",
    "Only a DLT flag among them counts, for its participant. Check IDVAR and IDVARVAL in the SUPP-- file.",
)
_CONFLICT = Check(
    "conflicting-qualifier",
    Severity.WATCH,
    "Supplemental qualifiers that contradict their record or each other",
    "A yes was preferred to any other answer, and otherwise the first. Keep one value for each record.",
)
_MISSING = ("", ".", "NA", "NaN", "nan", "NULL")


@dataclass(frozen=True)
class _Qualifier:
    """Without a `variable` it holds for all of the participant's records."""

    row: int
    domain: str
    participant: str
    variable: str
    record: str
    name: str
    value: str

    @property
    def flags_a_dlt(self) -> bool:
        return self.name in DLT_FLAGS and answer(self.value) == "Y"


def with_qualifiers(
    parts: Sequence[Part], supplements: Sequence[Part], study: Study, problems: Problems
) -> list[Part]:
    qualifiers = [qualifier for part in supplements for qualifier in _qualifiers_in(part)]
    used: set[int] = set()
    merged = [
        replace(part, cells=_merged(part, [q for q in qualifiers if q.domain == part.domain], used, problems))
        for part in parts
    ]
    dm = Cells.stacked([part.cells.only("USUBJID") for part in parts if part.domain == "dm"])
    orphans = [qualifier for qualifier in qualifiers if qualifier.row not in used]
    _report_orphans(orphans, dm, study, problems)
    flagged = {orphan.participant for orphan in orphans if orphan.flags_a_dlt}
    return [_with_dlt_flags(part, flagged) if flagged and part.domain == "dm" else part for part in merged]


def cohorts_in(supplements: Sequence[Part], study: Study) -> list[Cells]:
    """Each statement of a cohort in SUPPDM, of which DM can take only one."""
    column, sheets = study.cohort_column, []
    for part in supplements:
        is_cohort = part.cells["QNAM"].mapped(column_name).equals(column) & _parents(part).equals("dm")
        if (rows := is_cohort & ~part.cells["QVAL"].among(_MISSING)).any():
            sheets.append(part.cells.assign({column: part.cells["QVAL"]}).take(rows))
    return sheets


def _with_dlt_flags(dm: Part, flagged: set[str]) -> Part:
    """A DLT flag that matches no event stays with its participant, where the gate counts it."""
    flags = dm.cells["AEDLT"].overwritten(dm.cells["USUBJID"].among(flagged), "Y")
    return replace(dm, cells=dm.cells.assign({"AEDLT": flags}))


def _qualifiers_in(part: Part) -> list[_Qualifier]:
    is_given = part.cells["QNAM"].where() & ~part.cells["QVAL"].among(("", "."))
    cells, domains = part.cells.take(is_given), _parents(part).take(is_given)
    variables = cells["IDVAR"].mapped(lambda name: "" if name in _MISSING else column_name(name))
    # A number without its variable still means one record, and not all of the participant's.
    numbers = domains.mapped(lambda domain: "" if domain == "dm" else f"{domain.upper()}SEQ")
    columns = (
        domains,
        cells["USUBJID"],
        variables.otherwise(numbers.overwritten(cells["IDVARVAL"].among(_MISSING), "")),
        cells["IDVARVAL"].mapped(_comparable),
        cells["QNAM"].mapped(column_name),
        cells["QVAL"],
    )
    return list(map(_Qualifier, cells.index.tolist(), *(column.texts() for column in columns)))


def _merged(part: Part, qualifiers: list[_Qualifier], used: set[int], problems: Problems) -> Cells:
    cells = part.cells
    positions = {variable: _positions(cells, variable) for variable in {q.variable for q in qualifiers}}
    texts = {name: cells[name].texts() for name in sorted({qualifier.name for qualifier in qualifiers})}
    conflicts = defaultdict(list)
    for qualifier in qualifiers:
        link = (qualifier.participant, qualifier.record if qualifier.variable else "")
        column, meaning = texts[qualifier.name], answer(qualifier.value)
        for position in positions[qualifier.variable].get(link, ()):
            used.add(qualifier.row)
            if column[position] and answer(column[position]) != meaning:
                conflicts[qualifier.name].append(position)
            if not column[position] or meaning == "Y":
                column[position] = qualifier.value
    for name, rows in conflicts.items():
        problems.note(_CONFLICT, part.domain, name, cells.index[rows])
    return cells.assign({name: Column.of(column) for name, column in texts.items()})


def _positions(cells: Cells, variable: str) -> dict[tuple[str, str], list[int]]:
    records = cells[variable].mapped(_comparable)
    positions = defaultdict(list)
    for position, link in enumerate(zip(cells["USUBJID"].texts(), records.texts(), strict=True)):
        positions[link].append(position)
    return positions


def _report_orphans(orphans: list[_Qualifier], dm: Cells, study: Study, problems: Problems) -> None:
    """They have no record of their own, so they are told of under their participant's."""
    owners = defaultdict(set)
    for orphan in orphans:
        owners[orphan.domain, orphan.name].add(orphan.participant)
    for (domain, name), participants in sorted(owners.items()):
        column = "USUBJID" if open_columns(study, domain, [name]) else f"{name} in SUPP--"
        problems.note(
            _ORPHAN, "dm", column, dm.index[dm["USUBJID"].among(participants)], f"The qualifier is {name}."
        )
    known = set(dm["USUBJID"].values)
    lost = [q.row for q in orphans if q.flags_a_dlt and known and q.participant not in known]
    problems.refuse(
        np.array(lost, dtype=int), "this DLT flag matches no event and no participant. Correct its USUBJID."
    )


def _comparable(value: str) -> str:
    """Sequence number 1 may arrive as `1`, `1.0` or `001`."""
    return re.sub(r"^0*(\d+)(?:[.,]0*)?$", r"\1", value).upper()


def _parents(part: Part) -> Column:
    match = re.search(r"supp[-_ ]?([a-z]{2})(?!.*supp)", part.name.lower())
    return part.cells["RDOMAIN"].mapped(lambda domain: domain.lower() or (match[1] if match else ""))
