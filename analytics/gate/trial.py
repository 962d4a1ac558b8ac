"""The study's results as its design reads them, and the design's advice within the study's limits."""

from dataclasses import replace

from analytics.boundaries import above
from analytics.designs.registry import design_for
from analytics.designs.trial import Action, Advice, CohortResult, Trial
from analytics.gate.cases import in_window
from analytics.gate.cohorts import level_of, started, without_drug
from analytics.gate.eliminations import stays_eliminated
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Standing
from analytics.gate.stopping import bars
from analytics.gate.windows import dlt_review
from analytics.rules.matching import matches
from analytics.study.ladder import Cohort, DoseLevel
from analytics.study.rules import When
from analytics.study_data import StudyData, derived
from analytics.wording import number, quantity

_MODERATE = When(source="ae", min_grade=2, related=True)


@derived
def trial_after(
    data: StudyData,
    record: CommitteeRecord,
    cohort_id: str,
    with_dlt: frozenset[str] = frozenset(),
    pending_complete: bool = False,
) -> Trial:
    """Everything in the cohort's arm, seen from its dose level.

    To ask "what if", suppose that some participants end `with_dlt`, or that those pending end without one.
    """
    level = level_of(data.study, cohort_id)
    levels = data.study.levels_in(level.arm)
    dose_of = {each.id: dose for dose, each in enumerate(levels, 1)}
    results = tuple(
        _result(data, record, cohort, dose_of[cohort.dose_level], with_dlt, pending_complete)
        for cohort in started(data, level.arm)
    )
    barred = min((dose_of[barred] for barred in bars(data, record) if barred in dose_of), default=None)
    eliminated = next((dose for name, dose in dose_of.items() if stays_eliminated(data, record, name)), None)
    return Trial(levels, results, dose_of[level.id], barred, eliminated)


def _result(
    data: StudyData,
    record: CommitteeRecord,
    cohort: Cohort,
    dose: int,
    with_dlt: frozenset[str],
    pending_complete: bool,
) -> CohortResult:
    windows = dlt_review(data, record, cohort.id).windows
    others = [w for w in windows if w.standing is not Standing.DLT and w.participant not in with_dlt]
    dlts = len(windows) - len(others)
    if design_for(data.study).uses_rates:
        others = [window for window in others if window.participant not in without_drug(data)]
    pending = [
        w.followed / max(data.study.dlt.window_days, 1) for w in others if w.standing is Standing.PENDING
    ]
    free = sum(window.standing is Standing.NO_DLT for window in others)
    if pending_complete:
        free, pending = free + len(pending), []
    if data.study.blinded and design_for(data.study).uses_rates:
        # Any DLT may be on active drug, so the placebos are taken from those followed longest without one.
        placebos = cohort.placebo or 0
        pending = sorted(pending, reverse=True)[max(placebos - free, 0) :]
        free = max(free - placebos, 0)
    moderate = sum(window.participant in _with_moderate_toxicity(data) for window in windows)
    return CohortResult(dose, dlts + free, dlts, tuple(pending), moderate, cohort.backfill, cohort.label)


@derived
def _with_moderate_toxicity(data: StudyData) -> set[str]:
    """A related event in the window that is of grade 2 or more, or has no grade. Only titration asks."""
    if not data.study.design.titration:
        return set()
    return {match.participant for match in matches(data, _MODERATE) if in_window(data, match)}


@derived
def advice_on(data: StudyData, trial: Trial) -> Advice:
    """The design's advice, which stays at the current level if the next is more than the largest step away."""
    advice = design_for(data.study).advise(trial)
    allowed = tuple(dose for dose in advice.allowed if not too_large(data, trial, trial.level(dose).dose))
    if advice.dose is None or advice.dose in allowed:
        return replace(advice, allowed=allowed)
    why = too_large(data, trial, trial.level(advice.dose).dose)
    reasons = (*advice.reasons, f"{why} The committee may choose an intermediate dose.")
    return replace(advice, action=Action.STAY, dose=trial.current, reasons=reasons, allowed=allowed)


def too_large(data: StudyData, trial: Trial, amount: float) -> str:
    """Why a dose is more than the study's largest step above the highest given; empty if it is not."""
    step, highest = data.study.dosing.largest_step, highest_given(trial)
    if not step or not highest.dose or not above(amount, step * highest.dose):
        return ""
    return (
        f"{quantity(amount, highest.unit)} is {number(amount / highest.dose, 3)} times the highest dose given. "
        f"The study's largest step allows at most {quantity(step * highest.dose, highest.unit)}."
    )


def highest_given(trial: Trial) -> DoseLevel:
    return trial.level(max([trial.current, *(cohort.dose for cohort in trial.cohorts)]))
