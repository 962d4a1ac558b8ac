"""Runs the checks, and words what they found for each side of the blind."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from analytics.findings import Finding, Severity
from analytics.study.definition import Study
from analytics.wording import counted, listed
from data.files.cells import Cells
from data.intake.checks.dosing import doses_against_cohorts
from data.intake.checks.measurements import measurements
from data.intake.checks.records import (
    duplicates,
    events_without_terms,
    seriousness,
    unclear_answers,
    unknown_participants,
)
from data.intake.checks.timing import after_death, long_before, order_of_dates
from data.intake.domains import domain_name
from data.intake.problems import Oddity, Problems

_CHECKS = (
    unknown_participants,
    duplicates,
    seriousness,
    unclear_answers,
    events_without_terms,
    order_of_dates,
    long_before,
    after_death,
)
_MOST_RECORDS = 500
_NAMED = 3


def oddities_in(study: Study, tables: Mapping[str, Cells]) -> list[Oddity]:
    found = [oddity for check in _CHECKS for oddity in check(tables)]
    found += [*doses_against_cohorts(study, tables), *measurements(study, tables)]
    return [oddity for oddity in found if len(oddity.rows)]


def within(tables: Mapping[str, Cells], oddities: Iterable[Oddity]) -> list[Oddity]:
    """The oddities as far as these tables have their rows."""
    return [
        replace(oddity, rows=oddity.rows[np.isin(oddity.rows, tables[oddity.domain].index)])
        for oddity in oddities
        if oddity.domain in tables
    ]


def beyond(oddities: Iterable[Oddity], told: Iterable[Oddity]) -> list[Oddity]:
    """The oddities without the rows that have been told of already."""
    remaining = list(oddities)
    for known in told:
        remaining = [
            replace(oddity, rows=np.setdiff1d(oddity.rows, known.rows))
            if (oddity.check, oddity.domain, oddity.column) == (known.check, known.domain, known.column)
            else oddity
            for oddity in remaining
        ]
    return remaining


def as_findings(
    oddities: Iterable[Oddity],
    tables: Mapping[str, Cells],
    keys: Mapping[str, pd.Series],
    problems: Problems,
    *,
    prefix: str,
    with_rows: bool,
) -> tuple[Finding, ...]:
    """One finding for each check and domain, gravest first.

    `keys` has the KEY of each stored row by its label. A blinded reader's findings are not `with_rows`: in a file
    that is sorted by arm, a participant's row number would show theirs.
    """

    def kind(oddity: Oddity) -> tuple[int, str, str]:
        return -oddity.check.severity, oddity.check.name, oddity.domain

    findings = []
    for _, group in groupby(sorted((oddity for oddity in oddities if len(oddity.rows)), key=kind), kind):
        found = list(group)
        check, domain = found[0].check, found[0].domain
        is_odd = np.isin(tables[domain].index, np.concatenate([oddity.rows for oddity in found]))
        records = tables[domain].only("USUBJID", f"{domain.upper()}SEQ").take(is_odd)
        participants = tuple(sorted(records["USUBJID"].given))
        places = (
            problems.places(records.index, _NAMED)
            if with_rows
            else _by_number(domain, records, problems.files_of(tables[domain]))
        )
        reason = (
            _extent(len(records), participants, [oddity.column for oddity in found], places),
            *dict.fromkeys(oddity.detail for oddity in found),
            check.advice,
        )
        findings.append(
            Finding(
                f"{prefix}|{check.name}|{domain}",
                check.severity,
                f"{check.title}: {domain_name(domain)}",
                " ".join(filter(None, reason)),
                participants,
                tuple(keys[domain].reindex(records.index[:_MOST_RECORDS]).dropna().tolist()),
            )
        )
    return tuple(findings)


def unused_files(problems: Problems) -> tuple[Finding, ...]:
    """The committee does not read the list of files, and would take the rest for all that there is."""
    return tuple(
        Finding(
            f"data|unused-file|{domain}",
            Severity.WATCH,
            f"A file that was not used: {domain_name(domain)}",
            "Its name suggests such records, but its columns are not known, so none of its rows count. "
            "Map it in the study file, or list it as unused under [mapping].",
        )
        for domain in sorted(problems.passed_over)
    )


def _by_number(domain: str, records: Cells, files: list[str]) -> list[str]:
    """`ae.csv, AESEQ 2 of 001`. Which of several files a participant is in is not told: they may be split by arm."""
    name = f"{domain.upper()}SEQ"
    pairs = zip(records[name].texts(), records["USUBJID"].texts(), strict=True)
    numbers = listed(
        (f"{number.removesuffix('.0')} of {one}" for number, one in pairs if number), most=_NAMED
    )
    place = ", ".join(filter(None, (listed(files, "or"), numbers and f"{name} {numbers}")))
    return [place] if place else []


def _extent(records: int, participants: tuple[str, ...], columns: list[str], places: list[str]) -> str:
    """`2 records of 001 and 004 (ae.csv, rows 3 and 9; column AEENDTC).`"""
    names = sorted(set(columns) - {"", "USUBJID"})
    where = [*places, *([f"column{'s' * (len(names) > 1)} {listed(names)}"] if names else [])]
    whose = f" of {listed(participants, most=_NAMED)}" if participants else ""
    return counted(records, "record") + whose + (f" ({'; '.join(where)})." if where else ".")
