"""The records that meet a condition, with all, any, except, a concurrent condition and a question applied."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from analytics.rows import grouped
from analytics.rules.clauses import judged
from analytics.rules.truth import Truth
from analytics.study.rules import When
from analytics.study_data import StudyData, derived
from analytics.wording import day

_MOST_DOUBTS = 4


@dataclass(frozen=True)
class Match:
    """A record that meets a condition or may do so. `doubts` say what is unsettled.

    `series` is the same for the rows of an episode, or a participant's results of one test, in every cut.
    `companions` are the records that met a concurrent condition.
    """

    key: str
    participant: str
    series: str
    term: str
    grade: int | None
    first_day: date
    last_day: date
    truth: Truth = Truth.YES
    doubts: tuple[str, ...] = ()
    companions: tuple[str, ...] = ()

    def doubted(self, truth: Truth, *doubts: str) -> "Match":
        return replace(self, truth=min(self.truth, truth), doubts=tuple(dict.fromkeys(self.doubts + doubts)))


@derived
def matches(data: StudyData, when: When, dlts: tuple[Match, ...] = ()) -> tuple[Match, ...]:
    """In order of participant and onset. `dlts` are what the source "dlt" yields."""
    if when.source == "dlt":
        found = _graded_dlts(dlts, when)
    elif when.source:
        found = as_matches(judged(data, when))
    elif when.any:
        found = [match for part in when.any for match in matches(data, part, dlts)]
    else:
        found = _all_of([_unexcepted(data, when, matches(data, part, dlts), dlts) for part in when.all])
    if found and when.concurrent:
        found = _with_concurrent(found, matches(data, when.concurrent, dlts), when.within_days)
    found = _unexcepted(data, when, found, dlts)
    if when.question:
        found = [match.doubted(Truth.OPEN, when.question) for match in found]
    surest = {(match.key, match.series): match for match in sorted(found, key=lambda match: match.truth)}
    return tuple(sorted(surest.values(), key=lambda match: (match.participant, match.first_day, match.key)))


def meeting(data: StudyData, when: When) -> pd.DataFrame:
    """The `matches` as a table: KEY, USUBJID, SETTLED, and the DOUBT about any that is not."""
    rows = [(m.key, m.participant, m.truth is Truth.YES, " ".join(m.doubts)) for m in matches(data, when)]
    types = {"KEY": "str", "USUBJID": "str", "SETTLED": "bool", "DOUBT": "str"}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def as_matches(records: pd.DataFrame, where: pd.Series | None = None) -> list[Match]:
    """Rows of `records_of`, or those `where` this holds. They are certain unless they carry a TRUTH and a DOUBT."""
    columns = ("KEY", "USUBJID", "SERIES", "TERM", "GRADE", "BEGINS", "LAST_DAY")
    if where is not None:
        if not where.any():
            return []
        records = records.filter((*columns, "TRUTH", "DOUBT"))[where]
    truths = records.get("TRUTH", [Truth.YES] * len(records))
    doubts = records.get("DOUBT", [""] * len(records))
    return [
        Match(
            key,
            participant,
            series,
            term,
            None if pd.isna(grade) else int(grade),
            first.date(),
            last.date(),
            Truth(truth),
            (doubt,) if doubt else (),
        )
        for key, participant, series, term, grade, first, last, truth, doubt in zip(
            *(records[column] for column in columns), truths, doubts, strict=True
        )
    ]


def without(found: Iterable[Match], excepted: Iterable[Match], doubt: str) -> list[Match]:
    """An exception takes a record out only where it surely applies; otherwise a clinician must say."""
    exceptions = {match.key: match for match in excepted}
    kept = []
    for match in found:
        exception = exceptions.get(match.key)
        if exception is None:
            kept.append(match)
        elif exception.truth is not Truth.YES:
            kept.append(match.doubted(Truth.OPEN, " ".join((doubt, *exception.doubts))))
    return kept


def matched_records(found: Iterable[Match]) -> tuple[str, ...]:
    """The KEYs of these matches and of their companions, each once."""
    return tuple(dict.fromkeys(key for match in found for key in (match.key, *match.companions)))


def doubts_about(found: Iterable[Match]) -> str:
    """Who, what and why for the first few unsettled matches."""
    doubts = sorted({f"{m.participant}, {m.term}, {day(m.first_day)}: {' '.join(m.doubts)}" for m in found})
    more = len(doubts) - _MOST_DOUBTS
    return " ".join([*doubts[:_MOST_DOUBTS], *([f"And {more} more."] if more > 0 else [])])


def _unexcepted(data: StudyData, when: When, found: Iterable[Match], dlts: tuple[Match, ...]) -> list[Match]:
    kept = list(found)
    for exception in when.except_ if kept else ():
        kept = without(kept, matches(data, exception, dlts), "An exception may apply.")
    return kept


def _graded_dlts(dlts: tuple[Match, ...], when: When) -> list[Match]:
    if not (when.min_grade or when.max_grade):
        return list(dlts)
    return [
        match.doubted(Truth.GAP, "It has no grade.") if match.grade is None else match
        for match in dlts
        if match.grade is None or (when.min_grade or 0) <= match.grade <= (when.max_grade or 5)
    ]


def _all_of(parts: list[list[Match]]) -> list[Match]:
    by_participant = [grouped(part, "participant") for part in parts]
    found = []
    for participant in sorted(set.intersection(*map(set, by_participant))):
        own = [part[participant] for part in by_participant]
        weakest = min(
            (max(part, key=lambda match: match.truth) for part in own), key=lambda match: match.truth
        )
        found += [match.doubted(weakest.truth, *weakest.doubts) for part in own for match in part]
    return found


def _with_concurrent(found: list[Match], others: tuple[Match, ...], within_days: int) -> list[Match]:
    others_of = grouped(others, "participant")
    kept = []
    for match in found:
        overlapping = [
            other
            for other in others_of.get(match.participant, ())
            if other.key != match.key
            and (max(match.first_day, other.first_day) - min(match.last_day, other.last_day)).days
            <= within_days
        ]
        if overlapping:
            surest = max(overlapping, key=lambda other: other.truth)
            doubts = (f"With {surest.term}: {doubt}" for doubt in surest.doubts)
            companions = (other.key for other in overlapping if other.truth is surest.truth)
            kept.append(
                replace(match.doubted(surest.truth, *doubts), companions=(*match.companions, *companions))
            )
    return kept
