"""The Bayesian optimal interval design (Liu and Yuan, 2015)."""

from math import log
from typing import ClassVar

import numpy as np

from analytics.designs.decision_table import EVALUABLE
from analytics.designs.interval import INTERVAL, IntervalDesign
from analytics.designs.isotonic import nearest_to_target
from analytics.designs.tally import Ints, Tally

# Keeps a rate that equals a boundary on the same side, whatever floating point makes of either.
ROUNDING = 1e-12


class Boin(IntervalDesign):
    name = "BOIN"
    summary = (
        "The Bayesian optimal interval design. Compares the DLT rate seen at the current level with two "
        "boundaries fixed in advance, so the whole rule fits in a table."
    )
    reads: ClassVar[tuple[str, ...]] = (*INTERVAL, "p_saf", "p_tox", "bound_mtd")
    exact: ClassVar[bool] = True

    @property
    def lambda_e(self) -> float:
        """Escalate at or below this DLT rate."""
        return _boundary(self.parameters.p_saf or 0.6 * self.target, self.target)

    @property
    def lambda_d(self) -> float:
        """De-escalate above this DLT rate."""
        return _boundary(self.target, self.parameters.p_tox or 1.4 * self.target)

    def thresholds(self) -> tuple[Ints, Ints]:
        up, down = (
            np.floor(EVALUABLE * rate + ROUNDING).astype(int) for rate in (self.lambda_e, self.lambda_d)
        )
        return up, down + 1

    def select(self, tally: Tally) -> Ints:
        return nearest_to_target(tally, self.target, self.lambda_d if self.parameters.bound_mtd else 1)


def _boundary(lower: float, higher: float) -> float:
    """The observed rate at which two true rates are equally likely."""
    return log((1 - lower) / (1 - higher)) / log(higher * (1 - lower) / (lower * (1 - higher)))
