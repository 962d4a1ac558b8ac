"""May the rest of the cohort be dosed? The sentinels' clock, their assessments and the release."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from analytics.dates import hours_between
from analytics.derive.measured import CORE, INJECTION_SITES, last_measured
from analytics.gate.checks import halted, met_rule, pauses, unacknowledged, unsettled_rules
from analytics.gate.cohorts import (
    FirstDose,
    clock_ends,
    first_doses,
    in_arm,
    level_of,
    preceding,
    sentinel_doses,
    sentinels_planned,
)
from analytics.gate.notices import DEATH, NEWER, notices, participant_rules, rule_finding
from analytics.gate.observed import KINDS
from analytics.gate.record import Choice, CommitteeRecord, Decision
from analytics.gate.results import Check, RuleState, Sentinel, SentinelReview, SentinelStatus
from analytics.gate.rule_reviews import rule_reviews
from analytics.gate.signed import decision_on, height, signed_at
from analytics.gate.stopping import bars, counts
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import departures, dlt_review
from analytics.grading.scale import SEVERE_GRADE
from analytics.rules.matching import as_matches
from analytics.rules.records import records_of
from analytics.safety.worst_results import worst_after_baseline
from analytics.study.gate import SentinelSettings
from analytics.study_data import StudyData, derived
from analytics.wording import counted, day, day_and_time, listed, number

_HOUR = timedelta(hours=1)


@derived
def sentinel_review(data: StudyData, record: CommitteeRecord, cohort_id: str) -> SentinelReview | None:
    """None where the study has no sentinels."""
    settings = data.study.sentinel
    if settings is None:
        return None
    sentinels = tuple(_sentinel(data, settings, dose) for dose in sentinel_doses(data, cohort_id))
    decision = decision_on(record, cohort_id, sentinel=True)
    blocks = _blocks(data, record, cohort_id)
    checks = (*blocks, *_checks(data, record, settings, cohort_id, sentinels))
    is_overridden = bool(blocks) or any(check.key.startswith(NEWER) for check in checks)
    if not sentinels:
        status = SentinelStatus.NOT_STARTED
    elif is_released(data, record, cohort_id) and (_is_full(data, cohort_id) or not is_overridden):
        status = SentinelStatus.RELEASED
    elif blocks:
        status = SentinelStatus.BLOCKED
    else:
        status = SentinelStatus.READY if all(check.done for check in checks) else SentinelStatus.OBSERVING
    cautions = tuple(dict.fromkeys(_cautions(data, record, cohort_id)))
    headline = _headline(data, cohort_id, status, checks, bool(cautions), decision)
    return SentinelReview(status, headline, sentinels, checks, cautions, decision)


def is_released(data: StudyData, record: CommitteeRecord, cohort_id: str) -> bool:
    decision = decision_on(record, cohort_id, sentinel=True)
    return (
        decision is not None and decision.proposal.choice is Choice.RELEASE and not was_early(data, decision)
    )


def was_early(data: StudyData, decision: Decision) -> bool:
    """Whether corrected doses or an amendment show that a release came too soon, with some still to be dosed."""
    cohort_id = decision.proposal.cohort
    if decision.proposal.choice is not Choice.RELEASE or not data.study.sentinel or _is_full(data, cohort_id):
        return False
    too_few = len(sentinel_doses(data, cohort_id)) < sentinels_planned(data.study, cohort_id)
    return too_few or (clock_ends(data, cohort_id) or datetime.max) > decision.cutoff


def _is_full(data: StudyData, cohort_id: str) -> bool:
    return len(first_doses(data)[cohort_id]) >= data.study.cohort(cohort_id).size


def _sentinel(data: StudyData, settings: SentinelSettings, dose: FirstDose) -> Sentinel:
    hours = max(hours_between(dose.latest, data.cutoff, data.study.timezone), 0) if dose.latest else None
    assessments = tuple(
        _assessment(data, settings, dose, domain) for domain in settings.requires if domain != "ae"
    )
    return Sentinel(dose.participant, dose.latest, dose.timed, hours, assessments)


def _assessment(data: StudyData, settings: SentinelSettings, dose: FirstDose, domain: str) -> Check:
    who, last = dose.participant, last_measured(data, domain).get(dose.participant)
    due = dose.latest + settings.first_hour * _HOUR if dose.latest else None
    done = due is not None and last is not None and last >= due
    since = f"from hour {number(settings.first_hour)} ({day_and_time(due)}) or later"
    text = f"{who} has {'a' if done else 'no'} result {since}."
    return Check(
        f"sentinel|{who}|{domain}",
        KINDS[domain],
        text,
        done,
        (who,),
        until=due.date() if due and due > data.cutoff else None,
    )


def _blocks(data: StudyData, record: CommitteeRecord, cohort_id: str) -> list[Check]:
    level, trial = level_of(data.study, cohort_id), trial_after(data, record, cohort_id)
    own = {dose.participant for dose in sentinel_doses(data, cohort_id)}
    seen = {entry.finding for entry in record.acknowledgements}
    personal = [
        c for c in participant_rules(data, record) if c.place_id in own and rule_finding(c).key not in seen
    ]
    blocks = [met_rule(count) for count in (*bars(data, record).get(level.id, ()), *personal)]
    for notice in notices(data, record, cohort_id):
        death = notice.finding
        if death.key.startswith(DEATH) and own.issuperset(death.participants) and not notice.acknowledgement:
            text = f"The sentinel {listed(death.participants)} has died, and that is not yet acknowledged."
            blocks.append(Check(death.key, death.title, text, False, death.participants, death.records))
    if trial.current in advice_on(data, trial).eliminated:
        blocks.append(Check("eliminated", "Dose level", f"The design has eliminated {level.label}."))
    halts = halted(data, record, in_arm(data.study, cohort_id))
    return [*blocks, *pauses(data, record), *halts, *_lower_dose(data, record, cohort_id)]


def _lower_dose(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Check]:
    """A release takes the investigator alone, so it must not overrule the committee's last word on the dose."""
    level = level_of(data.study, cohort_id)
    deciding = {cohort_id, *(cohort.id for cohort in preceding(data, cohort_id)[-1:])}
    made = [
        d for d in record.decisions if d.proposal.cohort in deciding and not d.proposal.choice.is_sentinel
    ]
    for last in made[-1:]:
        proposal = last.proposal
        if (proposal.dose_level or proposal.dose) and height(data.study, proposal) < height(
            data.study, level
        ):
            text = f"Decision {last.number} chose a dose below {level.label}."
            yield Check("lower-dose", "Dose level", text)


