"""The two-parameter logistic model with overdose control (Neuenschwander, Branson and Gsponer, 2008)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from analytics.designs.design import CONDUCT, Design
from analytics.designs.isotonic import Estimate
from analytics.designs.parameters import Parameters
from analytics.designs.posterior import Grid, logistic_grid, logit, share_above
from analytics.designs.tally import Flags, Floats, Ints, Tally, below_first, distinct_rows, tally_of
from analytics.designs.trial import Trial, start_dose
from analytics.study.ladder import DoseLevel
from analytics.wording import percent

_INTERCEPT_STEP = 0.15
_SLOPE_NODES = 41


@dataclass(frozen=True)
class Chances:
    """Per trial and level: the probability that the DLT rate is within the target interval, and above it."""

    on_target: Floats
    overdose: Floats


class Blrm(Design):
    name = "BLRM"
    summary = (
        "The Bayesian logistic regression model. Fits a curve to the doses themselves, rules out levels with "
        "too high a probability of overdose, and gives the one most likely to be on target."
    )
    reads = (
        *("target", "target_interval", "max_overdose", "reference_dose"),
        *("prior_means", "prior_sds", "prior_correlation", *CONDUCT),
    )
    estimated_by = "the logistic dose-toxicity curve, fitted to all levels"
    eliminates_for_good = False
    fits_a_model = True

    @property
    def interval(self) -> tuple[float, float]:
        return self.parameters.target_interval or (self.target * 2 / 3, self.target + 0.05)

    @property
    def overdose_above(self) -> float:
        return self.interval[1]

    def check_levels(self, levels: tuple[DoseLevel, ...]) -> None:
        if any(lower >= higher for lower, higher in pairwise([0, *(level.dose for level in levels)])):
            raise ValueError("The BLRM needs doses above zero that rise from each level to the next.")

    def _model(self, tally: Tally) -> "_Model":
        return _model(
            self.parameters, self.target, self.interval, tuple(level.dose for level in tally.levels)
        )

    def chances(self, tally: Tally) -> Chances:
        return _chances(
            self._model(tally), np.hstack([tally.evaluable, tally.dlts]).astype(np.int16).tobytes()
        )

    def _chances_with_fewer_dlts(self, tally: Tally) -> tuple[Ints, Chances]:
        """A row for each of `with_fewer_dlts`, and the trial that it stands for."""
        rows, dlts = with_fewer_dlts(tally.dlts)
        counts = np.hstack([tally.evaluable[rows], dlts]).astype(np.int16)
        return rows, _chances(self._model(tally), counts.tobytes())

    def _lowest(self, tally: Tally, rule: Callable[[Floats, Flags], Ints]) -> Ints:
        rows, chances = self._chances_with_fewer_dlts(tally)
        lowest = np.full(len(tally), tally.top)
        np.minimum.at(lowest, rows, rule(chances.on_target, chances.overdose <= self.parameters.max_overdose))
        return lowest

    def highest_safe(self, tally: Tally) -> Ints:
        return np.maximum(self._lowest(tally, lambda _, allowed: below_first(~allowed)), _vouched_for(tally))

    def preferred(self, tally: Tally) -> Ints:
        likeliest = np.maximum(self._lowest(tally, _likeliest), _vouched_for(tally))
        return np.where(tally.evaluable.any(axis=1), likeliest, tally.current)

    def select(self, tally: Tally) -> Ints:
        qualifies = tally.could_be_mtd
        return _likeliest(self.chances(tally).on_target, qualifies)

    def estimates(self, tally: Tally) -> tuple[Estimate | None, ...]:
        grid = self._model(tally).grid
        weights, estimates = grid.weights(tally.evaluable, tally.dlts)[0], []
        for rates, overdose in zip(grid.rates, self.chances(tally).overdose[0], strict=True):
            low, high = np.quantile(rates, [0.025, 0.975], weights=weights, method="inverted_cdf")
            estimates.append(Estimate(float(weights @ rates), float(low), float(high), float(overdose)))
        return tuple(estimates)

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        reasons, chances = [f"{trial.observed(trial.current)}."], self.chances(tally)
        best = int(_likeliest(chances.on_target, chances.overdose <= self.parameters.max_overdose)[0])
        preferred = int(self.preferred(tally)[0])
        if preferred > best:
            reasons.append("Until the first DLT, the model's prior does not overrule the starting dose.")
        elif preferred:
            reasons.append(
                f"Of the levels that overdose control allows, {trial.name(best)} {self._fit(tally, best)}."
            )
        if 0 < preferred < best:
            reasons.append(
                f"With fewer DLTs the model would give {trial.name(preferred)}, and that dose holds."
            )
        return reasons

    def explain_unsafe(self, trial: Trial, dose: int) -> str:
        chances = self._chances_with_fewer_dlts(tally_of(trial))[1].overdose[:, dose - 1]
        as_seen = chances[0] > self.parameters.max_overdose
        chance = percent(chances[0] if as_seen else chances.max(), 1)
        if not as_seen:
            chance += " without the DLTs that tilt the curve in its favour"
        return (
            f"Overdose control rules out {trial.name(dose)} and every higher level for now: its DLT rate exceeds "
            f"{percent(self.overdose_above)} with probability {chance}, and the limit is "
            f"{percent(self.parameters.max_overdose)}."
        )

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        return f"{trial.name(dose)} is the MTD: of the levels tried and allowed, it {self._fit(tally, dose)}."

    def _fit(self, tally: Tally, dose: int) -> str:
        chances, (low, high) = self.chances(tally), self.interval
        return (
            f"is the likeliest to have a DLT rate of {percent(low)} to {percent(high)} (probability "
            f"{percent(chances.on_target[0, dose - 1])}; of overdose, {percent(chances.overdose[0, dose - 1])})"
        )


def with_fewer_dlts(dlts: Ints) -> tuple[Ints, Ints]:
    """Each trial's DLTs as they are, then fewer in several ways; and first the trial that each row stands for.

    A DLT far from the bulk of the data tilts the curve, and can make levels on the other side look safer.
    The advice is the lowest over these rows. Trying every subset of the DLTs would take too long, so one
    level at a time takes each lower count: alone, with none above it, and with none below it.
    """
    rows, level, count = np.nonzero(dlts[:, :, None] > np.arange(dlts.max()))
    fewer, side = dlts[rows], np.arange(dlts.shape[1]) - level[:, None]
    fewer[np.arange(len(rows)), level] = count
    return (
        np.hstack([np.arange(len(dlts)), rows, rows, rows]),
        np.vstack([dlts, fewer, fewer * (side <= 0), fewer * (side >= 0)]),
    )


def _vouched_for(tally: Tally) -> Ints:
    """Until the first DLT the protocol, not the prior, vouches for the starting dose. After it, 0."""
    start = np.minimum(tally.current, start_dose(tally.levels)) * ~tally.dlts.any(axis=1)
    return np.where(tally.evaluable.any(axis=1), start, tally.current)


def _likeliest(on_target: Floats, among: Flags) -> Ints:
    return np.where(among.any(axis=1), np.where(among, on_target, -1).argmax(axis=1) + 1, 0)


@dataclass(frozen=True, eq=False)
class _Model:
    """`above` has a row per node: for each level, whether it is above the interval's start, then its end."""

    grid: Grid
    above: Floats


