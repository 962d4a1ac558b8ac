"""The doses that no decision can choose. Each function says why not, or nothing if the dose is allowed."""

from analytics.boundaries import above, below
from analytics.designs.trial import Trial
from analytics.gate.record import CommitteeRecord
from analytics.gate.stopping import bars
from analytics.gate.trial import advice_on, too_large, trial_after
from analytics.study.ladder import DoseLevel
from analytics.study_data import StudyData
from analytics.wording import number


def closed(data: StudyData, trial: Trial, dose: int) -> str:
    if trial.barred_from and dose >= trial.barred_from:
        return f"A stopping rule bars {trial.level(dose).label}."
    if dose in advice_on(data, trial).eliminated:
        return f"The design has eliminated {trial.level(dose).label}."
    return ""


def against_level(data: StudyData, record: CommitteeRecord, cohort_id: str, dose: int) -> str:
    trial = trial_after(data, record, cohort_id)
    if why := closed(data, trial, dose):
        return why
    if untried := [between for between in range(trial.current, dose) if not trial.is_tried(between)]:
        return f"That would skip {trial.level(untried[0]).label}, which nobody has been given."
    if dose > _reach(data, trial, cohort_id) and not trial.is_tried(dose):
        return f"Only a decision on an escalation cohort at {trial.level(dose - 1).label} can open the next level."
    return too_large(data, trial, trial.level(dose).dose)


def intermediate_limit(data: StudyData, record: CommitteeRecord, cohort_id: str) -> tuple[DoseLevel, str]:
    """The level that an intermediate dose must stay below, and why there can be none at all."""
    trial = trial_after(data, record, cohort_id)
    shut = [dose for dose in trial.doses if closed(data, trial, dose)]
    limit = trial.level(min([*shut, _reach(data, trial, cohort_id), len(trial.levels)]))
    if any(count.rule.scope == "study" for count in bars(data, record).get(limit.id, ())):
        return limit, "A stopping rule bars every dose."
    return limit, "" if limit.dose else f"No dose lies below {limit.label}."


def against_amount(data: StudyData, record: CommitteeRecord, cohort_id: str, amount: float) -> str:
    trial, (limit, why) = trial_after(data, record, cohort_id), intermediate_limit(data, record, cohort_id)
    if why or (above(amount, 0) and below(amount, limit.dose)):
        return why or too_large(data, trial, amount)
    bounds = f"An intermediate dose must be above 0 and below {number(limit.dose)} {limit.unit}."
    return f"{closed(data, trial, trial.levels.index(limit) + 1)} {bounds}".strip()


def _reach(data: StudyData, trial: Trial, cohort_id: str) -> int:
    """Otherwise a lower cohort or a backfill would be a way around the wait of the cohort that decides."""
    return trial.current + (not data.study.cohort(cohort_id).backfill or trial.is_tried(trial.current + 1))
