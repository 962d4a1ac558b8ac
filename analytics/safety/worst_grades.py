"""Each participant's worst grade among their events, or among some of their tests."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from math import isnan
from typing import Any

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.derive.measured import ECG, Measured
from analytics.derive.measurement_text import short_name
from analytics.derive.results.values import keys_of
from analytics.rows import each_row, grouped
from analytics.safety.worst_results import worst_after_baseline
from analytics.study_data import StudyData


@dataclass(frozen=True)
class WorstGrade:
    """`names` are the terms that have the grade, and `records` theirs and those that could not be graded.

    If `incomplete`, the grade may be higher. If `unchanged`, it is no worse than at baseline.
    """

    grade: float
    names: tuple[str, ...]
    records: tuple[str, ...]
    incomplete: bool
    unchanged: bool = False


def worst_of_events(data: StudyData, among: Collection[str]) -> dict[str, WorstGrade]:
    """For those with a treatment-emergent event."""
    events = emergent_events(data)
    events = events.loc[events.USUBJID.isin(among), ["USUBJID", "KEY", "TERM", "RULEGR"]]
    return {who: _of_events(own) for who, own in grouped(each_row(events), "USUBJID").items()}


def worst_of_results(
    data: StudyData, measured: Measured, among: Collection[str], chooses: Callable[[pd.Series], pd.Series]
) -> dict[str, WorstGrade]:
    """For those with a post-dose result of a graded test that `chooses` picks by its code."""
    worst = worst_after_baseline(data, measured)
    worst = worst[worst.USUBJID.isin(among) & chooses(worst.TEST)]
    results = measured.results(data).filter(["KEY", "KEYS", "ASSUMED"]).loc[worst.ROW]
    rows = each_row(
        worst.assign(ASSUMED=results.ASSUMED.to_numpy(), RECORDS=list(map(keys_of, each_row(results))))
    )
    return {who: _of_results(own, measured) for who, own in grouped(rows, "USUBJID").items()}


def _of_events(events: list[Any]) -> WorstGrade:
    grade = max((event.RULEGR for event in events if not isnan(event.RULEGR)), default=0)
    worst = [event for event in events if grade == event.RULEGR or isnan(event.RULEGR)]
    return WorstGrade(
        grade,
        names=tuple(dict.fromkeys(event.TERM for event in worst if grade == event.RULEGR)),
        records=tuple(event.KEY for event in worst),
        incomplete=any(isnan(event.RULEGR) for event in worst),
    )


def _of_results(tests: list[Any], measured: Measured) -> WorstGrade:
    grade = max((row.GRADE for row in tests if not isnan(row.GRADE)), default=0)
    rows = [row for row in tests if grade == row.GRADE or row.INCOMPLETE]
    at_worst = sorted((row for row in rows if grade == row.GRADE), key=lambda row: (row.ASSUMED, -row.NEWGR))
    return WorstGrade(
        grade,
        names=tuple(dict.fromkeys(_name(row, measured) for row in at_worst)),
        records=tuple(dict.fromkeys(key for row in rows for key in row.RECORDS)),
        incomplete=any(row.INCOMPLETE for row in rows),
        unchanged=all(grade > row.NEWGR for row in at_worst),
    )


def _name(worst: Any, measured: Measured) -> str:
    """`ALT` where the test has a short name, else the term."""
    short = short_name(worst.PARAM)
    name = short if short != worst.PARAM or measured is ECG else worst.TERM
    return f"{name} if symptomatic" if worst.ASSUMED else name
