"""The keys of one condition, each tested on a whole table of records."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.derive.terms import plain
from analytics.rules.durations import by_day, longest, shortest
from analytics.rules.records import RESULTS, in_unit, is_test, records_of
from analytics.rules.truth import Truth, Truths, certain, within
from analytics.study.rules import Bounds, When
from analytics.study_data import StudyData

# For each record its truth, and why that is in doubt if it is.
Clause = tuple[Truths, str | NDArray[np.str_]]

_GRADE_COLUMNS = {"high": ("GRADEH", "CEILH"), "low": ("GRADEL", "CEILL"), None: ("GRADE", "GRADE_MOST")}
# Stands for * while a pattern loses its punctuation.
_ANY_TEXT = "zzanyzz"
_PENDING = "How long it lasts is not settled yet."


def judged(data: StudyData, when: When) -> pd.DataFrame:
    """The records that meet a condition's own keys or may do so, with TRUTH and the DOUBT behind it."""
    records = records_of(data, str(when.source))
    if when.tests:
        records = records[is_test(records, when.tests)]
    severity = list(_severity(records, when))
    clauses = [*severity, *_kind(data, records, when)]
    if when.max_grade:
        clauses.append(_graded(records, when, Bounds(at_most=when.max_grade)))
    if (when.lasts_days or when.lasts_hours) and _conjunction(records, clauses).any():
        # A row that got worse or was judged unrelated does not end the episode.
        clauses += _durations(records, when, _conjunction(records, severity))
    truth = _conjunction(records, clauses)
    doubt = np.full(len(records), "", dtype=object)
    for truths, text in reversed(clauses):
        doubt = np.where((truths == truth) & (truth < Truth.YES), text, doubt)
    met = truth > Truth.NO
    return records[met].assign(TRUTH=truth[met], DOUBT=doubt[met])


def _conjunction(records: pd.DataFrame, clauses: list[Clause]) -> Truths:
    return np.minimum.reduce([np.full(len(records), Truth.YES), *(truths for truths, _ in clauses)])


def _kind(data: StudyData, records: pd.DataFrame, when: When) -> Iterator[Clause]:
    if when.source in RESULTS:
        yield (
            np.where(records.UNTIMED, Truth.GAP, Truth.YES),
            "No time shows that it came before the first dose.",
        )
    if terms := data.study.terms_of(when):
        yield certain(_is_among(records.TERM, terms) | _is_among(records.AETERM, terms)), ""
    for column, wanted, doubt in (
        ("SOC", when.organ_classes, "It is not coded to an organ class."),
        ("AEOUT", when.outcomes, "Its outcome is missing."),
        ("AEACN", when.actions, "The action taken is missing."),
    ):
        if wanted:
            yield (
                np.where(records[column] == "", Truth.GAP, certain(_is_among(records[column], wanted))),
                doubt,
            )
    for column, flag in (("RELATED", when.related), ("FATAL", when.fatal)):
        if flag is not None:
            yield certain(records[column] == flag), ""
    if when.serious is not None:
        truths = np.where(records.MAY_BE_SERIOUS, Truth.GAP, certain(when.serious == records.RULESER))
        yield truths, "Its seriousness is not reported."


def _is_among(texts: pd.Series, patterns: tuple[str, ...]) -> pd.Series:
    """Whatever the case and punctuation, and in British or American spelling."""
    marked = (plain(pattern.replace("*", _ANY_TEXT)).split(_ANY_TEXT) for pattern in patterns)
    wanted = re.compile("|".join(".*".join(map(re.escape, parts)) for parts in marked))
    return texts.isin([text for text in texts.unique() if wanted.fullmatch(plain(text))])


def _severity(records: pd.DataFrame, when: When) -> Iterator[Clause]:
    if when.min_grade:
        yield _graded(records, when, Bounds(at_least=when.min_grade))
    if when.times_uln:
        uln = records.ANRHI.where(records.ANRHI > 0)
        yield _limited(
            records, records.LEAST / uln, records.MOST / uln, when.times_uln, "Its range is missing."
        )
    if when.times_baseline:
        base = records.BASE.where(records.BASE > 0)
        least, most = records.LEAST / base, records.MOST / base
        yield _limited(records, least, most, when.times_baseline, "It has no baseline.")
    if when.value:
        least, most = in_unit(records, records.LEAST, when.unit), in_unit(records, records.MOST, when.unit)
        yield _limited(records, least, most, when.value, "Its unit does not convert.")
    if when.change:
        base = in_unit(records, records.BASE, when.unit)
        least, most = (in_unit(records, end, when.unit) - base for end in (records.LEAST, records.MOST))
        yield _limited(records, least, most, when.change, "It has no baseline in a unit that converts.")


def _limited(records: pd.DataFrame, least: pd.Series, most: pd.Series, bounds: Bounds, doubt: str) -> Clause:
    exact = records.LEAST == records.MOST
    return within(least, most, bounds, Truth.GAP), np.where(
        exact, doubt, "Its result is missing or no exact number."
    )


def _graded(records: pd.DataFrame, when: When, bounds: Bounds) -> Clause:
    least, most = _GRADE_COLUMNS[when.direction]
    truths = within(records[least], records[most], bounds, Truth.GAP)
    if when.source in RESULTS and not when.tests:
        # A test that the scale does not grade in this direction is no gap.
        truths = np.where(records[most].notna(), truths, Truth.NO)
    return truths, "It has no grade."


def _durations(records: pd.DataFrame, when: When, severe: Truths) -> Iterator[Clause]:
    slack = pd.Timedelta(minutes=1 if when.source == "ae" else 0)
    least = shortest(records[severe == Truth.YES], slack).reindex(records.index, fill_value=0)
    for bounds, unit in ((when.lasts_days, "DAYS"), (when.lasts_hours, "HOURS")):
        if bounds:
            rows = records[severe > Truth.NO]
            most = longest(by_day(rows) if (when.source, unit) == ("ae", "DAYS") else rows, slack)
            yield within(least[unit], most[unit].reindex(records.index), bounds, Truth.OPEN), _PENDING
