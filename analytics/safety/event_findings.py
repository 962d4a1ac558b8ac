"""What among events and deaths the committee should look at: one finding for each death and each term."""

from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.deaths import death_summary
from analytics.derive.disposition import left_for_an_event
from analytics.derive.participants import dosed, levels_given
from analytics.derive.record_text import dated, event_text, grade_text, relation_text
from analytics.derive.terms import plain
from analytics.findings import Finding, Severity
from analytics.grading.scale import SEVERE_GRADE
from analytics.rows import each_row, grouped
from analytics.safety.special_interest import events_of_interest
from analytics.study_data import StudyData
from analytics.wording import capitalised, counted, fixed, listed

# Rows of an analysis table: too few in each finding to be worth a table of their own.
Events = list[Any]

_EXAMPLES = 2
# A term in a quarter of a cohort is worth discussing whatever its grade.
_WIDESPREAD = 0.25
_FLAGS = {
    "RULESER": "serious",
    "DLTFL": "flagged as a DLT",
    "HIGH": "grade 3 or more",
    "WITHDRAWN": "led to discontinuation",
    "INTEREST": "of special interest",
}


def death_findings(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    died, events = death_summary(data), adverse_events(data)
    fatal = events[events.FATAL]
    for death in each_row(died[died.USUBJID.isin(participants)]):
        own = fatal[death.USUBJID == fatal.USUBJID]
        causes = " ".join(f"{event_text(event)}." for event in each_row(own))
        yield Finding(
            f"death|{death.USUBJID}",
            Severity.ALERT,
            f"Death of {death.USUBJID}",
            f"Died on {dated(death.DTC, death.ADY)}. {causes or f'Cause: {death.CAUSE.lower()}.'}",
            (death.USUBJID,),
            tuple(dict.fromkeys((death.KEY, *own.KEY))),
        )


def term_findings(data: StudyData, participants: Collection[str]) -> tuple[list[Finding], list[Finding]]:
    """The terms that were serious, life-threatening or flagged as a DLT; and the others that stand out.

    Each list has the highest grades first, then the most participants. A fatal event belongs to its death.
    """
    events = adverse_events(data)
    of_interest = [key for found in events_of_interest(data).values() for key in found.KEY]
    events = events[events.TRTEMFL & ~events.FATAL]
    events = events.assign(HIGH=events.ATOXGR >= SEVERE_GRADE, INTEREST=events.KEY.isin(of_interest))
    own = events[events.USUBJID.isin(participants)].sort_values(
        ["RULESER", "DLTFL", "RULEGR"], ascending=False, kind="stable"
    )
    by_term = grouped(each_row(own), "TERM")
    lower = _at_lower_doses(data, participants)
    below = events.USUBJID[events.USUBJID.isin(lower)].groupby(events.TERM).nunique().to_dict()
    illnesses = _illnesses(by_term)
    told = {event.TERM for illness in illnesses for event in illness}
    grave = list(map(_illness_finding, illnesses))
    others: list[Finding] = []
    common_percent = data.study.adverse_events.common_percent
    for term, same in sorted(by_term.items(), key=lambda entry: _weight(entry[1])):
        affected = len(_who(same))
        several = affected > 1 and 100 * affected > common_percent * len(participants)
        if term not in told and (several or _with(same, *_FLAGS)):
            elsewhere = f"At lower doses: {below.get(term, 0)} of {len(lower)}." if lower else ""
            finding = _term_finding(same, len(participants), several, elsewhere)
            (grave if _with(same, "RULESER", "DLTFL") else others).append(finding)
    return grave, others


def doubts_about_events(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """What the tables of treatment-emergent events would understate."""
    events = adverse_events(data)
    events = events[events.USUBJID.isin(participants)]
    grave = (events.RULESER | (events.RULEGR >= SEVERE_GRADE)) & ~events.FATAL
    present = ~events.TRTEMFL & ~(events.AENDT < events.TRTSDT)
    first_record = events.groupby("EPISODE")[["ATOXGR", "AESTDTC"]].transform("first")
    doubts = {
        "unreported-serious": (
            events.RULESER & ~events.SERIOUS,
            "Serious by a criterion, but not reported as serious",
            "Stopping rules count it as serious; the tables count as reported.",
        ),
        "ungraded-events": (
            events.TRTEMFL & events.ATOXGR.isna(),
            "Event without a grade",
            "It could be of any grade.",
        ),
        "not-emergent": (
            present & grave,
            "Serious or severe event that is not treatment-emergent",
            "It was present after the first dose, yet no summary counts it.",
        ),
        "may-have-worsened": (
            present & (events.ATOXGR > first_record.ATOXGR) & (events.AESTDTC == first_record.AESTDTC),
            "Event that worsened at an unknown time",
            "It is recorded twice with one onset. If it worsened on treatment, it is treatment-emergent.",
        ),
    }
    for key, (chosen, title, why) in doubts.items():
        if chosen.any():
            rows = list(each_row(events[chosen]))
            yield _finding(
                key, Severity.WATCH, f"{title} in {_how_many(rows)}", f"{why} {_examples(rows)}", rows
            )
    left = left_for_an_event(data)
    unexplained = left.USUBJID.isin(participants) & ~left.USUBJID.isin(events.USUBJID[events.WITHDRAWN])
    if rows := list(each_row(left[unexplained])):
        why = (
            f"The disposition of {listed(_who(rows), most=3)} gives an adverse event as the reason, "
            "and no event is marked as having led to it."
        )
        yield _finding(
            "left-for-event", Severity.WATCH, f"Discontinuation for an event in {_how_many(rows)}", why, rows
        )


def _illnesses(by_term: dict[str, Events]) -> list[Events]:
    """Serious terms that one participant alone had, if there are several: they are one illness as often as not."""
    alone: dict[str, list[Events]] = {}
    for same in by_term.values():
        if len(_who(same)) == 1 and _with(same, "RULESER") and not _with(same, "DLTFL", "INTEREST"):
            alone.setdefault(same[0].USUBJID, []).append(same)
    return [[event for same in terms for event in same] for terms in alone.values() if len(terms) > 1]


def _illness_finding(events: Events) -> Finding:
    who, worst = events[0].USUBJID, _first_of_each(events, "TERM")
    told = (f"{event.TERM} ({grade_text(event.ATOXGR)}, {relation_text(event)})" for event in worst)
    title = f"{counted(len(worst), 'serious event')} in {who}"
    return _finding(f"serious|{who}", Severity.ALERT, title, f"{'; '.join(told)}.", events)


def _term_finding(events: Events, dosed_count: int, several: bool, elsewhere: str) -> Finding:
    term, affected = events[0].TERM, len(_who(events))
    flagged = {words: len(_who(found)) for flag, words in _FLAGS.items() if (found := _with(events, flag))}
    reasons = [words if affected == 1 else f"{words} in {count}" for words, count in flagged.items()]
    if several:
        related = len(_who(_with(events, "RELATED")))
        reasons.append(f"the same term in several participants, related in {related or 'none'}")
    why = "; ".join(reasons)
    if _with(events, "RULESER", "DLTFL", "HIGH"):
        severity = Severity.ALERT
    else:
        severity = Severity.WATCH if flagged or affected >= _WIDESPREAD * dosed_count else Severity.NOTE
    grades = sorted({event.ATOXGR for event in events if pd.notna(event.ATOXGR)})
    graded = f"grade {' to '.join(map(fixed, grades[:1] + grades[1:][-1:]))}" if grades else "not graded"
    title = f"{term}, {graded}, in {affected} of {counted(dosed_count, 'participant')}"
    told = (_examples(_with(events, *_FLAGS), term), f"{capitalised(why)}.", elsewhere)
    return _finding(f"event|{plain(term)}", severity, title, " ".join(filter(None, told)), events)


def _at_lower_doses(data: StudyData, participants: Collection[str]) -> list[str]:
    """Those dosed below the one level that these participants share; nobody if they have several."""
    everyone, reached = dosed(data), levels_given(data, participants)
    if len(reached) != 1 or "" in reached:
        return []
    level = data.study.level(reached.pop())
    levels = data.study.levels_in(level.arm)
    # Parallel groups can share one dose.
    lower = [other.id for other in levels[: levels.index(level)] if other.amount != level.amount]
    return list(everyone.USUBJID[everyone.LEVEL.isin(lower)])


def _examples(events: Events, known_term: str = "") -> str:
    each = _first_of_each(events, "USUBJID")
    told = [
        f"{event.USUBJID}: {event_text(event).removeprefix(f'{known_term}, ')}." for event in each[:_EXAMPLES]
    ]
    return " ".join([*told, *([f"And {len(each) - _EXAMPLES} more."] if len(each) > _EXAMPLES else [])])


def _weight(events: Events) -> tuple[float, int, str]:
    worst = max((event.RULEGR for event in events if pd.notna(event.RULEGR)), default=0)
    return -worst, -len(_who(events)), events[0].TERM


def _with(events: Events, *flags: str) -> Events:
    return [event for event in events if any(getattr(event, flag) for flag in flags)]


def _first_of_each(events: Events, column: str) -> Events:
    return [same[0] for same in grouped(events, column).values()]


def _who(records: Events) -> tuple[str, ...]:
    return tuple(sorted({record.USUBJID for record in records}))


def _how_many(records: Events) -> str:
    return counted(len(_who(records)), "participant")


def _finding(key: str, severity: Severity, title: str, reason: str, records: Events) -> Finding:
    return Finding(key, severity, title, reason, _who(records), tuple(record.KEY for record in records))
