"""Sorts sheets into domains, by the study file's mapping or else by what they look like."""

import re
from collections.abc import Collection, Sequence

from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study.mapping import TableMapping
from analytics.wording import listed
from data.files.sheet import Sheet
from data.intake.allow_list import ASSAYS, standard_columns
from data.intake.date_columns import stored_name
from data.intake.domains import (
    IDENTIFIERS,
    NAMES,
    domain_by_name,
    domain_name,
    evident_domain,
    is_analysis_data,
    recognise,
)
from data.intake.mapping import goes_by, is_for, mapped
from data.intake.part import Part, quoted
from data.intake.problems import Problems

# Of each group, one column is needed.
NEEDED = {
    "dm": (),
    "ex": (("EXSTDTC", "EXSTDAT"),),
    "ae": (("AETERM", "AEDECOD"), ("AESTDTC", "AESTDAT")),
    "ds": (("DSDECOD", "DSTERM"),),
    **{
        code.lower(): tuple(
            tuple(code + name for name in group)
            for group in (("TESTCD", "TEST"), ("ORRES", "STRESN", "STRESC"), ("DTC", "DAT"))
        )
        for code in ("LB", "VS", "EG")
    },
}
_TO_MAP = "Rename the column that holds it, or name that column under [[mapping.tables]] in the study file."


def parts_of(sheets: Sequence[Sheet], study: Study, problems: Problems) -> tuple[list[Part], list[str]]:
    """The parts, and a sentence for each sheet that is not used."""
    parts, unused = [], []
    for sheet in sheets:
        if any(goes_by(pattern, sheet) for pattern in study.mapping.unused):
            unused.append(f"{sheet.name} was not used: the study file says to leave it out.")
            continue
        try:
            mappings = [mapping for mapping in study.mapping.tables if is_for(mapping, sheet)]
            found = [_mapped_part(sheet, mapping, study, problems) for mapping in mappings]
            found = found or _recognised_parts(sheet, study, problems)
            for part in found:
                _check_study(part, study, problems)
                _check_columns(part)
        except Refusal as refusal:
            problems.errors.append(str(refusal))
            continue
        parts += found
        unused += _unread_columns(sheet, mappings)
        if not found:
            unused.append(_passed_over(sheet, problems))
    unused += [
        f'The mapping names "{mapping.file}", but the transfer has no such file or worksheet.'
        for mapping in study.mapping.tables
        if not any(is_for(mapping, sheet) for sheet in sheets)
    ]
    return parts, unused


def _passed_over(sheet: Sheet, problems: Problems) -> str:
    if is_analysis_data(sheet):
        return f"{sheet.name} was not used: it is an analysis data set."
    if len(sheet.cells) and (domain := domain_by_name(sheet)) in NEEDED:
        problems.passed_over.add(domain)
    return f"{sheet.name} was not used: neither its columns nor the mapping say what it holds."


def _unread_columns(sheet: Sheet, mappings: Sequence[TableMapping]) -> list[str]:
    """A test that a wide sheet has gained would otherwise go unnoticed."""
    if not any(mapping.tests for mapping in mappings):
        return []
    read = {name for mapping in mappings for names in mapping.sources.values() for name in names}
    read.update(*(standard_columns(mapping.domain) for mapping in mappings), IDENTIFIERS, ("SITEID",))
    others = [name for name in sheet.cells.columns if stored_name(name) not in read]
    names = listed(others, "or", most=12)
    return [f"In {sheet.name}, the mapping takes no results from {names}."] if others else []


def _mapped_part(sheet: Sheet, mapping: TableMapping, study: Study, problems: Problems) -> Part:
    own = recognise(sheet) or domain_by_name(sheet)
    allowed = ASSAYS if own in ASSAYS else ("ex", "ec", "dm") if own in ("ex", "ec") else (mapping.domain,)
    if study.blinded and mapping.domain not in allowed:
        raise Refusal(
            f"{sheet.name} holds {domain_name(str(own))}, which a blinded study restricts. "
            f"It cannot be mapped to {mapping.domain.upper()}."
        )
    return Part(
        sheet.name,
        mapping.domain,
        problems.label(sheet.name, mapped(mapping, sheet)),
        sheet.origin,
        mapping.decimal or study.mapping.decimal,
        mapping.date_format or study.mapping.date_format,
        mapping.date_formats,
    )


def _recognised_parts(sheet: Sheet, study: Study, problems: Problems) -> list[Part]:
    domain = recognise(sheet, study.cohort_column) or evident_domain(sheet, NEEDED)
    if domain is None:
        return []
    stated = {value.lower() for value in sheet.cells["DOMAIN"].given} & NAMES.keys()
    if len(stated) > 1 and domain in NAMES:
        raise Refusal(
            f"{sheet.name} holds {listed(map(domain_name, sorted(stated)))}. Put each in a file of its own."
        )
    cells = problems.label(sheet.name, sheet.cells)
    return [Part(sheet.name, domain, cells, sheet.origin, study.mapping.decimal, study.mapping.date_format)]


def missing_columns(domain: str, columns: Collection[str]) -> list[str]:
    groups = (IDENTIFIERS, *NEEDED.get(domain, ())) if domain != "ts" else ()
    return [group[0] for group in groups if set(group).isdisjoint(columns)]


def _check_columns(part: Part) -> None:
    if not part.cells.columns:
        raise Refusal(f"{part.name} has no table. A domain without records still needs its header row.")
    # A file without rows needs no more than to be recognised.
    absent = [
        name
        for name in missing_columns(part.domain, part.cells.columns)
        if len(part.cells) or name == "USUBJID"
    ]
    if absent:
        raise Refusal(f"{part.name} has no column {listed(absent, 'or')}. {_TO_MAP}")


def _check_study(part: Part, study: Study, problems: Problems) -> None:
    ids = part.cells["STUDYID"]
    own = {_gist(name) for name in (study.id, *study.mapping.study_ids, ".", "NA")}
    others = [name for name in ids.given if _gist(name) not in own]
    if others:
        problems.refuse(
            part.cells.index[ids.among(others)],
            f"STUDYID is {quoted(others)}, but this study is {study.id}. Leave out what belongs to another "
            "study. If it is this study's other name, list it as study_ids under [mapping].",
        )


def _gist(study_id: str) -> str:
    return re.sub(r"[\W_]", "", study_id.casefold())
