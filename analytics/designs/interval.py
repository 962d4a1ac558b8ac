"""Designs whose whole rule is a table of DLT counts: how the table is read, and how a printed one governs."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from analytics.designs.decision_table import NEVER, DecisionTable
from analytics.designs.design import CONDUCT
from analytics.designs.elimination import ELIMINATION, EliminatingDesign
from analytics.designs.isotonic import candidate_rates, nearest_to_target
from analytics.designs.tally import Ints, Tally
from analytics.designs.trial import Trial
from analytics.wording import counted, percent

INTERVAL = (*ELIMINATION, "table", *CONDUCT)


class IntervalDesign(EliminatingDesign):
    @abstractmethod
    def thresholds(self) -> tuple[Ints, Ints]:
        """For each number evaluable: the most DLTs that escalate, and the fewest that de-escalate."""

    @cached_property
    def calculated(self) -> DecisionTable:
        """The table that follows from the parameters alone."""
        escalate, deescalate = self.thresholds()
        eliminate = self._too_toxic(self.parameters.cutoff_eli)
        escalate[0], deescalate[0] = -1, NEVER
        deescalate = np.minimum(deescalate, eliminate)
        return DecisionTable(np.minimum(escalate, deescalate - 1), deescalate, eliminate)

    @cached_property
    def table(self) -> DecisionTable:
        printed = self.parameters.table
        return self.calculated.governed_by(printed) if printed else self.calculated

    @cached_property
    def eliminate(self) -> Ints:
        return self.table.eliminate

    def decision_table(self) -> DecisionTable:
        return self.table

    def departures(self) -> dict[tuple[int, int], str]:
        columns = len(self.parameters.table.escalate_if_le) if self.parameters.table else 0
        cells = ((n, dlts) for n in range(1, columns + 1) for dlts in range(n + 1))
        return {
            (
                n,
                dlts,
            ): f"With {counted(dlts, 'DLT')} in {n} the protocol's table says {self.table.cell(n, dlts)}, "
            f"and governs; the design's parameters alone say {self.calculated.cell(n, dlts)}."
            for n, dlts in cells
            if self.table.cell(n, dlts) is not self.calculated.cell(n, dlts)
        }

    def preferred(self, tally: Tally) -> Ints:
        return tally.current + self.table.move(tally.here(tally.evaluable), tally.here(tally.dlts))

    def select(self, tally: Tally) -> Ints:
        return nearest_to_target(tally, self.target)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        level, printed = trial.at(trial.current), self.parameters.table
        n = level.evaluable
        source = "the protocol's table" if printed and n <= len(printed.escalate_if_le) else self.name
        up, down = int(self.table.escalate[n]), int(self.table.deescalate[n])
        escalates = f"at most {counted(up, 'DLT')}" if up > 0 else "no DLT"
        reasons = [
            f"{trial.observed(trial.current)}.",
            f"With {n} evaluable, {source} escalates with {escalates} and de-escalates with {down} or more.",
        ]
        departure = self.departures().get((n, level.dlts))
        return [*reasons, departure] if departure else reasons

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        rate = percent(candidate_rates(tally)[0, dose - 1])
        return (
            f"{trial.name(dose)} is the MTD: of the levels that qualify, its estimated DLT rate, {rate}, "
            f"is nearest the target of {percent(self.target)}."
        )
