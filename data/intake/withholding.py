"""Splits the tables at the blind. Nothing on the open side may depend on the allocation: not even row order."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analytics.coded import Column, turns
from analytics.findings import Severity
from analytics.grading.analytes import analytes
from analytics.sdtm import is_numeric
from analytics.study.definition import Study
from analytics.study.intake import shows_allocation
from analytics.study.mapping import column_name
from analytics.wording import listed
from data.files.cells import Cells
from data.intake.allow_list import open_columns
from data.intake.codes import standard_code
from data.intake.problems import Check, Oddity
from data.intake.treatments import MASK, background_word, label_pattern, masked, treatment_pattern

Tables = dict[str, Cells]

_NAMES_TREATMENT = Check(
    "names-treatment",
    Severity.WATCH,
    "Free text that names a treatment",
    f"Blinded readers see {MASK} in its place. Judge whether the blind still holds at the site, "
    "and have the text reworded.",
)
_TAKEN_FOR_ASSAY = Check(
    "taken-for-assay",
    Severity.WATCH,
    "Results withheld as measures of the drug",
    "Blinded readers do not see them, and no rule reads them. If one is a safety test, have its name or category "
    "reworded. Otherwise list it under [blind] restricted_tests.",
)
_DRUG_ASSAY = re.compile(
    r"\bP[KD]\b|PHARMACO(?:KINETIC|DYNAMIC)|IMMUNOGENICITY|ANTI[- ]?DRUG|\b(?:ADA|NAB)(?![A-Z])|NEUTRALI[SZ]ING|"
    r"DRUG (?:CONC|LEVEL)|RECEPTOR OCCUPANCY|^(?:PK|DRUG)?CONC$|^(?:[CT]MAX|AUC)|"
    r"(?:PLASMA|SERUM) CONC|^CONCENTRATION|METABOLITE|TROUGH|BIOANALY|"
    r"RANDOMI[SZ]ATION|TREATMENT (?:ARM|GROUP)|^DOSE\b"
)
_SHORTEST_ID = 3  # characters; a shorter one cannot be told from any other number in a file's name
_NO_FREE_TEXT = ("STUDYID", "DOMAIN", "SUBJID", "SITEID", "COHORT", "EXCAT", "DTC", "TESTCD", "TEST")
# Unlike a clinical term, these lose nothing with a dose or the word "active".
_LABELS = ("EPOCH", "VISIT", "TPT", "TPTREF", "DSTERM", "DSDECOD")
_RANDOMISED = re.compile(
    r"(?i)^((?:subject |participant |patient )?(?:randomi[sz]ed|allocated|assigned))\b.+"
)
_STUDY_DRUG = re.compile(r"(?i)^(?:study|blinded|investigational) (?:drug|treatment|product|medication)$")


@dataclass(frozen=True, eq=False)
class Sides:
    """`restricted` has the whole of each table from which `open` withholds anything.

    `identities` has the rows of such a table in the words and the order that give them their keys: first the open
    rows as the open table has them, so that a record has one key for every reader and no key counts a withheld row.
    """

    open: Tables = field(default_factory=dict)
    restricted: Tables = field(default_factory=dict)
    identities: Tables = field(default_factory=dict)
    oddities: list[Oddity] = field(default_factory=list)


def split(study: Study, tables: Mapping[str, Cells]) -> Sides:
    if not study.blinded:
        return Sides({domain: _numbered(domain, table) for domain, table in tables.items()})
    sides, treatments = Sides(), treatment_pattern(study, tables)
    for domain, table in tables.items():
        columns = open_columns(study, domain, table.columns)
        if not columns:
            sides.restricted[domain] = _numbered(domain, table)
            continue
        mentions = {name: table[name].where(treatments.search) for name in filter(_is_free_text, columns)}
        naming = {name: rows for name, rows in mentions.items() if rows.any()}
        view = _masked(domain, table.only(*columns), naming, treatments)
        is_reworded = any(view[name] is not table[name] for name in columns)
        sides.oddities.extend(
            Oddity(_NAMES_TREATMENT, domain, name, table.index[rows]) for name, rows in naming.items()
        )
        if domain == "ex":
            view = _as_given_to_anyone(study, view, table["EXCAT"])
            withheld = turns(view.groups(*view.columns)) > 0
        else:
            is_listed, is_assay = (
                _are_restricted(study, domain, table),
                _are_assays(domain, table, treatments),
            )
            withheld = is_listed | is_assay
            sides.oddities.append(_taken_for_assays(domain, table.take(is_assay & ~is_listed)))
        sides.open[domain] = _numbered(domain, view.take(~withheld), anew=bool(withheld.any()))
        if domain == "ex" or len(columns) < len(table.columns) or withheld.any() or is_reworded:
            sides.restricted[domain] = _numbered(domain, table)
            sides.identities[domain] = view.take(np.argsort(withheld, kind="stable"))
    return sides


def without_participants(study: Study, dm: Cells, sentences: Sequence[str]) -> tuple[str, ...]:
    """Sentences about files. A laboratory may deliver one for each participant, and only for those on the drug."""
    names = {
        name for column in ("USUBJID", "SUBJID") for name in dm[column].given if len(name) >= _SHORTEST_ID
    }
    if not study.blinded or not names:
        return tuple(sentences)
    spelt = ("[-_ ]?".join(map(re.escape, re.split("[-_ /]", name))) for name in sorted(names, key=len)[::-1])
    # Study ABC-101 may well have a participant 101.
    pattern = re.compile(rf"(?<!\d)(?:{'|'.join(spelt)})(?!\d)(?<!{re.escape(study.id)})", re.IGNORECASE)
    named = {pattern.sub("[participant]", sentence) for sentence in sentences if pattern.search(sentence)}
    return (*(sentence for sentence in sentences if not pattern.search(sentence)), *sorted(named))


def _is_free_text(column: str) -> bool:
    return not is_numeric(column) and not column.endswith(_NO_FREE_TEXT)


def _masked(domain: str, table: Cells, naming: dict[str, np.ndarray], treatments: re.Pattern[str]) -> Cells:
    """Where the study treatment is recorded as a medication, its dose goes with its name."""
    labels, topic = label_pattern(treatments), f"{domain.upper()}TRT"
    patterns = {name: labels if name.endswith(_LABELS) else treatments for name in naming} | {"EXADJ": labels}
    columns = {
        name: table[name].mapped(partial(masked, pattern=pattern))
        for name, pattern in patterns.items()
        if name in table
    }
    for name in ("DSTERM", "DSDECOD"):
        if table[name].where(_RANDOMISED.match).any():
            columns[name] = columns.get(name, table[name]).mapped(partial(_RANDOMISED.sub, r"\1"))
    if (rows := table[topic].where(_STUDY_DRUG.match) | naming.get(topic, False)).any():
        amounts = (name for name in table.columns if name[2:].startswith(("DOS", "CLAS")))
        columns |= {name: columns.get(name, table[name]).overwritten(rows, "") for name in amounts}
    return table.assign(columns)


def _as_given_to_anyone(study: Study, ex: Cells, categories: Column) -> Cells:
    """A category says only whether the record is background. Records of one moment stand in a neutral order.

    How many vials or tablets make up a dose may differ by arm, so records that look alike will count as one.
    """
    if "EXCAT" in ex:
        ex = ex.assign({"EXCAT": categories.mapped(lambda category: background_word(study, category))})
    names = ("USUBJID", "EXSTDTC", *sorted(ex.columns))
    return ex.take(np.lexsort([ex[name].ranks() for name in reversed(names)]))


def _are_restricted(study: Study, domain: str, table: Cells) -> np.ndarray:
    """The rows of tests that the study restricts."""
    codes = {standard_code(domain, test) for test in study.blind.restricted_tests}
    code, name = (table[domain.upper() + end] for end in ("TESTCD", "TEST"))

    def is_listed(test: str) -> bool:
        return standard_code(domain, test) in codes

    return code.where(is_listed) | name.where(is_listed)


def _are_assays(domain: str, table: Cells, treatments: re.Pattern[str]) -> np.ndarray:
    """The rows of tests that seem to measure the drug or antibodies to it."""
    code, name, *categories = (table[domain.upper() + end] for end in ("TESTCD", "TEST", "CAT", "SCAT"))

    def names_drug(text: str) -> bool:
        return bool(_DRUG_ASSAY.search(text.upper()) or treatments.search(text))

    is_assay = np.any([column.where(names_drug) for column in (code, name, *categories)], axis=0)
    is_assay |= code.where(lambda test: _is_allocation(domain, test))
    is_other_test = (code.where() | name.where()) & ~code.among(analytes(domain))
    return is_assay & is_other_test


def _taken_for_assays(domain: str, withheld: Cells) -> Oddity:
    """Only the unblinded role can judge that: whether there are such rows at all may depend on the allocation."""
    tests = withheld[f"{domain.upper()}TEST"].otherwise(withheld[f"{domain.upper()}TESTCD"]).given
    return Oddity(_TAKEN_FOR_ASSAY, domain, "", withheld.index, f"Tests: {listed(sorted(tests), most=12)}.")


def _is_allocation(domain: str, code: str) -> bool:
    """Laboratories are spared: their `DRUGSCR` is a screen for drugs of abuse."""
    return domain != "lb" and shows_allocation(column_name(code))


def _numbered(domain: str, table: Cells, anew: bool = False) -> Cells:
    """With sequence numbers where none came. They are given `anew` where gaps would show withheld rows."""
    name = f"{domain.upper()}SEQ"
    if domain in ("dm", "ex", "sv", "ts") or (name in table and not anew):
        return table
    counts = turns(table["USUBJID"].codes)
    return table.assign({name: Column([str(n + 1.0) for n in range(counts.max(initial=-1) + 1)], counts)})
