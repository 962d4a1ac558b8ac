"""The interface of every design, and the limits that all of them obey.

A design states its own rules: `highest_safe`, `preferred`, `select` and `explain`. `step` alone turns them
into a next dose, so no design can advise a dose that it does not allow.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from analytics.designs.decision_table import DecisionTable
from analytics.designs.isotonic import Estimate, isotonic_estimates
from analytics.designs.parameters import Parameters
from analytics.designs.reasons import ending_reasons, kept_elimination, limit_reasons, titration_reason
from analytics.designs.tally import Flags, Ints, Tally, below_first, tally_of
from analytics.designs.trial import Action, Advice, Trial
from analytics.study.ladder import DoseLevel
from analytics.wording import counted

TITRATION = ("titration", "titration_grade_2", "titration_adds")
CONDUCT = ("cohort_size", "max_participants", "early_stop_at", "early_stop_when", *TITRATION)


@dataclass(frozen=True)
class Step:
    """What follows in each trial of a tally. `dose` and `ceiling` are 0 where no dose is left."""

    ceiling: Ints
    preferred: Ints
    dose: Ints
    size: Ints
    titrating: Flags
    waits: Flags
    ends: Flags


class Design(ABC):
    """
    summary               what the design does, in a sentence or two for a clinician
    reads                 the parameters that it uses; a study file may set no others
    uses_rates            whether it weighs DLT rates at all, and so can be simulated
    time_to_event         whether it decides while participants are still in the DLT window
    backfills             whether it treats participants at lower levels meanwhile
    eliminates_for_good   whether a level once ruled out stays out
    exact, fits_a_model   whether its operating characteristics can be calculated, or are costly to simulate
    """

    name: ClassVar[str]
    summary: ClassVar[str]
    estimated_by: ClassVar[str] = (
        "isotonic regression, which pools levels so that rates never fall as the dose rises"
    )
    reads: ClassVar[tuple[str, ...]] = ()
    uses_rates: ClassVar[bool] = True
    time_to_event: ClassVar[bool] = False
    backfills: ClassVar[bool] = False
    eliminates_for_good: ClassVar[bool] = True
    exact: ClassVar[bool] = False
    fits_a_model: ClassVar[bool] = False

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters

    @property
    def target(self) -> float:
        """The DLT rate sought. A design that needs none takes the usual limit of one third."""
        return self.parameters.target or 1 / 3

    @property
    def overdose_above(self) -> float:
        """The DLT rate beyond which a dose is an overdose."""
        return self.target

    # The design's own rules

    @abstractmethod
    def preferred(self, tally: Tally) -> Ints:
        """The dose that the rule asks for, whether or not it exists or is allowed."""

    @abstractmethod
    def select(self, tally: Tally) -> Ints:
        """The MTD if the trial ended now, no higher than the ceiling; 0 for none."""

    @abstractmethod
    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        """Why `preferred` answers as it does."""

    def highest_safe(self, tally: Tally) -> Ints:
        """The highest dose that these counts do not rule out."""
        return np.full(len(tally), tally.top)

    def explain_unsafe(self, trial: Trial, dose: int) -> str:
        return f"{trial.observed(dose)}, which eliminates it and every higher level."

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        return f"{trial.name(dose)} is the MTD: {trial.observed(dose)}."

    def concluded(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        """Whether the trial has learnt enough before its maximum size."""
        if self.parameters.early_stop_at is None:
            return np.zeros(len(tally), dtype=bool)
        settled = {
            "unchanged": dose == tally.current,
            "stay": (dose == tally.current) & (preferred == tally.current),
            "always": dose > 0,
        }[self.parameters.early_stop_when]
        return settled & (tally.here(tally.treated) >= self.parameters.early_stop_at)

    def waits(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        """Whether the design itself suspends enrolment."""
        return np.zeros(len(tally), dtype=bool)

    def next_size(self, tally: Tally, dose: Ints) -> Ints:
        return np.full(len(tally), self.parameters.cohort_size)

    def open_for_backfill(self, tally: Tally) -> Flags:
        """Per trial and level."""
        return np.zeros(tally.evaluable.shape, dtype=bool)

    def estimates(self, tally: Tally) -> tuple[Estimate | None, ...]:
        """For a tally of one trial: each level's DLT rate, where the design has a view of it."""
        return isotonic_estimates(tally, self.target)

    def decision_table(self) -> DecisionTable | None:
        """The table in force, if the rule can be written as one."""
        return None

    def departures(self) -> dict[tuple[int, int], str]:
        """By evaluable participants and DLTs: where a printed table differs from the parameters."""
        return {}

    def check_levels(self, levels: tuple[DoseLevel, ...]) -> None:  # noqa: B027
        """Raise ValueError if the parameters do not suit an arm's levels."""

    # The same for every design

    def evaluable_needed(self, planned: int, pending: int) -> int:
        """How many of a cohort of `planned` size must be evaluable before the advice can be acted on."""
        return max(planned - pending, 0) if self.time_to_event else planned

    def too_many_pending(self, tally: Tally) -> Flags:
        return tally.here(tally.pending) > self.parameters.max_pending * tally.here(tally.treated)

    def step(self, tally: Tally) -> Step:
        ceiling = np.minimum(tally.ceiling, self.highest_safe(tally))
        tally = replace(tally, ceiling=ceiling)
        titrating, climbing = self._titration(tally)
        preferred = np.where(titrating, tally.current + climbing, self.preferred(tally))
        reach = tally.current + (tally.here(tally.evaluable) > 0)
        dose = np.minimum(np.clip(preferred, 1, reach), ceiling)

        size = self.next_size(tally, dose)
        adds = self.parameters.titration_adds or max(self.parameters.cohort_size - 1, 1)
        size = np.where(titrating, np.where(climbing, 1, adds), size)
        ends = (dose == 0) | (self.concluded(tally, preferred, dose) & ~titrating)
        if self.parameters.max_participants:
            room = self.parameters.max_participants - tally.enrolled
            size, ends = np.minimum(size, room), ends | (room <= 0)
        waits = self.waits(tally, preferred, dose) & (tally.current <= ceiling)
        return Step(ceiling, preferred, dose, size, titrating, waits, ends)

    def _titration(self, tally: Tally) -> tuple[Flags, Flags]:
        """Which trials have had single participants only, and which of those go on in that way."""
        if not self.parameters.titration:
            return np.zeros(len(tally), dtype=bool), np.zeros(len(tally), dtype=bool)
        titrating = tally.treated.max(axis=1) <= 1
        quiet = ~tally.dlts.any(axis=1) & (tally.grade_2 < self.parameters.titration_grade_2)
        room = (tally.current < tally.ceiling) | (tally.here(tally.evaluable) == 0)
        return titrating, titrating & quiet & room

    def elimination(self, trial: Trial) -> tuple[int, Trial | None]:
        """The highest dose that the design has not eliminated, and the counts that say so, if any still do.

        Every cohort is judged again in turn, so later results never lift an elimination, but
        adjudicating away the DLT behind it does.
        """
        if self.uses_rates:
            trial.check_size()
        counts = range(1, len(trial.cohorts)) if self.eliminates_for_good else ()
        stages = [trial, *(replace(trial, cohorts=trial.cohorts[:count]) for count in counts)]
        judged = [(int(self.highest_safe(tally_of(stage))[0]), stage) for stage in stages]
        signed = [(trial.eliminated_from - 1, None)] if trial.eliminated_from else []
        return min([*judged, *signed], key=lambda verdict: verdict[0])

    def tally(self, trial: Trial) -> Tally:
        """The trial's counts under the ceiling that stopping rules and eliminations leave."""
        tally = tally_of(trial)
        return replace(tally, ceiling=np.minimum(tally.ceiling, self.elimination(trial)[0]))

    def mtd(self, trial: Trial) -> int | None:
        """The MTD if the trial ended now."""
        return int(self.select(self.tally(trial))[0]) or None

    def advise(self, trial: Trial) -> Advice:
        safe, stage = self.elimination(trial)
        tally = self._deciding_counts(trial, safe)
        step = self.step(tally)
        action, dose, conclusion = self._conclusion(trial, tally, step)
        reasons = self._rule_reasons(trial, tally, step)
        if safe < tally.top and safe <= max(step.preferred[0], trial.current):
            reasons.append(self.explain_unsafe(stage, safe + 1) if stage else kept_elimination(trial))
        first_untried = below_first((tally.evaluable == 0) & (tally.doses >= trial.current))[0] + 1
        sized = self.uses_rates and not (step.ends[0] or step.waits[0] or trial.moved_on)
        return Advice(
            action,
            dose,
            reasons=(*reasons, *limit_reasons(trial, step.preferred[0], step.dose[0]), *conclusion),
            allowed=tuple(range(1, min(step.ceiling[0], first_untried) + 1)),
            eliminated=tuple(trial.doses[safe:]) if self.eliminates_for_good else (),
            size=int(step.size[0]) if sized else None,
        )

    def _deciding_counts(self, trial: Trial, safe: int) -> Tally:
        """Looking back at a level that titration passed, what ended titration higher up is left out."""
        tally = tally_of(trial)
        tally = replace(tally, ceiling=np.minimum(tally.ceiling, safe))
        if trial.moved_on:
            passed = tuple(
                cohort
                for cohort in trial.cohorts
                if cohort.dose <= trial.current and (not cohort.backfill or cohort.dlts or cohort.grade_2)
            )
            then = replace(tally_of(replace(trial, cohorts=passed)), ceiling=tally.ceiling)
            if self._titration(then)[1][0]:
                return then
        return tally

    def _rule_reasons(self, trial: Trial, tally: Tally, step: Step) -> list[str]:
        if not trial.at(trial.current).evaluable:
            return [f"Nobody at {trial.name(trial.current)} is evaluable yet."]
        if not step.titrating[0]:
            return self.explain(trial, tally)
        goes_on = step.preferred[0] > trial.current
        return [f"{trial.observed(trial.current)}.", titration_reason(self.parameters, tally, goes_on)]

    def _conclusion(self, trial: Trial, tally: Tally, step: Step) -> tuple[Action, int | None, list[str]]:
        dose, current = int(step.dose[0]), trial.current
        pending = counted(int(tally.pending.sum()), "participant")
        if not dose:
            return Action.STOP, None, ["No dose level is left, so the trial stops without an MTD."]
        if step.ends[0]:
            ending = ending_reasons(self.parameters, trial, tally)
            if self.uses_rates and tally.pending.any():
                waiting = f"The MTD waits for {pending} still in the DLT window."
                return Action.WAIT, min(dose, current), [*ending, waiting]
            mtd = int(self.select(tally)[0])
            if not mtd:
                return Action.STOP, None, [*ending, "No dose level qualifies as the MTD."]
            return Action.COMPLETE, mtd, [*ending, self.explain_selection(trial, tally, mtd)]
        if step.waits[0]:
            waiting = f"Enrolment waits for more follow-up of {pending} in the DLT window."
            return Action.WAIT, current, [waiting]
        if dose == current:
            return Action.STAY, dose, []
        return Action.ESCALATE if dose > current else Action.DEESCALATE, dose, []
