"""One summary and one listing for any domain, whether or not the product has heard of it."""

from functools import partial
from typing import Any

import pandas as pd

from analytics.derive.domains import domain_name, is_occurrences
from analytics.derive.measured import CORE
from analytics.derive.observations import observations
from analytics.derive.occurrences import occurrences
from analytics.derive.other_findings import other_domains, other_observations
from analytics.derive.record_text import observed_text, regimen
from analytics.derive.terms import UNCODED, one_spelling, sentence_case
from analytics.safety.by_visit import observed_by_visit
from analytics.safety.scales import is_ecog
from analytics.wording import as_collected, fixed, number
from reports.catalogue import Section, output
from reports.listings import Fields, day_cell, end_date, grade_cell, listed_records, listing
from reports.results import Row, Table
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    class_and_term_rows,
    counts,
    decimals_of,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
)

_SHOWN_ELSEWHERE = ("dm", "ae", "ex", "ds", "cm", "mh", "dv", "sv", "pc", "pp", "is", *CORE)
_BOOKKEEPING = ("KEY", "USUBJID", "STUDYID", "DOMAIN")
_NONE = "Nothing is recorded for these participants."


def _tests(scope: Scope) -> dict[str, str]:
    """Each category of each findings domain, and each further domain of events or interventions."""
    results = other_observations(scope.data)
    parts = results[["DOMAIN", "CAT"]].drop_duplicates().sort_values(["DOMAIN", "CAT"])
    choices = {
        f"{domain}:{category}": domain_name(domain) + (f": {sentence_case(category)}" if category else "")
        for domain, category in parts.itertuples(index=False)
    }
    return choices | {
        name: domain for name, domain in _domains(scope).items() if is_occurrences(scope.data, name)
    }


def _domains(scope: Scope) -> dict[str, str]:
    return {
        name: domain_name(name)
        for name in sorted(scope.data.domains)
        if name not in _SHOWN_ELSEWHERE and (scope.data.table(name).USUBJID != "").any()
    }


@output(
    "other-summary",
    "Summary of any other findings",
    Section.OTHER,
    80,
    applies=lambda scope: bool(_tests(scope)),
    choices=_tests,
    detail=True,
)
def general_summary(scope: Scope) -> Table:
    domain, is_findings, category = (scope.choice or next(iter(_tests(scope)))).partition(":")
    if is_findings:
        results = observations(scope.data, domain)
        return by_time_point(scope, results[category == results.CAT])
    records = in_columns(scope, occurrences(scope.data, domain))
    records = records.assign(CLASS=one_spelling(records.CAT).mask(records.CAT == "", records.CLASS))
    rows = class_and_term_rows(records, "CLASS", partial(counts, scope), "Any")
    return Table(group_columns(scope, domain_name(domain)), rows, _NONE)


@output(
    "other-listing",
    "Listing of any other domain",
    Section.OTHER,
    90,
    applies=lambda scope: bool(_domains(scope)),
    choices=_domains,
    detail=True,
)
def general_listing(scope: Scope) -> Table:
    domain = scope.choice or next(iter(_domains(scope)))
    if domain in other_domains(scope.data):
        return observation_listing(listed_records(scope, observations(scope.data, domain)), _NONE)
    if is_occurrences(scope.data, domain):
        return occurrence_listing(listed_records(scope, occurrences(scope.data, domain)), "What", _NONE)
    return _as_delivered(listed_records(scope, scope.data.domains[domain]))


def by_time_point(scope: Scope, results: pd.DataFrame, *footnotes: str) -> Table:
    """Each test of these `observations` at baseline and at each planned time point after the first dose."""
    results = observed_by_visit(scope.data, in_columns(scope, results))
    rows = []
    for (name, unit), same in results.groupby(["PARAM", "AVALU"]):
        rows.append(heading_row(f"{name} ({unit})" if unit else str(name)))
        in_order = same.sort_values(["POSTFL", "VISITNUM", "TPTNUM", "ADY", "ADTM"])
        for label, then in in_order.groupby("POINT", sort=False):
            rows += [heading_row(str(label), 1), *result_rows(scope, then, 2, same)]
    footnotes += ("Baseline is the last result before the first dose. Unscheduled visits are left out.",)
    return Table(group_columns(scope, "Test and time point"), tuple(rows), _NONE, footnotes)


def result_rows(
    scope: Scope, results: pd.DataFrame, indent: int = 1, among: pd.DataFrame | None = None
) -> list[Row]:
    """Statistics of one result per participant, or counts if the test (`among` all its results) has words."""
    test = results if among is None else among
    if test.AVAL.notna().all() and not is_ecog(test).any():
        # A calculated value has no precision of its own, so three figures have to do.
        most = max(0, 3 - len(fixed(test.AVAL.abs().max())))
        return statistic_rows(scope, results, "AVAL", decimals_of(test.AVAL, most), indent)
    words = results.AVALC.mask(results.AVAL.notna(), results.AVAL.map(number))
    return category_rows(scope, results, words, sorted(set(words)), indent)


def observation_listing(results: pd.DataFrame, empty: str, *footnotes: str) -> Table:
    fields: Fields = {
        "Category": lambda result: sentence_case(result.CAT),
        "Test": lambda result: result.PARAM,
        "Result": observed_text,
        "Visit": lambda result: result.POINT,
        "Date": lambda result: as_collected(result.DTC),
        "Day": lambda result: day_cell(result.DTC, result.ADY),
    }
    return listing(results, fields, empty, footnotes)


def occurrence_listing(records: pd.DataFrame, what: str, empty: str, *notes: str) -> Table:
    fields: Fields = {
        what: _coded_and_reported,
        "Class": lambda record: "" if record.CLASS == UNCODED else record.CLASS,
        "Category": lambda record: sentence_case(record.SCAT or record.CAT),
        "Grade": lambda record: "" if pd.isna(record.GRADE) else grade_cell(record.GRADE),
        "Dose": lambda record: regimen(record.DOSE, record.DOSU, record.DOSFRQ, record.ROUTE),
        "Given for": lambda record: sentence_case(record.INDC),
        "Start": lambda record: as_collected(record.STDTC),
        "Day": lambda record: day_cell(record.STDTC, record.ASTDY),
        "End": lambda record: end_date(record.ENDTC, record.ONGOING),
    }
    return listing(records, fields, empty, ("Dates are as collected.", *notes))


def _coded_and_reported(record: Any) -> str:
    same = record.REPORTED.casefold() == record.TERM.casefold()
    return str(record.TERM) if same else f"{record.TERM} (“{record.REPORTED}”)"


def _as_delivered(records: pd.DataFrame) -> Table:
    """A domain of no known class, under its own column names."""
    names = [name for name in records if name not in _BOOKKEEPING]
    texts = [
        records[name].map(number) if records[name].dtype == "float64" else records[name] for name in names
    ]
    table = records[["KEY", "USUBJID"]].assign(VALUES=list(zip(*texts, strict=True)) if names else "")
    fields: Fields = {name: partial(_nth_value, position) for position, name in enumerate(names)}
    return listing(table, fields, _NONE, ("The columns have the names under which they were delivered.",))


def _nth_value(position: int, record: Any) -> str:
    return str(record.VALUES[position])
