"""Liver tests as multiples of the upper limit of normal (ULN), and potential Hy's law cases."""

from collections.abc import Collection
from itertools import filterfalse
from math import isnan, nan
from operator import attrgetter
from typing import Any

import pandas as pd

from analytics.boundaries import at_least
from analytics.dates import days_between, periods_of
from analytics.derive.measured import results_of_tests
from analytics.derive.measurement_text import describe_results, multiple_text
from analytics.records import Records
from analytics.rows import each_row, grouped
from analytics.study_data import StudyData, derived

AMINOTRANSFERASES = ("ALT", "AST")
LIVER_TESTS = (*AMINOTRANSFERASES, "BILI", "ALP")
HYS_LAW_AMINOTRANSFERASE, HYS_LAW_BILIRUBIN = 3, 2


@derived
def liver_results(data: StudyData) -> pd.DataFrame:
    """The `lab_results` of ALT, AST, bilirubin and ALP with XULN, which for a bound is the least it can be."""
    results = results_of_tests(data, "lb", LIVER_TESTS)
    return results.assign(XULN=results.LEAST / results.ANRHI.where(results.ANRHI > 0))


def with_raised_bilirubin(data: StudyData, enzymes: pd.DataFrame, bilirubins: pd.DataFrame) -> pd.DataFrame:
    """Each pair of these `liver_results` in which bilirubin is from the same day up to the study's window later.

    USUBJID, ENZYME and BILIRUBIN (index labels), GAP in days. A pair that incomplete dates leave possible counts.
    """
    first, second = (Records.of(results, "USUBJID", "DTC") for results in (enzymes, bilirubins))
    enzyme, bilirubin = first.USUBJID.pairs_with(second.USUBJID)
    one, other = periods_of(first.DTC).take(enzyme), periods_of(second.DTC).take(bilirubin)
    too_early = days_between(one.EARLIEST, other.LATEST) < 0
    too_late = days_between(one.LATEST, other.EARLIEST) > data.study.liver.hys_law_days
    pairs = {
        "USUBJID": first.USUBJID.take(enzyme),
        "ENZYME": enzymes.index.to_numpy()[enzyme],
        "BILIRUBIN": bilirubins.index.to_numpy()[bilirubin],
        "GAP": days_between(one.DATE, other.DATE),
    }
    return Records(pairs).take(~too_early & ~too_late).frame()


@derived
def hys_law_cases(data: StudyData) -> pd.DataFrame:
    """One row per participant with ALT or AST ≥ 3 × ULN and bilirubin ≥ 2 × ULN soon after, both post-dose.

    USUBJID, COHORT, LEVEL
    KEY, ADT           the bilirubin that first completed the case, and its date
    ENZYME, BILIRUBIN  the labels in `liver_results` of the highest qualifying results
    ALP                the highest ALP, × ULN, on the days of qualifying results. It excludes nobody.
    RECORDS            the KEYs of all qualifying results
    """
    results = liver_results(data)
    results = results.loc[results.POSTFL, ["KEY", "USUBJID", "COHORT", "LEVEL", "TEST", "DTC", "ADT", "XULN"]]
    pairs = with_raised_bilirubin(
        data,
        results[results.TEST.isin(AMINOTRANSFERASES) & at_least(results.XULN, HYS_LAW_AMINOTRANSFERASE)],
        results[(results.TEST == "BILI") & at_least(results.XULN, HYS_LAW_BILIRUBIN)],
    )
    rows = {row.Index: row for row in each_row(results[results.USUBJID.isin(pairs.USUBJID.unique())])}
    cases = [_case(rows, own) for _, own in sorted(grouped(each_row(pairs), "USUBJID").items())]
    columns = ["USUBJID", "COHORT", "LEVEL", "KEY", "ADT", "ENZYME", "BILIRUBIN", "ALP", "RECORDS"]
    return pd.DataFrame(cases, columns=columns)


def hys_law_participants(data: StudyData, among: Collection[str]) -> list[str] | None:
    """The cases among these participants; None if none of them has a liver test that could show one."""
    results = liver_results(data)
    telling = results.POSTFL & results.XULN.notna() & (results.TEST != "ALP")
    if set(results.USUBJID[telling].unique()).isdisjoint(among):
        return None
    return sorted(set(hys_law_cases(data).USUBJID).intersection(among))


def case_text(data: StudyData, case: Any) -> str:
    """The highest qualifying results of one of the `hys_law_cases`, and ALP."""
    enzyme, bilirubin = describe_results(liver_results(data).loc[[case.ENZYME, case.BILIRUBIN]])
    alp = "not assessed" if isnan(case.ALP) else f"up to {multiple_text(case.ALP)}"
    return f"{enzyme}. {bilirubin}. Alkaline phosphatase on those days was {alp}."


def _case(results: dict[int, Any], pairs: list[Any]) -> tuple[object, ...]:
    enzymes = [results[label] for label in sorted({pair.ENZYME for pair in pairs})]
    bilirubins = [results[label] for label in sorted({pair.BILIRUBIN for pair in pairs})]
    qualifying, first = sorted((*enzymes, *bilirubins), key=attrgetter("Index")), bilirubins[0]
    days = {(row.USUBJID, row.ADT) for row in qualifying}
    alp = [row.XULN for row in results.values() if row.TEST == "ALP" and (row.USUBJID, row.ADT) in days]
    return (
        *(first.USUBJID, first.COHORT, first.LEVEL, first.KEY, first.ADT),
        *(max(rows, key=attrgetter("XULN")).Index for rows in (enzymes, bilirubins)),
        max(filterfalse(isnan, alp), default=nan),
        tuple(row.KEY for row in qualifying),
    )
