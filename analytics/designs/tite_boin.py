"""Time-to-event BOIN: a participant still in the DLT window counts for the part of it completed.

The effective sample size is that of Lin and Yuan (2020), the imputation that of Yuan and others (2018).
"""

import numpy as np

from analytics.boundaries import at_least, at_most
from analytics.designs.boin import Boin
from analytics.designs.tally import Flags, Floats, Ints, Tally
from analytics.designs.trial import Trial
from analytics.wording import counted, percent


class TiteBoin(Boin):
    name = "TITE-BOIN"
    summary = (
        "BOIN for late toxicity: participants still in the DLT window count for the time they have been "
        "followed, so enrolment waits less."
    )
    reads = (*Boin.reads, "max_pending", "tite_method")
    time_to_event = True
    exact = False

    def rate(self, tally: Tally) -> Floats:
        """The DLT rate at the current level, allowing for those in the window."""
        evaluable, dlts, pending = (
            tally.here(counts) for counts in (tally.evaluable, tally.dlts, tally.pending)
        )
        if self.parameters.tite_method == "effective-size":
            return dlts / np.where(evaluable > 0, evaluable + tally.followed, 1)
        risk = (dlts + self.target / 2) / (evaluable + 1)
        return (dlts + risk / (1 - risk) * (pending - tally.followed)) / np.maximum(evaluable + pending, 1)

    def preferred(self, tally: Tally) -> Ints:
        rate = self.rate(tally)
        down = at_least(rate, self.lambda_d)
        if self.parameters.tite_method == "imputation":
            down &= tally.here(tally.dlts) > self.target * tally.here(tally.treated)
        move = at_most(rate, self.lambda_e).astype(int) - down
        at_best = self._move_at_best(tally)
        return tally.current + np.where(tally.here(tally.pending) > 0, np.minimum(move, at_best), at_best)

    def _move_at_best(self, tally: Tally) -> Ints:
        """What the table says if nobody in the window has a DLT."""
        return self.table.move(tally.here(tally.treated), tally.here(tally.dlts))

    def waits(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        must_go_down = (self._move_at_best(tally) < 0) & (dose < tally.current)
        cannot_go_down = (preferred < 1) & (tally.here(tally.pending) > 0)
        return (self.too_many_pending(tally) & ~must_go_down) | cannot_go_down

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        pending = len(trial.at(trial.current).pending)
        if not pending:
            return super().explain(trial, tally)
        reasons = [
            f"{trial.observed(trial.current)}.",
            f"Allowing for {counted(pending, 'participant')} still in the DLT window, the estimated DLT rate "
            f"is {percent(self.rate(tally)[0], 1)}. {self.name} escalates up to {percent(self.lambda_e, 1)} "
            f"and de-escalates from {percent(self.lambda_d, 1)}.",
        ]
        if self._move_at_best(tally)[0] < 0:
            reasons.append("The DLTs already seen call for de-escalation, however the others end.")
        elif at_least(self.rate(tally), self.lambda_d)[0] and self.preferred(tally)[0] == trial.current:
            seen = f"{tally.here(tally.dlts)[0]} in {tally.here(tally.treated)[0]}"
            reasons.append(f"It stays, because the DLTs seen, {seen} treated, are not above the target.")
        return reasons
