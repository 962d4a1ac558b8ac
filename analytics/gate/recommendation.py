"""The advice after a cohort: stopping rules first, then the design, then readiness."""

from collections.abc import Iterator
from datetime import timedelta

from analytics.designs.registry import design_for
from analytics.designs.trial import Action, Advice, Trial
from analytics.gate.checks import pauses
from analytics.gate.cohorts import escalates, first_doses, level_of
from analytics.gate.exposure import prediction_reasons
from analytics.gate.notices import unheeded_changes
from analytics.gate.readiness import readiness
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Check, Recommendation, RuleReview, RuleState
from analytics.gate.rule_reviews import rule_reviews
from analytics.gate.signed import decision_on, halts
from analytics.gate.stopping import bars, why_met
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import dlt_review
from analytics.study_data import StudyData, derived
from analytics.wording import counted, day, listed

BLINDED_COUNTING = "The advice is blind to treatment, so every event counts as if it occurred on active drug."
_MOST_REASONS = 6


def recommend(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Recommendation:
    trial = trial_after(data, record, cohort_id)
    advice = advice_on(data, trial)
    action, headline, reasons = (
        _by_rules(data, record, cohort_id, advice)
        or _by_readiness(data, record, cohort_id, advice)
        or _by_design(data, record, cohort_id, trial, advice)
    )
    names_dose = action not in (Action.WAIT, Action.PAUSE, Action.STOP) and escalates(data.study)
    dose = trial.current if action is Action.STAY else advice.dose
    level = trial.name(dose) if names_dose and dose else None
    blind = [BLINDED_COUNTING] if data.study.blinded and first_doses(data)[cohort_id] else []
    cautions = tuple(reason for reason in _cautions(data, record, cohort_id, advice) if reason in reasons)
    return Recommendation(action, level, headline, (*reasons, *blind), advice, cautions)


Answer = tuple[Action, str, list[str]]


def _by_rules(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> Answer | None:
    level, paused = level_of(data.study, cohort_id), [pause.text for pause in pauses(data, record)]
    if barring := bars(data, record).get(level.id):
        reasons = [*map(why_met, barring), *paused]
        if any(count.rule.scope == "study" for count in barring):
            return Action.STOP, "Stop the study: a stopping rule bars every dose level.", reasons
        lowest = next(each for each in data.study.levels_in(level.arm) if each.id in bars(data, record))
        reasons.append("The committee may go on at a lower dose.")
        return Action.STOP, f"Stop: a stopping rule bars {lowest.label} and every higher dose.", reasons
    if paused:
        reasons = [*paused, "Only a signed decision with a reason lifts a pause."]
        # Whoever lifts the pause must know that the design would not carry on either.
        if advice.action in (Action.DEESCALATE, Action.STOP):
            reasons.append(
                f"The design would {'stop' if advice.dose is None else 'de-escalate'}. {' '.join(advice.reasons)}"
            )
        return Action.PAUSE, "Pause dosing: a stopping rule is met.", reasons
    return None


def _by_readiness(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> Answer | None:
    cohort, waiting = data.study.cohort(cohort_id), _open_items(data, record, cohort_id)
    if advice.action is Action.STOP or not waiting:
        return None
    if not first_doses(data)[cohort_id]:
        return Action.WAIT, f"Wait: nobody in {cohort.label} has been dosed.", _worded(waiting)
    if advice.action is Action.DEESCALATE and not _would_vanish(data, record, cohort_id):
        return None
    dates = [check.until for check in waiting if check.until and check.until > data.cutoff.date()]
    # No date can be given for participants who are still to be dosed.
    dates = [] if dlt_review(data, record, cohort_id).to_enrol else dates
    until = f", until {day(max(dates))} at the earliest" if dates else ""
    wanted = list(dict.fromkeys(check.wanted for check in waiting))
    if rest := [check for check in waiting if check.wanted in wanted[2:]]:
        wanted[2:] = [counted(len(rest), "other open item")]
    headline = f"Wait {listed(f'for {each}' for each in wanted)}{until}."
    trend = [f"So far: {' '.join(advice.reasons)}"] if advice.action is Action.DEESCALATE else []
    return Action.WAIT, headline, [*_worded(waiting), *trend]


def _would_vanish(data: StudyData, record: CommitteeRecord, cohort_id: str) -> bool:
    """Whether the advice to go lower would go away if all who are pending ended without a DLT."""
    trial = trial_after(data, record, cohort_id, pending_complete=True)
    return (advice_on(data, trial).dose or 0) >= trial.current


def _by_design(
    data: StudyData, record: CommitteeRecord, cohort_id: str, trial: Trial, advice: Advice
) -> Answer:
    rules = rule_reviews(data, record, cohort_id)
    reasons = [
        *advice.reasons,
        *["No stopping rule is met."] * ({rule.state for rule in rules} == {RuleState.NOT_MET}),
        *_cautions(data, record, cohort_id, advice),
        *_outlook(data, record, cohort_id, advice),
    ]
    if advice.dose is None:
        return Action.STOP, "Stop: the design finds no dose level acceptable.", reasons
    if not escalates(data.study):
        return advice.action, f"The review of {data.study.cohort(cohort_id).label} can be closed.", reasons
    level = trial.level(advice.dose).label
    if advice.action is Action.ESCALATE and data.study.cohort(cohort_id).backfill:
        headline = f"No change: with this backfill, {trial.level(trial.current).label} is still tolerated."
        return Action.STAY, headline, [*reasons, "A backfill cohort opens no higher dose."]
    size = f", with {counted(advice.size, 'participant')}" if advice.size else ""
    outcome = "the MTD" if design_for(data.study).uses_rates else "the highest dose level tolerated"
    headline = {
        Action.ESCALATE: f"Escalate to {level}{size}.",
        Action.STAY: f"Stay at {level}{size}.",
        Action.DEESCALATE: f"De-escalate to {level}{size}.",
        Action.COMPLETE: f"Escalation is complete, with {level} as {outcome}.",
    }[advice.action]
    return advice.action, headline, reasons


@derived
def _cautions(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> tuple[str, ...]:
    return (
        *_halted(record, cohort_id),
        *_dlts_below(data, trial_after(data, record, cohort_id)),
        *prediction_reasons(data, record, cohort_id, advice),
        *_standing(rule_reviews(data, record, cohort_id)),
        *(f"{change.title}." for change in unheeded_changes(data, record)),
        *(f"Still open: {reason}" for reason in _worded(_open_items(data, record, cohort_id))),
    )


def _halted(record: CommitteeRecord, cohort_id: str) -> Iterator[str]:
    decision = decision_on(record, cohort_id)
    if decision and decision in halts(record):
        yield f"The committee has decided to {decision.proposal.choice}. That holds until it decides again."


def _dlts_below(data: StudyData, trial: Trial) -> Iterator[str]:
    """Those that no design weighs."""
    if escalates(data.study) and not design_for(data.study).uses_rates:
        lower = (dose for dose in range(1, trial.current) if trial.at(dose).dlts)
        yield from (f"At a lower level, {trial.observed(dose)}." for dose in lower)


def _standing(rules: tuple[RuleReview, ...]) -> Iterator[str]:
    for rule in rules:
        if rule.state is RuleState.LIFTED:
            yield f'The pause for "{rule.name}" was lifted by a signed decision.'
        elif rule.state is RuleState.MET:
            who = f" by {listed(rule.participants, most=6)}" if rule.participants else ""
            yield f'The rule "{rule.name}" is met{who}.'
        elif rule.state is RuleState.NOT_ASSESSED and not rule.holds:
            yield f'The rule "{rule.name}" is not assessed. {rule.note}'
        elif rule.participants:
            count = f"{len(rule.participants)} of {rule.needed}"
            yield f'The rule "{rule.name}" stands at {count}: {listed(rule.participants, most=6)}.'


def _outlook(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> Iterator[str]:
    study = data.study
    if study.blinded and design_for(study).uses_rates:
        yield "Each cohort's planned placebos are left out of the participants counted."
    if pending := dlt_review(data, record, cohort_id).pending:
        yield f"{counted(pending, 'participant')} of the cohort {'is' if pending == 1 else 'are'} not evaluable yet."
    doses, gap = first_doses(data)[cohort_id], study.dosing.cohort_gap_days
    if gap and doses and (last := doses[-1].earliest) and advice.action not in (Action.STOP, Action.COMPLETE):
        opens = last.date() + timedelta(days=gap)
        if opens > data.cutoff.date():
            yield f"The next cohort must not be dosed before {day(opens)}."


def _open_items(data: StudyData, record: CommitteeRecord, cohort_id: str) -> list[Check]:
    return [check for check in readiness(data, record, cohort_id) if not check.done]


def _worded(waiting: list[Check]) -> list[str]:
    more = len(waiting) - _MOST_REASONS
    rest = [f"The readiness checklist has {counted(more, 'more open item')}."] if more > 0 else []
    return [*(f"{check.title}. {check.text}" for check in waiting[:_MOST_REASONS]), *rest]
