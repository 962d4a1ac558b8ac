"""The checklist before a decision: for whom the cohort waits, for what, and until when."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from analytics.derive.measured import last_measured
from analytics.designs.trial import Action
from analytics.gate.cases import dlt_cases, dlt_matches, in_window
from analytics.gate.checks import halted, unacknowledged, unsettled_rules
from analytics.gate.cohorts import cohort_of, escalates, first_doses, in_arm, level_of, started, up_to
from analytics.gate.exposure import pk_checks
from analytics.gate.notices import notices
from analytics.gate.record import Choice, CommitteeRecord
from analytics.gate.results import Check, DltReview, Standing, Window
from analytics.gate.rule_reviews import rule_reviews
from analytics.gate.signed import decision_on
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import dlt_review, windows
from analytics.rows import grouped
from analytics.rules.coverage import SOURCE_NAMES, lacking, result_name, without_liver_tests
from analytics.rules.matching import Match, as_matches, doubts_about
from analytics.rules.records import is_test, records_of
from analytics.rules.truth import Truth
from analytics.study.gate import RequiredAssessment
from analytics.study_data import StudyData, derived
from analytics.wording import counted, listed

_ADVICE_WORDS = {
    Action.ESCALATE: "escalate to {}",
    Action.STAY: "stay at {}",
    Action.DEESCALATE: "de-escalate to {}",
    Action.WAIT: "wait",
    Action.STOP: "stop",
    Action.COMPLETE: "end at {}",
}


@derived
def readiness(data: StudyData, record: CommitteeRecord, cohort_id: str) -> tuple[Check, ...]:
    review = dlt_review(data, record, cohort_id)
    if not review.windows:
        return (_evaluable(review),)
    return (
        _evaluable(review),
        *_follow_up(data, record, cohort_id),
        *(_assessment(data, review, required) for required in data.study.required_assessments),
        *pk_checks(data, record, cohort_id, advice_on(data, trial_after(data, record, cohort_id))),
        _graded(data, cohort_id),
        *_dlt_rules(data, record, cohort_id),
        *_stopping_rules(data, record, cohort_id),
        *_acknowledged(data, record, cohort_id),
        *_held(data, record, cohort_id),
        *_expansions(data, record, cohort_id),
    )


def _evaluable(review: DltReview) -> Check:
    done = review.evaluable >= review.needed and bool(review.windows)
    parts = [f"{review.evaluable} evaluable, {review.needed} needed.", *_why_pending(review.windows)]
    if review.to_enrol:
        left = [window.participant for window in review.windows if window.standing is Standing.NOT_EVALUABLE]
        replacing = f" Not evaluable: {listed(left, most=4)}." if left else ""
        parts.append(f"{counted(review.to_enrol, 'more participant')} must be dosed.{replacing}")
    who = tuple(window.participant for window in review.windows if not window.evaluable)
    wanted = counted(review.needed - review.evaluable, "more evaluable participant")
    text = " ".join(parts)
    return Check(
        "evaluable", "Evaluable participants", text, done, who, until=review.complete_on, wanted=wanted
    )


def _follow_up(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    advice = advice_on(data, trial_after(data, record, cohort_id))
    if advice.action is Action.WAIT:
        cohorts = in_arm(data.study, cohort_id)
        pending = [w for w in windows(data, record) if w.cohort in cohorts and w.standing is Standing.PENDING]
        text = " ".join((advice.reasons[-1], *_why_pending(pending)))
        who = tuple(window.participant for window in pending)
        yield Check("design", "Follow-up that the design needs", text, False, who, wanted="more follow-up")


def _why_pending(windows: Iterable[Window]) -> list[str]:
    """The first few reasons, each with those whom it concerns."""
    alike = grouped((window for window in windows if window.standing is Standing.PENDING), "reason")
    return [f"{listed((w.participant for w in own), most=4)}: {reason}" for reason, own in alike.items()][:4]


def _assessment(data: StudyData, review: DltReview, required: RequiredAssessment) -> Check:
    key = f"assessment|{required.name}"
    if not data.has(required.source):
        return Check(
            key, required.name, f"Not assessed. This cut has no {SOURCE_NAMES[required.source]} data."
        )
    if required.source == "ae":
        return Check(key, required.name, "Delivered with this cut.", done=True)
    expected = [window for window in review.windows if window.standing is not Standing.NOT_EVALUABLE]
    due = {
        w.participant: w.first_day + timedelta(days=required.from_day) if w.first_day else None
        for w in expected
    }
    tests_of: dict[tuple[str, ...], list[str]] = {}
    for test in required.tests or ("",):
        last = last_measured(data, required.source, test)
        missing = tuple(
            who for who, day in due.items() if not (day and who in last and last[who].date() >= day)
        )
        if missing:
            tests_of.setdefault(missing, []).append(result_name(data, required.source, test))
    since = f"from {counted(required.from_day, 'day')} after" if required.from_day else "after"
    if not tests_of and (ungraded := _ungraded_results(data, required, due)):
        return _about(key, required.name, ungraded)
    if not tests_of:
        return Check(key, required.name, f"Everyone has results {since} the first dose.", done=True)
    text = " ".join(
        f"No {listed(tests, 'or')} result {since} the first dose for {listed(who, most=6)}."
        for who, tests in tests_of.items()
    )
    lacking_any = tuple(sorted({participant for who in tests_of for participant in who}))
    until = max((day for who in lacking_any if (day := due[who]) and day > data.cutoff.date()), default=None)
    return Check(key, required.name, text, False, lacking_any, until=until, wanted="required assessments")


def _ungraded_results(
    data: StudyData, required: RequiredAssessment, due: dict[str, date | None]
) -> list[Match]:
    """Numbers that the scale grades, but not without their range or unit."""
    results = records_of(data, required.source)
    unknown = results.GRADE.isna() & (results.GRADE_MOST > 0) & (results.LEAST == results.MOST)
    return [
        match.doubted(Truth.GAP, "It cannot be graded, for want of a range or a known unit.")
        for match in as_matches(results, unknown & is_test(results, required.tests))
        if match.first_day >= (due.get(match.participant) or date.max)
    ]


def _graded(data: StudyData, cohort_id: str) -> Check:
    title = "Grades of events"
    if not data.has("ae"):
        return Check("grades", title, "Not assessed. This cut has no adverse event data.")
    events = records_of(data, "ae")
    found = as_matches(events, events.GRADE.isna() & events.COHORT.isin(up_to(data.study, cohort_id)))
    if ungraded := [
        match.doubted(Truth.GAP, "It has no grade.") for match in found if in_window(data, match)
    ]:
        return _about("grades", title, ungraded)
    return Check("grades", title, "Every event in a DLT window has a grade.", done=True)


def _dlt_rules(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    rules, review = data.study.dlt.rules, dlt_review(data, record, cohort_id)
    # No record can add to a DLT that already counts.
    own = [w.participant for w in review.windows if w.standing in (Standing.PENDING, Standing.NO_DLT)]
    for rule in rules:
        if gap := lacking(data, rule.when, own):
            yield Check(f"dlt-rule|{rule.name}", f'DLT rule "{rule.name}"', f"Not assessed. {gap}")
    gaps = list(
        {m.key: m for rule in rules for m in dlt_matches(data, rule) if m.truth is Truth.GAP}.values()
    )
    candidates = [case for case in dlt_cases(data, record.verdicts) if case.is_candidate]
    decisive = _decisive(
        data, record, cohort_id, {m.participant for m in gaps} | {c.participant for c in candidates}
    )
    # An ungraded event is already on the list of its own.
    listed_already = _graded(data, cohort_id).records
    gaps = [
        m for m in gaps if m.key not in listed_already and (m.participant in decisive or m.participant in own)
    ]
    if gaps:
        yield _about("dlt-gaps", "Records that a DLT rule cannot read", gaps)
    holding = [case for case in candidates if case.participant in decisive]
    for case in holding:
        now, then = (_answer(data, record, cohort_id, who) for who in (set(), {case.participant}))
        effect = f"As a DLT it would turn the advice from {now} into {then}."
        effect = "Together with others it could change the advice." if now == then else effect
        text = " ".join((f"{case.title} awaits a verdict.", effect, *case.questions))
        title = f"DLT candidate in {case.participant}"
        whose = listed(dict.fromkeys(each.participant for each in holding), most=2)
        wanted = (
            f"a verdict on the DLT candidate in {whose}"
            if len(holding) == 1
            else f"verdicts on the DLT candidates in {whose}"
        )
        yield Check(case.key, title, text, False, (case.participant,), case.records, wanted=wanted)
    if rules and not holding:
        others = f"{counted(len(candidates), 'candidate')} in the study; no verdict would change the advice."
        yield Check(
            "candidates", "DLT candidates", others if candidates else "None awaits a verdict.", done=True
        )


def _decisive(data: StudyData, record: CommitteeRecord, cohort_id: str, doubtful: set[str]) -> set[str]:
    """Those whose DLT would change the advice, alone or together with some of the others'."""
    answer = partial(_answer, data, record, cohort_id)
    arm = in_arm(data.study, cohort_id)
    doubtful = {who for who in doubtful if cohort_of(data)[who] in arm}
    now, worst = answer(set()), answer(doubtful)
    decisive = {who for who in doubtful if answer({who}) != now or answer(doubtful - {who}) != worst}
    return decisive or (doubtful if worst != now else set())


