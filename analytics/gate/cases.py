"""The queue for adjudication: flagged DLTs, DLT candidates, and the questions that stopping rules raise."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta

from analytics.derive.answers import is_unclear, is_yes
from analytics.gate.cohorts import cohort_of, first_days
from analytics.gate.record import Verdict
from analytics.gate.results import Case, CaseStatus
from analytics.rows import grouped
from analytics.rules.matching import Match, as_matches, matched_records, matches, without
from analytics.rules.records import contents, records_of, series_parts
from analytics.rules.truth import Truth
from analytics.study.gate import StoppingRule
from analytics.study.rules import Rule
from analytics.study_data import StudyData, derived

DLT = "dlt|"
_UNCLEAR_FLAG = "Its DLT flag says neither yes nor no"


@derived
def dlt_matches(data: StudyData, rule: Rule) -> tuple[Match, ...]:
    """The records in the DLT window that meet the rule or may do so, less its exceptions."""
    found = [match for match in matches(data, rule.when) if in_window(data, match)]
    for exception in data.study.dlt.exceptions:
        if found and exception.limits(rule):
            doubt = f'The exception "{exception.name}" may apply.'
            found = without(found, matches(data, exception.when), doubt)
    return tuple(found)


def in_window(data: StudyData, match: Match) -> bool:
    """Whether the record can have begun in the DLT window. Without a dose date, any can."""
    first = first_days(data)[match.participant]
    return first is None or match.first_day <= first + timedelta(days=data.study.dlt.window_days)


@derived
def dlt_cases(data: StudyData, verdicts: tuple[Verdict, ...]) -> tuple[Case, ...]:
    """One case per episode or test of a participant, over the whole study."""
    latest = {verdict.case: verdict for verdict in verdicts}
    events = records_of(data, "ae")
    flagged = grouped((*as_matches(events, events.DLTFL), *_flags_without_an_event(data)), "series")
    met: dict[str, dict[str, list[Match]]] = defaultdict(dict)
    for series, found in grouped(as_matches(events, is_unclear(events.AEDLT)), "series").items():
        met[series][_UNCLEAR_FLAG] = [match.doubted(Truth.OPEN, "Is it a DLT?") for match in found]
    for rule in data.study.dlt.rules:
        for series, found in grouped(dlt_matches(data, rule), "series").items():
            if found := [match for match in found if match.truth >= Truth.OPEN]:
                met[series][rule.name] = found
    cases = [
        _dlt_case(data, series, flagged.get(series, []), met.get(series, {}), latest.get(DLT + series))
        for series in {*flagged, *met}
    ]
    current = {case.key for case in cases}
    cases += [
        _withdrawn(data, verdict)
        for key, verdict in latest.items()
        if key.startswith(DLT)
        and key not in current
        and series_parts(key.removeprefix(DLT))[0] in cohort_of(data)
    ]
    return tuple(sorted(cases, key=lambda case: (case.participant, case.key)))


def _flags_without_an_event(data: StudyData) -> Iterator[Match]:
    """The import leaves these in DM."""
    dm, title = data.table("dm", "AEDLT"), "DLT flag that matches no event"
    for key, who in dm.loc[is_yes(dm.AEDLT), ["KEY", "USUBJID"]].itertuples(index=False):
        if who in cohort_of(data):
            since = first_days(data)[who] or data.cutoff.date()
            yield Match(key, who, f"dm|{who}|{title}", title, None, since, since)


def rule_case(data: StudyData, rule: StoppingRule, found: list[Match], verdicts: tuple[Verdict, ...]) -> Case:
    """The question whether one episode counts for a stopping rule."""
    key = f"rule|{rule.name}|{found[0].series}"
    verdict = next((verdict for verdict in reversed(verdicts) if verdict.case == key), None)
    questions = _doubts(found)
    return _case(data, key, found, (rule.name,), questions, verdict, flagged=False, stopping_rule=rule.name)


def dlt_records(data: StudyData, verdicts: tuple[Verdict, ...]) -> frozenset[str]:
    """The KEYs behind every DLT that counts."""
    return frozenset(key for case in dlt_cases(data, verdicts) if case.counts for key in case.records)


def _dlt_case(
    data: StudyData, series: str, flagged: list[Match], met: dict[str, list[Match]], verdict: Verdict | None
) -> Case:
    surest = {name: max(match.truth for match in found) for name, found in met.items()}
    questions = _doubts(match for name, found in met.items() if surest[name] < Truth.YES for match in found)
    if flagged and not any(in_window(data, match) for match in flagged):
        questions += ("It began after the DLT window. Does it count?",)
    found = [*flagged, *(match for found in met.values() for match in found)]
    return _case(data, DLT + series, found, tuple(met), questions, verdict, flagged=bool(flagged))


def _case(
    data: StudyData,
    key: str,
    found: list[Match],
    rules: tuple[str, ...],
    questions: tuple[str, ...],
    verdict: Verdict | None,
    *,
    flagged: bool,
    stopping_rule: str = "",
) -> Case:
    first = min(found, key=lambda match: (match.first_day, match.term))
    records = matched_records(found)
    fingerprint = fingerprint_of((*contents(data, records), *rules, *questions))
    if verdict is None:
        status, counts = CaseStatus.FLAGGED if flagged else CaseStatus.CANDIDATE, flagged
    elif verdict.content_fingerprint == fingerprint:
        status, counts = CaseStatus.CONFIRMED if verdict.confirmed else CaseStatus.REJECTED, verdict.confirmed
    else:
        # An edit must not make a confirmed DLT disappear before someone has looked at it.
        status, counts = CaseStatus.CHANGED, flagged or verdict.confirmed
    return Case(
        key,
        fingerprint,
        first.participant,
        cohort_of(data)[first.participant],
        first.term,
        first.first_day,
        max((match.grade for match in found if match.grade is not None), default=None),
        status,
        counts,
        rules,
        questions,
        records,
        verdict,
        stopping_rule,
    )


def _withdrawn(data: StudyData, verdict: Verdict) -> Case:
    """An adjudicated case that the data no longer raise. If it was confirmed, it counts until rejected."""
    participant, title = series_parts(verdict.case.removeprefix(DLT))
    fingerprint = fingerprint_of(["withdrawn"])
    status = CaseStatus.REJECTED
    if verdict.confirmed:
        status = CaseStatus.CONFIRMED if verdict.content_fingerprint == fingerprint else CaseStatus.CHANGED
    question = "Its record was removed or renamed, or no longer meets a DLT rule. Is it still a DLT?"
    return Case(
        verdict.case,
        fingerprint,
        participant,
        cohort_of(data)[participant],
        title,
        onset=None,
        grade=None,
        status=status,
        counts=verdict.confirmed,
        rules=(),
        questions=(question,),
        records=(),
        verdict=verdict,
    )


def _doubts(found: Iterable[Match]) -> tuple[str, ...]:
    return tuple(sorted({doubt for match in found for doubt in match.doubts}))


def fingerprint_of(texts: Iterable[str]) -> str:
    """The same for the same texts in any order."""
    return hashlib.sha256("\n".join(sorted(texts)).encode()).hexdigest()[:16]
