"""How each sheet of a transfer would be read: as the mapping says, by its SDTM names, or else as proposed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytics.study.mapping import MappingSettings, TableMapping, column_name
from analytics.wording import listed
from data.drafting.fields import fields
from data.drafting.proposals import Proposal, file_of, missing_under, names_participants, proposal_for
from data.files.sheet import Sheet
from data.intake.allow_list import standard_columns
from data.intake.domains import COHORT_SHEET, domain_by_name, recognise
from data.intake.mapping import goes_by, is_for
from data.intake.sorting import missing_columns

_DATE_IN_NAME = re.compile(
    r"\d{4}[-_. ]?\d\d(?:[-_. ]?\d\d)?|\d\d?[-_. ]?(?:[a-z]{3}|\d\d)[-_. ]?\d{4}|(?<![a-z])v\d+|(?<= )\(\d+\)"
)
# Of each group, one column will do.
_WANTED = {
    "ae": (("AETOXGR", "AESEV"), ("AESER",), ("AEREL",)),
    "lb": (("LBORRESU", "LBSTRESU"), ("LBORNRHI", "LBSTNRHI")),
    "pc": (("PCORRES", "PCSTRESN", "PCSTRESC"),),
}
_FEWEST_TO_RECOGNISE = 3
_TWINS = "The rows of {} count as well. If one is an older version of the other, remove its file."
_NO_HEADER = "It seems to have no header row, so its columns are not shown. Add a row that names them."


@dataclass(frozen=True)
class Match(Proposal):
    """It `is_new` while its mapping is only proposed, and not yet in the study file."""

    is_new: bool = False
    is_left_out: bool = False

    @property
    def unmatched(self) -> list[str]:
        """The headers that are neither mapped nor standard."""
        used = set().union(*self.mapping.sources.values()) if self.mapping else set()
        asked = {field.column for field in fields().get(self.domain or "", ())}
        known = used | asked | standard_columns(self.domain or "")
        return [
            header
            for header in self.headers
            if re.sub("(?:DAT|TIM)$", "DTC", header) not in known and header not in known
        ]

    @property
    def unread_results(self) -> list[str]:
        """In a sheet with a column for each test, any column that is left over may be one more."""
        return self.unmatched if self.mapping and self.mapping.tests else []

    @property
    def lacks(self) -> list[str]:
        """The columns that an import can do without, but a review hardly can."""
        present = {*self.headers, *(self.mapping.sources if self.mapping else ())}
        is_wide = self.mapping is not None and bool(self.mapping.tests)
        groups = () if is_wide else _WANTED.get(self.domain or "", ())
        return [group[0] for group in groups if present.isdisjoint(group)]


def matches(sheets: Sequence[Sheet], mapping: MappingSettings, is_first: bool) -> list[Match]:
    """After the first transfer nothing is proposed for a sheet that can be read as it is."""
    return [_match(sheet, sheets, mapping, is_first) for sheet in sheets]


def propose(sheets: Sequence[Sheet]) -> list[Match]:
    return [match_as(sheet, sheets) for sheet in sheets]


def match_as(sheet: Sheet, sheets: Sequence[Sheet], domain: str | None = None) -> Match:
    if _has_no_header(sheet, sheets):
        return Match(sheet.name, file_of(sheet), (), None, doubts=(_NO_HEADER,))
    found = proposal_for(sheet, domain)
    file = _lasting_name(sheet, sheets)
    mapping = found.mapping and found.mapping.model_copy(update={"file": file})
    return Match(**vars(replace(found, file=file, mapping=mapping)), is_new=mapping is not None)


def with_table(mapping: MappingSettings, sheet: Sheet, table: TableMapping | None) -> MappingSettings:
    """The sheet is read by `table`, which takes the place of its first entry. With None, by its own names."""
    tables: list[TableMapping | None] = [*mapping.tables]
    own = next((n for n, entry in enumerate(mapping.tables) if is_for(entry, sheet)), len(tables))
    tables[own : own + 1] = [table]
    return taken_up(mapping, sheet).model_copy(update={"tables": tuple(filter(None, tables))})


def taken_up(mapping: MappingSettings, sheet: Sheet) -> MappingSettings:
    unused = tuple(pattern for pattern in mapping.unused if not goes_by(pattern, sheet))
    return mapping.model_copy(update={"unused": unused})


def without(mapping: MappingSettings, sheet: Sheet, sheets: Sequence[Sheet]) -> MappingSettings:
    """The sheet's own entries stay, so that a blinded study can take it up again."""
    unused = tuple(dict.fromkeys((*mapping.unused, _lasting_name(sheet, sheets))))
    return mapping.model_copy(update={"unused": unused})


