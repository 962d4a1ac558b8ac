"""Backfill BOIN (Zhao and others, 2024): DLTs at lower levels are pooled with the current level's."""

import numpy as np

from analytics.designs.boin import Boin
from analytics.designs.tally import Flags, Ints, Tally, below_first
from analytics.designs.trial import Trial
from analytics.wording import counted, listed


class BackfillBoin(Boin):
    name = "Backfill BOIN"
    summary = (
        "BOIN that treats further participants at cleared levels while a cohort is observed, and pools their "
        "DLTs with the current level's when the two disagree."
    )
    reads = (*Boin.reads, "backfill_cap")
    backfills = True
    exact = False

    def preferred(self, tally: Tally) -> Ints:
        """The lowest dose that the published rule gives for these DLTs, or for fewer.

        That rule pools from the highest level in conflict alone, so by itself it can answer one more DLT
        with a higher dose. Each lower level is tried as that level, with the DLTs above it held to what
        raises no conflict: either all the levels above it escalate, or none between de-escalates.
        """
        moves, dose = self.table.move(tally.evaluable, tally.dlts), super().preferred(tally)
        escalating = np.minimum(tally.dlts, self.table.escalate[tally.evaluable].clip(0))
        staying = np.minimum(tally.dlts, self.table.deescalate[tally.evaluable] - 1)
        staying = np.where(tally.doses == tally.current[:, None], tally.dlts, staying)
        lower = (tally.doses < tally.current[:, None]) & (tally.evaluable > 0)
        for held, conflicts in (
            (escalating, lower & (moves < 1)),
            (staying, lower & (moves < 0) & (tally.here(moves) < 1)[:, None]),
        ):
            for first in tally.doses[conflicts.any(axis=0)]:
                pooled = self._pooled_dose(tally, np.where(tally.doses == first, tally.dlts, held), first)
                dose = np.where(conflicts[:, first - 1], np.minimum(dose, pooled), dose)
        return dose

    def _pooled_dose(self, tally: Tally, dlts: Ints, first: int) -> Ints:
        """Escalate if the pool from `first` to the current level does, else the highest tolerated pool."""
        pool = (tally.doses >= first) & (tally.doses <= tally.current[:, None])
        moves = self.table.move((tally.evaluable * pool).cumsum(axis=1), (dlts * pool).cumsum(axis=1))
        tolerated = np.where(pool & (moves >= 0), tally.doses, first - 1).max(axis=1)
        return np.where(tally.here(moves) > 0, tally.current + 1, tolerated)

    def open_for_backfill(self, tally: Tally) -> Flags:
        evaluable, dlts = (
            counts + np.pad(counts[:, 1:], ((0, 0), (0, 1))) for counts in (tally.evaluable, tally.dlts)
        )
        closed = (self.table.move(tally.evaluable, tally.dlts) < 0) & (self.table.move(evaluable, dlts) < 0)
        highest = np.minimum.reduce([below_first(closed), tally.current - 1, tally.ceiling])
        has_room = (tally.evaluable > 0) & (tally.treated <= self.parameters.backfill_cap)
        return has_room & (tally.doses <= highest[:, None])

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        reasons = super().explain(trial, tally)
        moves = self.table.move(tally.evaluable, tally.dlts)[0]
        conflicts = [
            dose
            for dose in range(1, trial.current)
            if trial.at(dose).evaluable and moves[dose - 1] < max(moves[trial.current - 1], 0)
        ]
        if conflicts:
            reasons += self._explain_pool(trial, tally, conflicts[-1])
        if names := [trial.name(dose) for dose in tally.doses[self.open_for_backfill(tally)[0]]]:
            reasons.append(f"Toxicity leaves {listed(names)} open for backfill, given a response there.")
        return reasons

    def _explain_pool(self, trial: Trial, tally: Tally, first: int) -> list[str]:
        evaluable, dlts = (int(n[0, first - 1 : trial.current].sum()) for n in (tally.evaluable, tally.dlts))
        pooled = self._pooled_dose(tally, tally.dlts, first)[0]
        verb = ("de-escalate", "stay", "escalate")[np.sign(pooled - trial.current) + 1]
        reasons = [
            f"A lower level is in conflict: {trial.observed(first)}. Pooled from there to "
            f"{trial.name(trial.current)}, the {counted(dlts, 'DLT')} in {evaluable} say {verb}."
        ]
        if self.preferred(tally)[0] < pooled:
            reasons.append("With fewer DLTs the rule would give a lower dose, and that dose holds.")
        return reasons
