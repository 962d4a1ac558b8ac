"""A rule as a table: for each number of evaluable participants, the DLT counts that move the dose."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from analytics.designs.parameters import PrintedTable
from analytics.designs.tally import Flags, Ints
from analytics.designs.trial import MOST_PARTICIPANTS

EVALUABLE = np.arange(MOST_PARTICIPANTS + 1)
NEVER = MOST_PARTICIPANTS + 1


class Move(StrEnum):
    ESCALATE = "escalate"
    STAY = "stay"
    DEESCALATE = "de-escalate"
    ELIMINATE = "eliminate"


@dataclass(frozen=True)
class DecisionTable:
    """DLT counts, indexed by the number evaluable from 0. NEVER, or -1 to escalate: no count suffices."""

    escalate: Ints
    deescalate: Ints
    eliminate: Ints

    def move(self, evaluable: Ints, dlts: Ints) -> Ints:
        """1 to escalate, 0 to stay, -1 to de-escalate."""
        return (dlts <= self.escalate[evaluable]).astype(int) - (dlts >= self.deescalate[evaluable])

    def cell(self, evaluable: int, dlts: int) -> Move:
        if dlts >= self.eliminate[evaluable]:
            return Move.ELIMINATE
        if dlts >= self.deescalate[evaluable]:
            return Move.DEESCALATE
        return Move.ESCALATE if dlts <= self.escalate[evaluable] else Move.STAY

    def rows(self, most: int) -> dict[str, list[int | None]]:
        """The rows as a protocol prints them, for 1 to `most` evaluable. None is impossible."""
        rows = {
            "escalate_if_le": self.escalate,
            "deescalate_if_ge": self.deescalate,
            "eliminate_if_ge": self.eliminate,
        }
        return {
            name: [int(row[n]) if 0 <= row[n] <= n else None for n in range(1, most + 1)]
            for name, row in rows.items()
        }

    def governed_by(self, printed: PrintedTable) -> "DecisionTable":
        """The printed table as far as it reaches, then this one."""
        eliminate = tuple(NEVER if cell == "NA" else cell for cell in printed.eliminate_if_ge)
        return DecisionTable(
            _overlaid(self.escalate, printed.escalate_if_le),
            _overlaid(self.deescalate, printed.deescalate_if_ge),
            _overlaid(self.eliminate, eliminate),
        )


ROW_TITLES = {
    "escalate_if_le": "Escalate with at most",
    "deescalate_if_ge": "De-escalate with at least",
    "eliminate_if_ge": "Eliminate with at least",
}


def least_dlts(suffice: Callable[[Ints, Ints], Flags]) -> Ints:
    """For each number evaluable, by bisection, the fewest DLTs for which `suffice(evaluable, dlts)` holds."""
    low, high = np.zeros_like(EVALUABLE), EVALUABLE + 1
    while (searching := low < high).any():
        middle = (low + high) // 2
        enough = suffice(EVALUABLE, np.minimum(middle, EVALUABLE))
        low, high = np.where(searching & ~enough, middle + 1, low), np.where(enough, middle, high)
    return np.where(low <= EVALUABLE, low, NEVER)


def _overlaid(calculated: Ints, printed: tuple[int, ...]) -> Ints:
    return np.concatenate([calculated[:1], printed, calculated[len(printed) + 1 :]])[: len(calculated)]