def _match(sheet: Sheet, sheets: Sequence[Sheet], mapping: MappingSettings, is_first: bool) -> Match:
    headers = () if _has_no_header(sheet, sheets) else tuple(sheet.cells.columns)
    if any(goes_by(pattern, sheet) for pattern in mapping.unused):
        return Match(sheet.name, file_of(sheet), headers, None, is_left_out=True)
    table = next((entry for entry in mapping.tables if is_for(entry, sheet)), None)
    if table and headers:
        gone = sorted(set().union(*table.sources.values()).difference(headers))
        twins = [other.name for other in sheets if other is not sheet and is_for(table, other)]
        doubts = (
            *[f"It no longer has the column {listed(gone, 'or')}."] * bool(gone),
            *[_TWINS.format(listed(twins, most=3))] * bool(twins),
        )
        return Match(
            sheet.name, table.file, headers, table.domain, table, missing_under(table, sheet), doubts
        )
    if renamed := _under_new_name(sheet, sheets, mapping, headers):
        missing = missing_under(renamed, sheet)
        return Match(sheet.name, renamed.file, headers, renamed.domain, renamed, missing, is_new=True)
    domain = recognise(sheet)
    is_readable = domain == COHORT_SHEET or (domain and not missing_columns(domain, headers))
    if is_readable and not is_first:
        return Match(sheet.name, _lasting_name(sheet, sheets), headers, domain)
    return match_as(sheet, sheets)


def _under_new_name(
    sheet: Sheet, sheets: Sequence[Sheet], mapping: MappingSettings, headers: Sequence[str]
) -> TableMapping | None:
    """The entry of a sheet that this transfer lacks, where this one has all its columns: `labs v2` for `labs`."""
    for entry in mapping.tables:
        sources = set().union(*entry.sources.values())
        is_gone = not any(is_for(entry, other) for other in sheets)
        is_alike = domain_by_name(sheet) in (None, entry.domain)
        if is_gone and is_alike and len(sources) >= _FEWEST_TO_RECOGNISE and sources.issubset(headers):
            return entry.model_copy(update={"file": _lasting_name(sheet, sheets)})
    return None


def _lasting_name(sheet: Sheet, sheets: Sequence[Sheet]) -> str:
    """A name that fits this sheet alone and, where it holds a date or a version, next week's too."""
    file = file_of(sheet)
    for pattern in (_DATE_IN_NAME.sub("*", file), file):
        if re.search("[a-z]", pattern) and sum(goes_by(pattern, other) for other in sheets) == 1:
            return pattern
    return sheet.name


def _has_no_header(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    """The first record of such a sheet stands where the names should, and it may say who has which treatment."""
    if names_participants(sheet):
        return False
    first_columns = (column for other in sheets for column in list(other.cells.columns.values())[:3])
    identifiers = {
        column_name(text) for column in first_columns for text in column.given if text[-1].isdigit()
    }
    return any(
        name[0].isdigit()
        or name in identifiers
        or "PLACEBO" in name
        or name in map(column_name, column.given)
        for name, column in sheet.cells.columns.items()
    )
