"""A participant's labs, vital signs and ECGs: each test that reached a new grade of 2 or more."""

from collections.abc import Iterator
from itertools import chain
from math import isnan
from typing import Any

from analytics.derive.domains import domain_name
from analytics.derive.measured import CORE, Measured
from analytics.derive.measurement_text import describe_result, range_text, result_text, when_text
from analytics.derive.own_records import own_records
from analytics.derive.results.values import keys_of
from analytics.grading.scale import MODERATE_GRADE
from analytics.narrative.passage import Passage, sentences
from analytics.rows import each_row
from analytics.safety.liver import case_text, hys_law_cases
from analytics.safety.worst_results import gravity
from analytics.study_data import StudyData
from analytics.wording import counted, listed


def result_passages(data: StudyData, participant: str) -> Iterator[Passage]:
    for case in each_row(own_records(data, participant, hys_law_cases)):
        text = f"The results meet the criteria of a potential Hy's law case. {case_text(data, case)}"
        yield Passage("Liver", text, case.RECORDS, grave=True)
    quiet, unseen = [], []
    for measured in CORE.values():
        results = [row for row in each_row(own_records(data, participant, measured.results)) if row.DONE]
        if passage := _notable(measured, results):
            yield passage
        elif any(row.POSTFL and not isnan(row.ATOXGR) for row in results):
            quiet.append(_in_words(measured))
        else:
            unseen.append(_in_words(measured))
    if quiet or unseen:
        text = sentences(
            f"no graded result reached a new grade of 2 or more in {listed(quiet, 'or')}" if quiet else "",
            f"not assessed, with no graded result after the first dose: {listed(unseen)}" if unseen else "",
        )
        yield Passage("Results" if len(quiet + unseen) == len(CORE) else "Other results", text)


def _notable(measured: Measured, results: list[Any]) -> Passage | None:
    new = [row for row in results if (row.NEWL or row.NEWH) and row.ATOXGR >= MODERATE_GRADE]
    ungraded = [row for row in results if row.POSTFL and row.GRADABLE and isnan(row.ATOXGR)]
    if not new and not ungraded:
        return None
    worst: dict[str, Any] = {}
    for row in sorted(new, key=gravity, reverse=True):
        worst.setdefault(row.PARAMCD, row)
    latest = {(row.PARAMCD, row.POS): row for row in results}
    told = []
    for row in worst.values():
        last = latest[row.PARAMCD, row.POS]
        context = (
            f"range {range_text(row)}" if range_text(row) else "",
            f"baseline {_baseline(results, row.BASEKEY, row.PARAMCD)}",
            "no later result"
            if last.Index == row.Index
            else f"last {result_text(last)} on {when_text(last)}",
        )
        told.append(f"{describe_result(row)} ({'; '.join(filter(None, context))})")
    if len(ungraded):
        told.append(f"{counted(len(ungraded), 'result')} after the first dose could not be graded")
    keys = (dict.fromkeys(key for row in rows for key in keys_of(row)) for rows in (worst.values(), ungraded))
    return Passage(domain_name(measured.domain), sentences(*told), tuple(chain(*keys)))


def _baseline(results: list[Any], key: str, code: str) -> str:
    return next(
        (result_text(row) for row in results if (key, code) == (row.KEY, row.PARAMCD)), "not recorded"
    )


def _in_words(measured: Measured) -> str:
    name = domain_name(measured.domain)
    return name if name.isupper() else name.lower()