@lru_cache(maxsize=8)
def _model(
    parameters: Parameters, target: float, interval: tuple[float, float], doses: tuple[float, ...]
) -> _Model:
    means, sds = parameters.prior_means or (float(logit(target)), 0), parameters.prior_sds
    # The nodes are those of the log slope, and of the intercept given the slope: two independent normals.
    spread = sds[0] * np.sqrt(1 - parameters.prior_correlation**2)
    step = min(_INTERCEPT_STEP / spread, 0.2)
    first, second = (
        axis.ravel() for axis in np.meshgrid(np.arange(-6, 6, step), np.linspace(-5, 5, _SLOPE_NODES))
    )
    intercept = means[0] + spread * first + sds[0] * parameters.prior_correlation * second
    log_dose = np.log(np.array(doses) / (parameters.reference_dose or doses[(len(doses) - 1) // 2]))
    logits = intercept + np.exp(means[1] + sds[1] * second) * log_dose[:, None]
    above = np.vstack([share_above(logits, logit(bound), spread * step) for bound in interval])
    return _Model(logistic_grid(-0.5 * (first**2 + second**2), logits), above.T)


@lru_cache(maxsize=2)
def _chances(model: _Model, packed: bytes) -> Chances:
    """Remembered, because a step asks several times about the same counts."""
    counts = np.frombuffer(packed, np.int16).reshape(-1, model.above.shape[1])
    first, group = distinct_rows(counts.T)
    evaluable, dlts = np.hsplit(counts[first], 2)
    above = model.grid.in_blocks(
        len(first), lambda rows: model.grid.weights(evaluable[rows], dlts[rows]) @ model.above
    )
    above_start, overdose = np.hsplit(above[group], 2)
    return Chances(above_start - overdose, overdose)