def _checks(
    data: StudyData,
    record: CommitteeRecord,
    settings: SentinelSettings,
    cohort_id: str,
    sentinels: tuple[Sentinel, ...],
) -> Iterator[Check]:
    who = tuple(sentinel.participant for sentinel in sentinels)
    size = sentinels_planned(data.study, cohort_id)
    yield Check("sentinels", "Sentinels", f"{len(who)} of {size} dosed.", len(who) >= size, who)
    if not sentinels:
        return
    yield _clock(data, settings, clock_ends(data, cohort_id), who)
    for same in zip(*(sentinel.assessments for sentinel in sentinels), strict=True):
        without = tuple(check.participants[0] for check in same if not check.done)
        whom = f"{'Needed for' if without else 'Present for'} {listed(without or who)}"
        text = f"{whom}, from hour {number(settings.first_hour)} or later."
        yield Check(f"assessment|{same[0].title}", same[0].title, text, not without, without)
    if not data.has("ae"):
        yield Check("events", KINDS["ae"], "Not assessed. This cut has no adverse event data.")
    yield from unsettled_rules(rule_reviews(data, record, cohort_id, who))
    yield from unacknowledged(n for n in notices(data, record, cohort_id) if n.finding.key.startswith(NEWER))


def _clock(data: StudyData, settings: SentinelSettings, ends: datetime | None, who: tuple[str, ...]) -> Check:
    title = f"{number(settings.hours)} hours of observation"
    if ends is None:
        return Check("clock", title, "A sentinel's dose has no date, so the clock cannot start.", False, who)
    if ends <= data.cutoff:
        return Check("clock", title, f"Completed on {day_and_time(ends)}.", True, who)
    left = hours_between(data.cutoff, ends, data.study.timezone)
    text = f"They end on {day_and_time(ends)}, {number(left, 3)} h after this cut-off."
    return Check("clock", title, text, False, who, until=ends.date())


