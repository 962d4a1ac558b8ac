"""Which trial the dose-finding outputs are about."""

from analytics.designs.registry import design_for
from analytics.designs.trial import Trial
from analytics.gate.cohorts import level_of, started
from analytics.gate.trial import trial_after
from reports.scope import Scope


def uses_rates(scope: Scope) -> bool:
    return design_for(scope.data.study).uses_rates


def arms(scope: Scope) -> dict[str, str]:
    """A review of the whole study shows one arm at a time."""
    return {arm: arm for arm in scope.data.study.arms if arm and scope.cohort is None}


def arm_of(scope: Scope) -> str:
    study = scope.data.study
    return level_of(study, scope.cohort).arm if scope.cohort else scope.choice or study.arms[0]


def latest_cohort(scope: Scope) -> str | None:
    """The arm's last escalation cohort in which someone was dosed."""
    cohorts = [cohort.id for cohort in started(scope.data, arm_of(scope)) if not cohort.backfill]
    return cohorts[-1] if cohorts else None


def trial_of(scope: Scope) -> Trial:
    """Seen from the scope's cohort or, in a review of the whole study, from the arm's latest."""
    cohort = scope.cohort or latest_cohort(scope)
    if cohort is None:
        return Trial(scope.data.study.levels_in(arm_of(scope)), (), 1)
    return trial_after(scope.data, scope.record, cohort)


def blinded_note(scope: Scope) -> tuple[str, ...]:
    note = "Every DLT counts as if on active drug, and each cohort's planned placebos are left out."
    return (note,) if scope.data.study.blinded else ()
