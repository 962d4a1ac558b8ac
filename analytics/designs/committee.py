"""Studies without a statistical design: a committee climbs the planned levels, or nobody escalates."""

from dataclasses import replace

import numpy as np

from analytics.designs.design import Design
from analytics.designs.tally import Flags, Ints, Tally
from analytics.designs.trial import Action, Advice, Trial
from analytics.wording import counted


class Committee(Design):
    """Escalate to the next planned level, unless this one has more DLTs than the study tolerates.

    With no rule to weigh a DLT, advice to escalate past one would be an all clear that nothing supports.
    """

    name = "Committee review"
    summary = "No statistical rule: the committee goes up the planned levels while they are tolerated."
    reads = ("tolerated_dlts",)
    uses_rates = False

    def preferred(self, tally: Tally) -> Ints:
        tolerated = tally.here(tally.dlts) <= self.parameters.tolerated_dlts
        return tally.current + (tolerated & (tally.here(tally.evaluable) > 0))

    def advise(self, trial: Trial) -> Advice:
        """After a de-escalation, a clean cohort does not undo the DLTs at the level above."""
        advice, higher = super().advise(trial), trial.current + 1
        if advice.action is not Action.ESCALATE or trial.at(higher).dlts <= self.parameters.tolerated_dlts:
            return advice
        reasons = (*advice.reasons, f"At the next level, {trial.observed(higher)}.")
        if trial.moved_on:
            return replace(advice, reasons=reasons)
        reasons += ("The committee may still go back to it, with a written reason.",)
        return replace(advice, action=Action.STAY, dose=trial.current, reasons=reasons)

    def concluded(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        return (preferred > tally.top) & (dose == tally.top)

    def select(self, tally: Tally) -> Ints:
        tolerated = tally.could_be_mtd & (tally.dlts <= self.parameters.tolerated_dlts)
        return (tally.doses * tolerated).max(axis=1)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        dlts, tolerated = trial.at(trial.current).dlts, self.parameters.tolerated_dlts
        reasons = [f"{trial.observed(trial.current)}."]
        if dlts > tolerated:
            beyond = f"more than {counted(tolerated, 'DLT')}" if tolerated else "a DLT"
            reasons.append(
                f"The study has no rule for escalating after {beyond}. "
                "The committee may still escalate, with a written reason."
            )
        elif dlts:
            reasons.append(f"The study allows escalation with up to {counted(tolerated, 'DLT')} at a level.")
        return reasons

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        return "The planned escalation is complete."


class NoEscalation(Design):
    """Parallel groups: each cohort is reviewed for itself, and no dose follows from another."""

    name = "No escalation"
    summary = "Parallel groups: no dose follows from another."
    uses_rates = False

    def preferred(self, tally: Tally) -> Ints:
        return tally.current

    def concluded(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        return (dose == tally.current) & (tally.here(tally.evaluable) > 0)

    def select(self, tally: Tally) -> Ints:
        return np.minimum(tally.current, tally.ceiling)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        return [f"{trial.observed(trial.current)}."]

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        return "The study's groups run in parallel, so no escalation follows this cohort."