def _cautions(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[str]:
    for notice in notices(data, record, cohort_id):
        if notice.holds and not notice.acknowledgement and not notice.finding.key.startswith(NEWER):
            yield f"{notice.finding.title} is not yet acknowledged."
    for case in dlt_review(data, record, cohort_id).cases:
        if case.counts or case.is_candidate:
            yield f"{case.participant} has a DLT{'' if case.counts else ' candidate'}: {case.title}."
    own = {dose.participant for dose in sentinel_doses(data, cohort_id)}
    yield from _departures(data, cohort_id)
    events = records_of(data, "ae")
    events = events[events.USUBJID.isin(own) & (events.RULESER | ~(events.GRADE < SEVERE_GRADE))]
    for match, serious in zip(as_matches(events), events.RULESER, strict=True):
        grade = f"of grade {match.grade}" if match.grade else "without a grade"
        yield f"{match.participant} has {'a serious' if serious else 'an'} event {grade}: {match.term}."
    for measured in (measured for measured in (*CORE.values(), INJECTION_SITES) if data.has(measured.domain)):
        worst = worst_after_baseline(data, measured)
        for row in worst[worst.USUBJID.isin(own) & (worst.NEWGR >= SEVERE_GRADE)].itertuples():
            yield f"{row.USUBJID} has a result of grade {row.NEWGR:.0f}: {row.TERM}."
    for count in counts(data, record):
        if count.shown.state is RuleState.NOT_MET and (who := sorted(own & {*count.shown.participants})):
            yield f'The rule "{count.rule.name}" already counts {listed(who)}.'


def _departures(data: StudyData, cohort_id: str) -> Iterator[str]:
    """The clock runs on after a sentinel has gone, but nobody is watching."""
    hours = data.study.sentinel.hours if data.study.sentinel else 0
    for dose in sentinel_doses(data, cohort_id):
        left, why = departures(data).get(dose.participant, (None, ""))
        if left and dose.latest and left < (dose.latest + hours * _HOUR).date():
            yield f"{dose.participant} left the study on {day(left)}, within the {number(hours)} hours ({why})."


def _headline(
    data: StudyData,
    cohort_id: str,
    status: SentinelStatus,
    checks: tuple[Check, ...],
    has_cautions: bool,
    decision: Decision | None,
) -> str:
    cohort, waiting = data.study.cohort(cohort_id), [check for check in checks if not check.done]
    if status is SentinelStatus.NOT_STARTED:
        return f"Nobody in {cohort.label} has been dosed."
    if status is SentinelStatus.BLOCKED:
        return f"Do not dose anyone else in {cohort.label}. {waiting[0].text}"
    signed = (
        f"{decision.signatures[0].name} on {day_and_time(signed_at(data.study, decision))} site time"
        if decision
        else ""
    )
    if status is SentinelStatus.RELEASED:
        return f"The rest of {cohort.label} was released by {signed}."
    is_held = decision is not None and decision.proposal.choice is Choice.HOLD
    held = f" The cohort was put on hold by {signed}." if is_held else ""
    if decision and was_early(data, decision):
        held = f" The release by {signed} has lapsed: it came before the observation was complete."
    if status is SentinelStatus.OBSERVING:
        ends = clock_ends(data, cohort_id)
        until = f" until {day_and_time(ends)} at the earliest" if ends and ends > data.cutoff else ""
        return (
            f"The rest of {cohort.label} must wait{until}, with {counted(len(waiting), 'open item')}.{held}"
        )
    if len(first_doses(data)[cohort_id]) > len(sentinel_doses(data, cohort_id)):
        held += " Others have been dosed already, with no release in effect."
    if has_cautions:
        return f"No stopping rule holds {cohort.label}, but there is cause for caution: a release needs a reason.{held}"
    return f"The sentinels have completed their observation, and no stopping rule holds {cohort.label}.{held}"
