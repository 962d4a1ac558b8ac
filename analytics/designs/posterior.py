"""What the model-based designs share: a posterior on a fixed grid, so the same data give the same advice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytics.designs.tally import Floats, Ints, Tally

# Bounds the memory of a simulation, at 8 bytes each.
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """A model at each of its nodes: the log prior, and per level the log chance of a DLT and of none."""

    log_prior: Floats
    log_dlt: Floats
    log_no_dlt: Floats

    @property
    def rates(self) -> Floats:
        return np.exp(self.log_dlt)

    def weights(self, evaluable: Ints, dlts: Ints) -> Floats:
        """The posterior of each row of counts, over the nodes."""
        log = np.hstack([dlts, evaluable - dlts]).astype(float) @ np.vstack([self.log_dlt, self.log_no_dlt])
        log += self.log_prior
        log -= log.max(axis=1, keepdims=True)
        # The floor keeps the weights out of the subnormal range, where arithmetic is slow.
        weights = np.exp(np.maximum(log, -200, out=log), out=log)
        return np.divide(weights, weights.sum(axis=1, keepdims=True), out=weights)

    def weights_with_pending(self, tally: Tally) -> Floats:
        """A participant in the window has so far escaped the share of the risk that they have completed."""
        weights, rates = self.weights(tally.evaluable, tally.dlts), self.rates
        for dose, share in zip(tally.pending_dose.T, tally.pending_share.T, strict=True):
            rows = np.flatnonzero(dose)
            weights[rows] *= 1 - share[rows, None] * rates[dose[rows] - 1]
        return weights / weights.sum(axis=1, keepdims=True)

    def in_blocks(self, rows: int, compute: Callable[[slice], Floats]) -> Floats:
        size = max(_CELLS_AT_ONCE // len(self.log_prior), 1)
        return np.concatenate([compute(slice(start, start + size)) for start in range(0, rows, size)])


def logistic_grid(log_prior: Floats, logits: Floats) -> Grid:
    return Grid(log_prior, -np.logaddexp(0, -logits), -np.logaddexp(0, logits))


def share_above(values: Floats, limit: Floats | float, step: float) -> Floats:
    """How much of each node's cell, `step` wide, lies above a limit: far more exact than yes or no."""
    return np.clip((values - limit) / step + 0.5, 0, 1)


def logit(rate: Floats | float) -> Floats:
    return np.log(rate) - np.log1p(-rate)
