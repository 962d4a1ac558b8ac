"""Designs whose whole rule is a table of DLT counts: how the table is read, and how a printed one governs."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import betaincc

from analytics.designs.design import CONDUCT, Design
from analytics.designs.isotonic import candidate_rates, nearest_to_target
from analytics.designs.tally import Flags, Ints, Tally, below_first
from analytics.designs.trial import MOST_PARTICIPANTS, Trial
from analytics.wording import counted, percent

INTERVAL = ("target", "cutoff_eli", "extra_safe", "extra_safe_offset", "table", *CONDUCT)
EVALUABLE = np.arange(MOST_PARTICIPANTS + 1)
NEVER = MOST_PARTICIPANTS + 1


@dataclass(frozen=True)
class Boundaries:
    """DLT counts, indexed by the number evaluable from 0. NEVER stands where no count suffices."""

    escalate: Ints
    deescalate: Ints
    eliminate: Ints

    def move(self, evaluable: Ints, dlts: Ints) -> Ints:
        """1 to escalate, 0 to stay, -1 to de-escalate."""
        return (dlts <= self.escalate[evaluable]).astype(int) - (dlts >= self.deescalate[evaluable])


def least_dlts(suffice: Callable[[Ints, Ints], Flags]) -> Ints:
    """For each number evaluable, by bisection, the fewest DLTs for which `suffice(evaluable, dlts)` holds."""
    low, high = np.zeros_like(EVALUABLE), EVALUABLE + 1
    while (searching := low < high).any():
        middle = (low + high) // 2
        enough = suffice(EVALUABLE, np.minimum(middle, EVALUABLE))
        low, high = np.where(searching & ~enough, middle + 1, low), np.where(enough, middle, high)
    return np.where(low <= EVALUABLE, low, NEVER)


class IntervalDesign(Design):
    fewest_to_eliminate: ClassVar[int]

    @abstractmethod
    def thresholds(self) -> tuple[Ints, Ints]:
        """For each number evaluable: the most DLTs that escalate, and the fewest that de-escalate."""

    @cached_property
    def calculated(self) -> Boundaries:
        """The table that follows from the parameters alone."""
        escalate, deescalate = self.thresholds()
        eliminate = self._too_toxic(self.parameters.cutoff_eli)
        escalate[0], deescalate[0] = -1, NEVER
        deescalate = np.minimum(deescalate, eliminate)
        return Boundaries(np.minimum(escalate, deescalate - 1), deescalate, eliminate)

    @cached_property
    def boundaries(self) -> Boundaries:
        """The table in force: the protocol's as far as it reaches, then the calculated one."""
        printed, calculated = self.parameters.table, self.calculated
        if printed is None:
            return calculated
        eliminate = tuple(NEVER if cell == "NA" else cell for cell in printed.eliminate_if_ge)
        return Boundaries(
            _overlaid(calculated.escalate, printed.escalate_if_le),
            _overlaid(calculated.deescalate, printed.deescalate_if_ge),
            _overlaid(calculated.eliminate, eliminate),
        )

    @cached_property
    def extra_safe_stop(self) -> Ints:
        """The DLTs at the lowest level that stop the trial under the extra-safe rule."""
        return self._too_toxic(self.parameters.cutoff_eli - self.parameters.extra_safe_offset)

    def _too_toxic(self, cutoff: float) -> Ints:
        least = least_dlts(lambda n, y: betaincc(y + 1, n - y + 1, self.target) > cutoff)
        return np.where(self.fewest_to_eliminate <= EVALUABLE, np.maximum(least, 1), NEVER)

    def highest_safe(self, tally: Tally) -> Ints:
        counted_in = tally.treated if self.time_to_event else tally.evaluable
        toxic = tally.dlts >= self.boundaries.eliminate[counted_in]
        if self.parameters.extra_safe:
            toxic[:, 0] |= tally.dlts[:, 0] >= self.extra_safe_stop[counted_in[:, 0]]
        return below_first(toxic)

    def preferred(self, tally: Tally) -> Ints:
        return tally.current + self.boundaries.move(tally.here(tally.evaluable), tally.here(tally.dlts))

    def select(self, tally: Tally) -> Ints:
        return nearest_to_target(tally, self.target)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        n, printed = trial.at(trial.current).evaluable, self.parameters.table
        source = "the protocol's table" if printed and n <= len(printed.escalate_if_le) else self.name
        up, down = int(self.boundaries.escalate[n]), int(self.boundaries.deescalate[n])
        escalates = f"at most {counted(up, 'DLT')}" if up > 0 else "no DLT"
        reasons = [
            f"{trial.observed(trial.current)}.",
            f"With {n} evaluable, {source} escalates with {escalates} and de-escalates with {down} or more.",
        ]
        here = tally.here(tally.evaluable), tally.here(tally.dlts)
        if (move := self.calculated.move(*here)[0]) != self.boundaries.move(*here)[0]:
            verb = ("de-escalate", "stay", "escalate")[move + 1]
            reasons.append(f"The printed table governs; the design's parameters alone would {verb}.")
        return reasons

    def explain_unsafe(self, trial: Trial, dose: int) -> str:
        level = trial.at(dose)
        n = level.evaluable + self.time_to_event * len(level.pending)
        chance = percent(betaincc(level.dlts + 1, n - level.dlts + 1, self.target), 1)
        rule = "" if level.dlts >= self.boundaries.eliminate[n] else " under the extra-safe rule"
        return (
            f"{trial.name(dose)} and every higher level are eliminated{rule}: after "
            f"{counted(level.dlts, 'DLT')} in {counted(n, 'participant')}, its DLT rate "
            f"exceeds the target with probability {chance}."
        )

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        rate = percent(candidate_rates(tally)[0, dose - 1])
        return (
            f"{trial.name(dose)} is the MTD: of the levels that qualify, its estimated DLT rate, {rate}, "
            f"is nearest the target of {percent(self.target)}."
        )


def _overlaid(calculated: Ints, printed: tuple[int, ...]) -> Ints:
    return np.concatenate([calculated[:1], printed, calculated[len(printed) + 1 :]])
