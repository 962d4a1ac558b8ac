"""Splits the tables at the blind. Nothing on the open side may depend on the allocation: not even row order."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from analytics.findings import Severity
from analytics.grading.analytes import analytes
from analytics.sdtm import KEY, with_keys
from analytics.study.definition import Study
from analytics.study.intake import shows_allocation
from analytics.study.mapping import column_name
from data.intake.allow_list import open_columns
from data.intake.codes import standard_code
from data.intake.distinct import converted, distinct, replaced
from data.intake.problems import Check, Oddity
from data.intake.treatments import MASK, background_word, masked, treatment_pattern

Tables = dict[str, pd.DataFrame]

_NAMES_TREATMENT = Check(
    "names-treatment",
    Severity.WATCH,
    "Free text that names a treatment",
    f"Blinded readers see {MASK} in its place. Judge whether the blind still holds at the site, "
    "and have the text reworded.",
)
_DRUG_ASSAY = re.compile(
    r"\bP[KD]\b|PHARMACO(?:KINETIC|DYNAMIC)|IMMUNOGENICITY|ANTI[- ]?DRUG|\b(?:ADA|NAB)(?![A-Z])|NEUTRALI[SZ]ING|"
    r"DRUG (?:CONC|LEVEL)|RECEPTOR OCCUPANCY|^(?:PK|DRUG)?CONC$|RANDOMI[SZ]ATION|TREATMENT (?:ARM|GROUP)"
)
_NO_FREE_TEXT = ("STUDYID", "DOMAIN", "SUBJID", "SITEID", "COHORT", "DTC", "TESTCD", "TEST")


@dataclass(frozen=True, eq=False)
class Sides:
    """All tables have their KEY. `restricted` has the whole of those from which `open` withholds anything."""

    open: Tables
    restricted: Tables
    oddities: tuple[Oddity, ...] = ()


def split(study: Study, tables: Mapping[str, pd.DataFrame]) -> Sides:
    if not study.blinded:
        return Sides(
            {domain: _numbered(domain, with_keys(domain, table)) for domain, table in tables.items()}, {}
        )
    treatments = treatment_pattern(study, tables)
    shown: Tables = {}
    restricted: Tables = {}
    oddities = []
    for domain, table in tables.items():
        columns = open_columns(study, domain, table.columns)
        if not columns:
            restricted[domain] = _numbered(domain, with_keys(domain, table))
            continue
        view = _without_treatments(table[columns], treatments)
        if domain == "ex":
            view = _as_given_to_anyone(study, view.assign(**table.filter(["EXCAT"])))
            withheld = view.duplicated()
        else:
            withheld = _are_unblinding(study, domain, table, treatments)
        # Withheld rows take their keys last, so that the keys of the others do not count them.
        keys = with_keys(domain, pd.concat([view[~withheld], view[withheld]]))[KEY]
        visible = view[~withheld].assign(**{KEY: keys}) if len(view) else view.assign(**{KEY: ""})
        shown[domain] = _numbered(domain, visible, anew=withheld.any())
        altered = {name: table.index[table[name] != view[name].reindex(table.index)] for name in _texts(view)}
        oddities += [
            Oddity(_NAMES_TREATMENT, domain, name, rows)
            for name, rows in altered.items()
            if len(rows) and name != "EXCAT"
        ]
        if len(columns) < table.shape[1] or withheld.any() or any(map(len, altered.values())):
            restricted[domain] = _numbered(domain, table.assign(**{KEY: keys}))
    return Sides(shown, restricted, tuple(oddities))


def _texts(table: pd.DataFrame) -> list[str]:
    return [name for name in table.select_dtypes("str") if not name.endswith(_NO_FREE_TEXT)]


def _without_treatments(table: pd.DataFrame, treatments: re.Pattern[str]) -> pd.DataFrame:
    return table.assign(
        **{
            name: replaced(table[name], {text: masked(text, treatments) for text in distinct(table[name])})
            for name in _texts(table)
        }
    )


def _as_given_to_anyone(study: Study, ex: pd.DataFrame) -> pd.DataFrame:
    """A category says only whether the record is background. Records of one moment stand in a neutral order.

    How many vials or tablets make up a dose may differ by arm, so records that look alike will count as one.
    """
    if "EXCAT" in ex:
        ex = ex.assign(EXCAT=background_word(study, ex.EXCAT))
    return ex.sort_values(list(dict.fromkeys(["USUBJID", "EXSTDTC", *sorted(ex.columns)])))


def _are_unblinding(study: Study, domain: str, table: pd.DataFrame, treatments: re.Pattern[str]) -> pd.Series:
    """The rows of tests that the study restricts, or that measure the drug or antibodies to it."""
    prefix = domain.upper()
    listed = {standard_code(domain, name) for name in study.blind.restricted_tests}
    tests = [table[name] for name in (f"{prefix}TESTCD", f"{prefix}TEST") if name in table]
    is_listed = is_assay = pd.Series(False, index=table.index)
    if not tests:
        return is_listed

    def names_drug(text: str) -> bool:
        return bool(_DRUG_ASSAY.search(text.upper()) or treatments.search(text))

    for column in tests:
        is_listed = is_listed | converted(column, lambda name: standard_code(domain, name) in listed, "bool")
    for column in (*tests, *(table[name] for name in (f"{prefix}CAT", f"{prefix}SCAT") if name in table)):
        is_assay = is_assay | converted(column, names_drug, "bool")
    is_assay = is_assay | converted(tests[0], lambda code: _is_allocation(domain, code), "bool")
    is_safety_test = converted(tests[0], lambda code: code in analytes(domain), "bool")
    return is_listed | (is_assay & ~is_safety_test)


def _is_allocation(domain: str, code: str) -> bool:
    """Laboratories are spared: their `DRUGSCR` is a screen for drugs of abuse."""
    return domain != "lb" and shows_allocation(column_name(code))


def _numbered(domain: str, table: pd.DataFrame, anew: bool = False) -> pd.DataFrame:
    """With sequence numbers where none came. They are given `anew` where gaps would show withheld rows."""
    name = f"{domain.upper()}SEQ"
    if domain in ("dm", "ex", "sv", "ts") or (name in table and not anew):
        return table
    return table.assign(**{name: table.groupby("USUBJID").cumcount() + 1.0})
