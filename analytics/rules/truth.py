"""A condition can be more than true or false: data may be missing, or the answer still open."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics import boundaries
from analytics.study.rules import Bounds

Truths = NDArray[np.integer]


class Truth(IntEnum):
    """Ordered so that "and" is the minimum and "or" the maximum.

    A GAP waits for missing data. What is OPEN waits for time to pass or for a clinician's answer.
    """

    NO = 0
    GAP = 1
    OPEN = 2
    YES = 3


def certain(holds: Any) -> Truths:
    return np.where(holds, Truth.YES, Truth.NO)


def within(least: pd.Series, most: pd.Series, bounds: Bounds, otherwise: Truth) -> Truths:
    """Whether a quantity known to lie from `least` to `most` is within the bounds; `otherwise` if unsettled."""
    low, high = least.to_numpy(dtype=float), most.to_numpy(dtype=float)
    surely, possibly = np.ones(len(low), dtype=bool), np.ones(len(low), dtype=bool)
    for limit, compare, worst, best in (
        (bounds.above, boundaries.above, low, high),
        (bounds.at_least, boundaries.at_least, low, high),
        (bounds.below, boundaries.below, high, low),
        (bounds.at_most, boundaries.at_most, high, low),
    ):
        if limit is not None:
            surely &= compare(worst, limit)
            possibly &= compare(best, limit) | np.isnan(best)
    return np.select([surely, possibly], [Truth.YES, otherwise], Truth.NO)
