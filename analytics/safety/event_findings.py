"""What among events and deaths the committee should look at: one finding for each death and each term."""

from collections.abc import Collection, Iterator

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.deaths import death_summary
from analytics.derive.disposition import left_for_an_event
from analytics.derive.participants import dosed
from analytics.derive.record_text import dated, event_text, grade_text, relation_text
from analytics.derive.terms import plain
from analytics.findings import Finding, Severity
from analytics.safety.special_interest import events_of_interest
from analytics.study_data import StudyData
from analytics.wording import counted, fixed, listed

_HIGH_GRADE = 3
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
    for death in died[died.USUBJID.isin(participants)].itertuples():
        own = fatal[death.USUBJID == fatal.USUBJID]
        causes = " ".join(f"{event_text(event)}." for event in own.itertuples())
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
    events = events.assign(HIGH=events.ATOXGR >= _HIGH_GRADE, INTEREST=events.KEY.isin(of_interest))
    own = events[events.USUBJID.isin(participants)].sort_values(
        ["RULESER", "DLTFL", "RULEGR"], ascending=False, kind="stable"
    )
    terms = own.groupby("TERM").agg(
        GRADE=("RULEGR", "max"), N=("USUBJID", "nunique"), **{flag: (flag, "any") for flag in _FLAGS}
    )
    common = data.study.adverse_events.common_percent * len(participants)
    terms["SEVERAL"] = (terms.N > 1) & (common < 100 * terms.N)
    terms = terms[terms[[*_FLAGS, "SEVERAL"]].any(axis="columns")]
    lower = _at_lower_doses(data, participants)
    below = events[events.USUBJID.isin(lower)].groupby("TERM").USUBJID.nunique()
    # What one participant alone had, and was serious, is one illness as often as not.
    alone = terms.index[terms.RULESER & (terms.N == 1) & ~terms.DLTFL & ~terms.INTEREST]
    illnesses = [same for _, same in own[own.TERM.isin(alone)].groupby("USUBJID") if same.TERM.nunique() > 1]
    terms = terms.drop([term for same in illnesses for term in same.TERM])
    grave = list(map(_illness_finding, illnesses))
    others: list[Finding] = []
    for term in terms.sort_values(["GRADE", "N"], ascending=False, kind="stable").itertuples():
        same = own[term.Index == own.TERM]
        elsewhere = f"At lower doses: {below.get(term.Index, 0)} of {len(lower)}." if lower else ""
        finding = _term_finding(same, len(participants), term.SEVERAL, elsewhere)
        (grave if term.RULESER or term.DLTFL else others).append(finding)
    return grave, others


def doubts_about_events(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """What the tables of treatment-emergent events would understate."""
    events = adverse_events(data)
    events = events[events.USUBJID.isin(participants)]
    grave = (events.RULESER | (events.RULEGR >= _HIGH_GRADE)) & ~events.FATAL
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
            rows = events[chosen]
            yield _finding(
                key, Severity.WATCH, f"{title} in {_how_many(rows)}", f"{why} {_examples(rows)}", rows
            )
    left = left_for_an_event(data)
    left = left[left.USUBJID.isin(participants) & ~left.USUBJID.isin(events.USUBJID[events.WITHDRAWN])]
    if len(left):
        why = (
            f"The disposition of {listed(left.USUBJID.unique(), most=3)} gives an adverse event as the reason, "
            "and no event is marked as having led to it."
        )
        yield _finding(
            "left-for-event", Severity.WATCH, f"Discontinuation for an event in {_how_many(left)}", why, left
        )


def _illness_finding(events: pd.DataFrame) -> Finding:
    who, worst = events.USUBJID.iloc[0], events.drop_duplicates("TERM")
    told = (
        f"{event.TERM} ({grade_text(event.ATOXGR)}, {relation_text(event)})" for event in worst.itertuples()
    )
    title = f"{counted(len(worst), 'serious event')} in {who}"
    return _finding(f"serious|{who}", Severity.ALERT, title, f"{'; '.join(told)}.", events)


def _term_finding(events: pd.DataFrame, dosed_count: int, several: bool, elsewhere: str) -> Finding:
    flagged = {words: events[events[flag]] for flag, words in _FLAGS.items() if events[flag].any()}
    affected = events.USUBJID.nunique()
    reasons = [
        words if affected == 1 else f"{words} in {rows.USUBJID.nunique()}" for words, rows in flagged.items()
    ]
    if several:
        reasons.append(
            f"the same term in several participants, related in {events.USUBJID[events.RELATED].nunique()}"
        )
    why = "; ".join(reasons)
    notable = events[events[list(_FLAGS)].any(axis="columns")]
    if events[["RULESER", "DLTFL", "HIGH"]].any(axis=None):
        severity = Severity.ALERT
    else:
        severity = Severity.WATCH if flagged or affected >= _WIDESPREAD * dosed_count else Severity.NOTE
    grades = " to ".join(dict.fromkeys(map(fixed, (events.ATOXGR.min(), events.ATOXGR.max()))))
    graded = f"grade {grades}" if events.ATOXGR.notna().any() else "not graded"
    term = events.TERM.iloc[0]
    return _finding(
        f"event|{plain(term)}",
        severity,
        f"{term}, {graded}, in {affected} of {counted(dosed_count, 'participant')}",
        " ".join(filter(None, (f"{why[0].upper()}{why[1:]}.", elsewhere, _examples(notable, term)))),
        events,
    )


def _at_lower_doses(data: StudyData, participants: Collection[str]) -> list[str]:
    """Those dosed below the one level that these participants share; nobody if they have several."""
    everyone = dosed(data)
    reached = set(everyone.LEVEL[everyone.USUBJID.isin(participants)])
    if len(reached) != 1 or "" in reached:
        return []
    level = data.study.level(reached.pop())
    levels = data.study.levels_in(level.arm)
    return list(everyone.USUBJID[everyone.LEVEL.isin([lower.id for lower in levels[: levels.index(level)]])])


def _examples(events: pd.DataFrame, known_term: str = "") -> str:
    shown = events.drop_duplicates("USUBJID").head(_EXAMPLES)
    sentences = [
        f"{event.USUBJID}: {event_text(event).removeprefix(f'{known_term}, ')}."
        for event in shown.itertuples()
    ]
    more = events.USUBJID.nunique() - len(shown)
    return " ".join([*sentences, *([f"And {more} more."] if more else [])])


def _how_many(records: pd.DataFrame) -> str:
    return counted(records.USUBJID.nunique(), "participant")


def _finding(key: str, severity: Severity, title: str, reason: str, records: pd.DataFrame) -> Finding:
    return Finding(key, severity, title, reason, tuple(sorted(set(records.USUBJID))), tuple(records.KEY))
