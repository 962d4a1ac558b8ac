"""What a decision rests on, and what a later cut or verdict has changed about it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from math import isnan

from analytics.findings import Finding, Severity
from analytics.gate.cases import dlt_cases, fingerprint_of
from analytics.gate.cohorts import cohort_of, first_doses, up_to
from analytics.gate.eliminations import elimination_mark
from analytics.gate.record import CommitteeRecord, Decision
from analytics.gate.results import RuleState
from analytics.gate.stopping import bars, counts, gaps, unassessed, why_met
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import windows
from analytics.grading.scale import MODERATE_GRADE
from analytics.rows import each_row
from analytics.rules.records import RESULTS, identity, is_test, records_of
from analytics.study_data import StudyData, derived
from analytics.wording import day

_BAR = "bar|"


@dataclass(frozen=True)
class _Fact:
    """One thing that a decision can rest on. It was there to be known `since` then."""

    participant: str
    subject: str
    state: str
    since: datetime
    records: tuple[str, ...] = ()


def basis_of(data: StudyData, record: CommitteeRecord, cohort_id: str) -> tuple[tuple[str, str], ...]:
    """The cohort's notable records, the DLT results up to its level, and what bars or eliminates a dose."""
    facts = {name: f"{fact.subject}: {fact.state}" for name, fact in _facts(data, record, cohort_id).items()}
    marks = {mark: "" for count in counts(data, record) for mark in count.marks}
    marks.update((mark, "") for mark, *_ in gaps(data, record))
    marks.update(dict.fromkeys(unassessed(data), ""))
    trial = trial_after(data, record, cohort_id)
    lowest_eliminated = advice_on(data, trial).eliminated[:1]
    marks.update(elimination_mark(data, record, trial.name(dose)) for dose in lowest_eliminated)
    if trial.barred_from:
        lowest = trial.level(trial.barred_from)
        marks[_BAR + lowest.id] = f"a stopping rule bars {lowest.label}"
    return tuple(sorted((facts | marks).items()))


@derived
def changed_since(data: StudyData, record: CommitteeRecord, decision: Decision) -> Finding | None:
    """Follow-up that merely goes on is no change. Late reports, corrections and new DLTs are."""
    cohort_id = decision.proposal.cohort
    if cohort_id not in first_doses(data):
        return None
    then, now = dict(decision.basis), _facts(data, record, cohort_id)
    kinds = ("record|",) if decision.proposal.choice.is_sentinel else ("record|", "window|", "case|")
    changes, facts = [], []
    for name in sorted(name for name in {*then, *now} if name.startswith(kinds)):
        if change := _change(name, then.get(name), now.get(name), decision):
            changes.append(change)
            facts += [now[name]] if name in now else []
    if not decision.proposal.choice.is_sentinel:
        changes += _rules_met_since(data, record, decision)
        changes += [
            f"No longer so: {text}."
            for name, text in then.items()
            if name.startswith(_BAR) and name.removeprefix(_BAR) not in bars(data, record)
        ]
    if not changes:
        return None
    return Finding(
        f"changed|{decision.number}|{fingerprint_of(changes)}",
        Severity.ALERT,
        f"The evidence behind decision {decision.number} on {data.study.cohort(cohort_id).label} has changed",
        " ".join(changes),
        tuple(sorted({fact.participant for fact in facts})),
        tuple(key for fact in facts for key in fact.records),
    )


def _change(name: str, then: str | None, now: _Fact | None, decision: Decision) -> str:
    if now is None:
        # A candidate that was confirmed shows in its participant's window.
        return "" if name.startswith("case|") else f"No longer so: {then}."
    if then is None:
        is_news = now.since <= decision.cutoff
        return f"New: {now.subject}: {now.state}." if is_news else ""
    was = then.rpartition(": ")[2]
    if was == now.state or (name.startswith("window|") and (was, now.state) == ("pending", "no DLT")):
        return ""
    return f"{now.subject}: was {was}, is now {now.state}."


def _rules_met_since(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[str]:
    """Rules that the participants behind the decision have since helped to meet."""
    then = dict(decision.basis)
    return [
        why_met(count)
        for count in counts(data, record)
        if count.shown.state in (RuleState.MET, RuleState.LIFTED)
        and any(mark not in then and f"window|{who}" in then for mark, who in count.marks.items())
    ]


def _facts(data: StudyData, record: CommitteeRecord, cohort_id: str) -> dict[str, _Fact]:
    reached = up_to(data.study, cohort_id)
    dosed_at = {dose.participant: dose.latest for doses in first_doses(data).values() for dose in doses}
    facts = {
        name: fact for name, fact in _notable(data).items() if cohort_of(data)[fact.participant] == cohort_id
    }
    for window in windows(data, record):
        if window.cohort in reached:
            who, state = window.participant, window.standing.lower().replace("dlt", "DLT")
            facts[f"window|{who}"] = _Fact(who, f"{who}, DLT window", state, dosed_at[who] or datetime.min)
    for case in dlt_cases(data, record.verdicts):
        if case.cohort in reached and case.is_candidate:
            subject, since = f"{case.participant}, {case.title}", dosed_at[case.participant] or datetime.min
            facts[f"case|{case.key}"] = _Fact(
                case.participant, subject, "a DLT candidate", since, case.records
            )
    return facts


@derived
def _notable(data: StudyData) -> dict[str, _Fact]:
    """Events that are serious, ungraded or of grade 2 or more, and results of grade 2 or more.

    Late reports of mild events are routine, and would teach the committee to ignore the notice.
    """
    found: dict[str, list[_Fact]] = defaultdict(list)
    restricted = [test.upper() for test in data.study.blind.restricted_tests]
    for source in filter(data.has, ("ae", *RESULTS)):
        records = records_of(data, source)
        is_notable = records.GRADE >= MODERATE_GRADE
        if source == "ae":
            is_notable |= records.GRADE.isna() | records.RULESER
        else:
            # The signers never saw these, so to an unblinded reader they would look like news.
            is_notable &= ~is_test(records, restricted) & ~records.PARAM.str.upper().isin(restricted)
        for row in each_row(records[is_notable]):
            words = ["not graded" if isnan(row.GRADE) else f"grade {row.GRADE:.0f}"]
            if source == "ae":
                words += ["related" if row.RELATED else "unrelated", *(["serious"] if row.RULESER else [])]
            subject = f"{row.USUBJID}, {row.TERM}, {day(row.BEGINS)}"
            fact = _Fact(row.USUBJID, subject, ", ".join(words), row.BEGINS, (row.KEY,))
            found[f"record|{identity(row.KEY)}"].append(fact)
    return {
        name: replace(same[0], state=" and ".join(sorted(fact.state for fact in same)))
        for name, same in found.items()
    }
