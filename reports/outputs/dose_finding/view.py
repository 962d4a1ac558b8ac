"""Which trial the dose-finding outputs are about."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC

from analytics.designs.registry import design_for
from analytics.designs.trial import Trial
from analytics.gate.cases import dlt_cases
from analytics.gate.cohorts import level_of, started
from analytics.gate.record import Stamp, Verdict
from analytics.gate.results import Case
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


def supposing(scope: Scope, cases: Iterable[Case], confirmed: bool) -> Scope:
    """The scope as it would be after these verdicts."""
    nobody = Stamp("", "", scope.data.cutoff.replace(tzinfo=UTC))
    verdicts = (Verdict(case.key, case.content_fingerprint, confirmed, "", nobody) for case in cases)
    return replace(scope, record=replace(scope.record, verdicts=(*scope.record.verdicts, *verdicts)))


def candidates_at_the_level(scope: Scope) -> list[Case]:
    trial, study = trial_of(scope), scope.data.study
    here = trial.level(trial.current)
    cases = dlt_cases(scope.data, scope.record.verdicts)
    return [case for case in cases if case.is_candidate and level_of(study, case.cohort) == here]


def blinded_note(scope: Scope) -> tuple[str, ...]:
    note = "Every DLT counts as if on active drug, and each cohort's planned placebos are left out."
    return (note,) if scope.data.study.blinded else ()
