"""Liver tests as multiples of the upper limit of normal (ULN), and potential Hy's law cases."""

import pandas as pd

from analytics.boundaries import at_least
from analytics.dates import periods
from analytics.derive.labs import lab_results
from analytics.study_data import StudyData, derived

AMINOTRANSFERASES = ("ALT", "AST")
LIVER_TESTS = (*AMINOTRANSFERASES, "BILI", "ALP")
HYS_LAW_AMINOTRANSFERASE, HYS_LAW_BILIRUBIN = 3, 2


@derived
def liver_results(data: StudyData) -> pd.DataFrame:
    """The `lab_results` of ALT, AST, bilirubin and ALP with XULN, which for a bound is the least it can be."""
    results = lab_results(data)
    results = results[results.TEST.isin(LIVER_TESTS)]
    return results.assign(XULN=results.LEAST / results.ANRHI.where(results.ANRHI > 0))


def with_raised_bilirubin(data: StudyData, enzymes: pd.DataFrame, bilirubins: pd.DataFrame) -> pd.DataFrame:
    """Each pair of these `liver_results` in which bilirubin is from the same day up to the study's window later.

    USUBJID, ENZYME and BILIRUBIN (index labels), GAP in days. A pair that incomplete dates leave possible counts.
    """
    pairs = _dated(enzymes, "ENZYME").merge(
        _dated(bilirubins, "BILIRUBIN"), on="USUBJID", suffixes=("", "_B")
    )
    too_early = pairs.LAST_B < pairs.FIRST
    too_late = (pairs.FIRST_B - pairs.LAST).dt.days > data.study.liver.hys_law_days
    pairs = pairs.assign(GAP=(pairs.ADT_B - pairs.ADT).dt.days)
    return pairs.loc[~too_early & ~too_late, ["USUBJID", "ENZYME", "BILIRUBIN", "GAP"]]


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
    alp = results[results.TEST == "ALP"]
    cases = [_case(results, alp, own) for _, own in pairs.groupby("USUBJID")]
    columns = ["USUBJID", "COHORT", "LEVEL", "KEY", "ADT", "ENZYME", "BILIRUBIN", "ALP", "RECORDS"]
    return pd.DataFrame(cases, columns=columns).astype({"USUBJID": "str", "COHORT": "str", "LEVEL": "str"})


def _case(results: pd.DataFrame, alp: pd.DataFrame, pairs: pd.DataFrame) -> tuple[object, ...]:
    enzymes = results.loc[pairs.ENZYME.unique()]
    bilirubins = results.loc[pairs.BILIRUBIN.unique()].sort_index()
    qualifying, first = pd.concat([enzymes, bilirubins]).sort_index(), bilirubins.iloc[0]
    same_days = alp[(alp.USUBJID == first.USUBJID) & alp.ADT.isin(qualifying.ADT)]
    return (
        *(first.USUBJID, first.COHORT, first.LEVEL, first.KEY, first.ADT),
        *(enzymes.XULN.idxmax(), bilirubins.XULN.idxmax(), same_days.XULN.max(), tuple(qualifying.KEY)),
    )


def _dated(results: pd.DataFrame, label: str) -> pd.DataFrame:
    when = periods(results.DTC)
    days = {"FIRST": when.EARLIEST.dt.normalize(), "LAST": when.LATEST.dt.normalize()}
    return results[["USUBJID", "ADT"]].assign(**days, **{label: results.index})
