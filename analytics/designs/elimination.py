"""The safety rule that several designs share: a level goes once its own DLTs show it to be above target."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from analytics.designs.beta import chance_above
from analytics.designs.decision_table import EVALUABLE, NEVER, least_dlts
from analytics.designs.design import Design
from analytics.designs.tally import Floats, Ints, Tally, below_first
from analytics.designs.trial import Trial
from analytics.wording import counted, percent

ELIMINATION = ("target", "cutoff_eli", "extra_safe", "extra_safe_offset")


class EliminatingDesign(Design):
    """A time-to-event design counts participants still in the window as free of DLT here."""

    fewest_to_eliminate: ClassVar[int] = 3

    @cached_property
    def eliminate(self) -> Ints:
        """For each number of participants, the fewest DLTs that eliminate a level."""
        return self._too_toxic(self.parameters.cutoff_eli)

    @cached_property
    def extra_safe_stop(self) -> Ints:
        """The DLTs at the lowest level that stop the trial under the extra-safe rule."""
        return self._too_toxic(self.parameters.cutoff_eli - self.parameters.extra_safe_offset)

    def _too_toxic(self, cutoff: float) -> Ints:
        least = least_dlts(lambda n, y: self._chance_above_target(n, y) > cutoff)
        return np.where(self.fewest_to_eliminate <= EVALUABLE, np.maximum(least, 1), NEVER)

    def _chance_above_target(self, participants: Ints, dlts: Ints) -> Floats:
        return chance_above(self.target, dlts + 1.0, participants - dlts + 1.0)

    def highest_safe(self, tally: Tally) -> Ints:
        participants = tally.treated if self.time_to_event else tally.evaluable
        toxic = tally.dlts >= self.eliminate[participants]
        if self.parameters.extra_safe:
            toxic[:, 0] |= tally.dlts[:, 0] >= self.extra_safe_stop[participants[:, 0]]
        return below_first(toxic)

    def explain_unsafe(self, trial: Trial, dose: int) -> str:
        level = trial.at(dose)
        n = level.evaluable + self.time_to_event * len(level.pending)
        chance = float(self._chance_above_target(np.array(n), np.array(level.dlts)))
        rule = "" if level.dlts >= self.eliminate[n] else " under the extra-safe rule"
        return (
            f"{trial.name(dose)} and every higher level are eliminated{rule}: after "
            f"{counted(level.dlts, 'DLT')} in {counted(n, 'participant')}, its DLT rate "
            f"exceeds the target with probability {percent(chance, 1)}."
        )
