"""The Keyboard design (Yan, Mandrekar and Yuan, 2017), whose decisions are those of mTPI-2."""

import numpy as np

from analytics.designs.beta import chance_above
from analytics.designs.decision_table import least_dlts
from analytics.designs.interval import INTERVAL, IntervalDesign
from analytics.designs.tally import Floats, Ints


class Keyboard(IntervalDesign):
    name = "Keyboard"
    summary = (
        "Also called mTPI-2. Divides DLT rates into equal intervals, and moves the dose by whether the most "
        "probable one lies below, on or above the target."
    )
    reads = (*INTERVAL, "target_interval")
    fewest_to_eliminate = 1
    exact = True

    def thresholds(self) -> tuple[Ints, Ints]:
        low, high = self.parameters.target_interval or (max(self.target - 0.05, 0.01), self.target + 0.05)
        edges = _edges(low, high)
        on_target = np.abs(edges - low).argmin()
        stay = least_dlts(lambda n, y: _strongest_key(edges, n, y) >= on_target)
        return stay - 1, least_dlts(lambda n, y: _strongest_key(edges, n, y) > on_target)


def _edges(low: float, high: float) -> Floats:
    """Keys as wide as the target's tile the rates from 0 to 1, and are cut short at both ends."""
    reach = int(1 / (high - low)) + 1
    return np.unique((low + (high - low) * np.arange(-reach, reach + 1)).round(9).clip(0, 1))


def _strongest_key(edges: Floats, evaluable: Ints, dlts: Ints) -> Ints:
    """The key with the most probability for its width; of tied keys, the highest."""
    above = chance_above(edges, dlts[:, None] + 1.0, (evaluable - dlts)[:, None] + 1.0)
    density = -np.diff(above) / np.diff(edges)
    return (density + 1e-10 * np.arange(len(edges) - 1)).argmax(axis=1)
