"""The 3+3 design, for cohorts of any size."""

import numpy as np

from analytics.designs.decision_table import DecisionTable, least_dlts
from analytics.designs.design import TITRATION, Design
from analytics.designs.tally import Flags, Ints, Tally, at_dose, below_first
from analytics.designs.trial import Trial


def too_toxic(evaluable: Ints, dlts: Ints) -> Flags:
    """Two DLTs in up to six participants; in more than six, a third of them."""
    return (dlts >= 2) & (3 * dlts >= evaluable)


def cleared(evaluable: Ints, dlts: Ints) -> Flags:
    """No DLT in at least three, or at most one in six."""
    return (evaluable >= 3) & (6 * dlts <= evaluable)


class ThreePlusThree(Design):
    name = "3+3"
    summary = (
        "Treats three at a time: escalates after no DLT, adds three after one, and turns back after two. "
        "It has no target rate."
    )
    exact = True
    reads = ("fill_to_six", "max_participants", *TITRATION)

    def decision_table(self) -> DecisionTable:
        toxic = least_dlts(too_toxic)
        return DecisionTable(least_dlts(lambda n, y: ~cleared(n, y)) - 1, toxic, toxic)

    def highest_safe(self, tally: Tally) -> Ints:
        return below_first(too_toxic(tally.evaluable, tally.dlts))

    def preferred(self, tally: Tally) -> Ints:
        return tally.current + cleared(tally.here(tally.evaluable), tally.here(tally.dlts))

    def concluded(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        evaluable, dlts = at_dose(tally.evaluable, dose), at_dose(tally.dlts, dose)
        three_suffice = (dose == tally.top) | (not self.parameters.fill_to_six)
        enough = (evaluable >= 6) | (cleared(evaluable, dlts) & three_suffice)
        return enough & (tally.current >= tally.ceiling)

    def next_size(self, tally: Tally, dose: Ints) -> Ints:
        return 3 - at_dose(tally.evaluable, dose) % 3

    def select(self, tally: Tally) -> Ints:
        tolerated = cleared(tally.evaluable, tally.dlts) | (tally.evaluable >= 6)
        return np.max(tally.doses * (tolerated & (tally.doses <= tally.ceiling[:, None])), axis=1)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        level, ceiling = trial.at(trial.current), int(tally.ceiling[0])
        reasons = [f"{trial.observed(trial.current)}."]
        if trial.current <= ceiling:
            if cleared(tally.evaluable, tally.dlts)[0, trial.current - 1]:
                reasons.append("3+3 clears a level with no DLT in three, or at most one in six.")
            elif level.evaluable < 6:
                reasons.append(f"3+3 needs {'six' if level.dlts else 'three'} evaluable at this level.")
            else:
                reasons.append(
                    "More than one in six is too many to escalate, but under a third is tolerated."
                )
        needs_six = self.parameters.fill_to_six and 0 < ceiling < tally.top and ceiling <= trial.current
        if needs_six and trial.at(ceiling).evaluable < 6:
            reasons.append(f"{trial.name(ceiling)} needs six evaluable before it can be the MTD.")
        return reasons

    def explain_unsafe(self, trial: Trial, dose: int) -> str:
        level = trial.at(dose)
        return (
            f"With {level.dlts} DLTs in {level.evaluable} participants, {trial.name(dose)} exceeds the MTD: "
            "it and every higher level are eliminated."
        )