def _answer(data: StudyData, record: CommitteeRecord, cohort_id: str, with_dlt: set[str]) -> str:
    """What the design would advise if these participants had a DLT: `stay at DL2`."""
    trial = trial_after(data, record, cohort_id, frozenset(with_dlt))
    advice = advice_on(data, trial)
    return _ADVICE_WORDS[advice.action].format(trial.name(advice.dose) if advice.dose else "")


def _stopping_rules(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    rules = [rule for rule in rule_reviews(data, record, cohort_id) if rule.holds]
    unsettled = list(unsettled_rules(rules))
    yield from unsettled
    if rules and not unsettled:
        yield Check("rules", "Data for the stopping rules", "Every rule could be assessed.", done=True)


def _acknowledged(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    holding = [notice for notice in notices(data, record, cohort_id) if notice.holds]
    waiting = list(unacknowledged(holding))
    yield from waiting
    if not waiting and data.has("ae"):
        text = (
            f"{counted(len(holding), 'finding')}, all acknowledged."
            if holding
            else "None so far in the study."
        )
        untested = without_liver_tests(data, [dose.participant for dose in first_doses(data)[cohort_id]])
        liver = f" Hy's law is not assessed in {listed(untested, most=4)}, for want of liver tests." * bool(
            untested
        )
        yield Check("acknowledged", "Deaths, serious events and Hy's law cases", text + liver, done=True)


def _held(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    yield from halted(data, record, in_arm(data.study, cohort_id) - {cohort_id})
    decision = decision_on(record, cohort_id, sentinel=True)
    if decision and decision.proposal.choice is Choice.HOLD:
        text = f"The investigator holds the cohort: {decision.proposal.reason}"
        yield Check("hold", "Sentinel hold", text, wanted="the sentinel release")


def _expansions(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    """The design counts the whole level, so an earlier cohort must not be a way around a later one's wait."""
    level = level_of(data.study, cohort_id)
    cohorts = [cohort for cohort in started(data, level.arm) if cohort.dose_level == level.id]
    for later in cohorts[cohorts.index(data.study.cohort(cohort_id)) + 1 :] if escalates(data.study) else ():
        review = dlt_review(data, record, later.id)
        own = (
            _evaluable(review),
            *(_assessment(data, review, each) for each in data.study.required_assessments),
        )
        if not later.backfill and (waiting := [check for check in own if not check.done]):
            text = f"It is at the same dose level and not complete. {waiting[0].title}: {waiting[0].text}"
            yield replace(
                waiting[0],
                key=f"expansion|{later.id}",
                title=later.label,
                text=text,
                wanted=f"{later.label} to be complete",
            )


def _about(key: str, title: str, found: list[Match]) -> Check:
    who = tuple(sorted({match.participant for match in found}))
    return Check(key, title, doubts_about(found), False, who, tuple(match.key for match in found))
