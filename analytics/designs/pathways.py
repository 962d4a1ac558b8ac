"""Dose transition pathways: what each possible result would lead to (Yap and others, 2017)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from analytics.designs.trial import Advice, CohortResult, Trial

Advise = Callable[[Trial], Advice]


@dataclass(frozen=True)
class Branch:
    """From `fewest` to `most` DLTs among `size` participants at `dose`, the advice then, and what may follow."""

    dose: int
    size: int
    fewest: int
    most: int
    advice: Advice
    then: tuple["Branch", ...]


def pathways(advise: Advise, trial: Trial, to_dose: int, cohorts: int) -> tuple[Branch, ...]:
    """First the current level's pending participants, with `to_dose` more; then so many further cohorts.

    Those pending at other levels are taken to end without a DLT.
    """
    size = len(trial.at(trial.current).pending) + to_dose
    if not size:
        return _next_cohort(advise, _resolved(trial, 0, 0), cohorts)
    outcomes = [_resolved(trial, to_dose, dlts) for dlts in range(size + 1)]
    return _branches(advise, trial.current, outcomes, cohorts)


def _resolved(trial: Trial, to_dose: int, dlts: int) -> Trial:
    """The trial once nobody is pending, with these further DLTs at the current level, latest cohort first."""
    cohorts = list(trial.cohorts)
    if to_dose and (trial.moved_on or not any(cohort.dose == trial.current for cohort in cohorts)):
        cohorts.append(CohortResult(trial.current, 0, 0))
    for index, cohort in reversed(list(enumerate(cohorts))):
        added, new_dlts = len(cohort.pending), 0
        if cohort.dose == trial.current:
            added, to_dose = added + to_dose, 0
            new_dlts = min(dlts, added)
            dlts -= new_dlts
        cohorts[index] = replace(
            cohort, evaluable=cohort.evaluable + added, dlts=cohort.dlts + new_dlts, pending=()
        )
    return replace(trial, cohorts=tuple(cohorts))


def _next_cohort(advise: Advise, trial: Trial, cohorts: int) -> tuple[Branch, ...]:
    advice = advise(trial)
    if not (cohorts and advice.dose and advice.size):
        return ()
    results = (CohortResult(advice.dose, advice.size, dlts) for dlts in range(advice.size + 1))
    outcomes = [replace(trial, cohorts=(*trial.cohorts, result), current=result.dose) for result in results]
    return _branches(advise, advice.dose, outcomes, cohorts - 1)


def _branches(advise: Advise, dose: int, outcomes: list[Trial], cohorts: int) -> tuple[Branch, ...]:
    """`outcomes` has the trial after 0, 1, 2, … DLTs. Neighbours that lead the same way are joined."""
    branches: list[Branch] = []
    for dlts, trial in enumerate(outcomes):
        branch = Branch(
            dose, len(outcomes) - 1, dlts, dlts, advise(trial), _next_cohort(advise, trial, cohorts)
        )
        if branches and _course(branches[-1]) == _course(branch):
            branches[-1] = replace(branches[-1], most=dlts)
        else:
            branches.append(branch)
    return tuple(branches)


def _course(branch: Branch) -> tuple[object, ...]:
    following = ((after.size, after.most, _course(after)) for after in branch.then)
    return branch.advice.action, branch.advice.dose, branch.advice.eliminated, *following
