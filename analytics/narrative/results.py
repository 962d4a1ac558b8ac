"""A participant's labs, vital signs and ECGs: each test that reached a new grade of 2 or more."""

from collections.abc import Iterator

import pandas as pd

from analytics.derive.domains import domain_name
from analytics.derive.measured import CORE, Measured
from analytics.derive.measurement_text import describe_results, range_text, result_text, when_text
from analytics.derive.own_records import own_records
from analytics.derive.results.values import record_keys
from analytics.narrative.passage import Passage, sentences
from analytics.safety.liver import hys_law_cases
from analytics.study_data import StudyData
from analytics.wording import counted, listed

_NOTABLE_GRADE = 2


def result_passages(data: StudyData, participant: str) -> Iterator[Passage]:
    for case in own_records(data, participant, hys_law_cases).itertuples():
        text = "Transaminases and bilirubin meet the criteria of a potential Hy's law case."
        yield Passage("Liver", text, case.RECORDS, grave=True)
    quiet, unseen = [], []
    for measured in CORE.values():
        results = own_records(data, participant, measured.results)
        results = results[results.DONE]
        if passage := _notable(measured, results):
            yield passage
        elif results.ATOXGR[results.POSTFL].notna().any():
            quiet.append(_in_words(measured))
        else:
            unseen.append(_in_words(measured))
    if quiet or unseen:
        text = sentences(
            f"no graded result reached a new grade of 2 or more in {listed(quiet, 'or')}" if quiet else "",
            f"not assessed, with no graded result after the first dose: {listed(unseen)}" if unseen else "",
        )
        yield Passage("Results" if len(quiet + unseen) == len(CORE) else "Other results", text)


def _notable(measured: Measured, results: pd.DataFrame) -> Passage | None:
    new = results[(results.NEWL | results.NEWH) & (results.ATOXGR >= _NOTABLE_GRADE)]
    ungraded = results[results.POSTFL & results.GRADABLE & results.ATOXGR.isna()]
    if new.empty and ungraded.empty:
        return None
    furthest = new.assign(FAR=new.AVAL.where(new.NEWH, -new.AVAL))
    worst = furthest.sort_values(["ATOXGR", "FAR"], ascending=False, kind="stable").drop_duplicates("PARAMCD")
    latest = {
        (row.PARAMCD, row.POS): row for row in results[results.PARAMCD.isin(worst.PARAMCD)].itertuples()
    }
    told = []
    for row, text in zip(worst.itertuples(), describe_results(worst), strict=True):
        last = latest[row.PARAMCD, row.POS]
        context = (
            f"range {range_text(row)}" if range_text(row) else "",
            f"baseline {_baseline(results, row.BASEKEY, row.PARAMCD)}",
            "no later result"
            if last.Index == row.Index
            else f"last {result_text(last)} on {when_text(last)}",
        )
        told.append(f"{text} ({'; '.join(filter(None, context))})")
    if len(ungraded):
        told.append(f"{counted(len(ungraded), 'result')} after the first dose could not be graded")
    return Passage(domain_name(measured.domain), sentences(*told), record_keys(worst) + record_keys(ungraded))


def _baseline(results: pd.DataFrame, key: str, code: str) -> str:
    return next(
        map(result_text, results[(key == results.KEY) & (code == results.PARAMCD)].itertuples()),
        "not recorded",
    )


def _in_words(measured: Measured) -> str:
    name = domain_name(measured.domain)
    return name if name.isupper() else name.lower()
