"""The continual reassessment method (O'Quigley, Pepe and Fisher, 1990) and its time-to-event form."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from analytics.designs.design import CONDUCT
from analytics.designs.elimination import ELIMINATION, EliminatingDesign
from analytics.designs.isotonic import Estimate
from analytics.designs.posterior import Grid, logistic_grid, logit, share_above
from analytics.designs.tally import Flags, Floats, Ints, Tally
from analytics.designs.trial import Trial
from analytics.study.ladder import DoseLevel
from analytics.wording import counted, percent

_INTERCEPT = 3
_STEP = 0.04
_Z_95 = 1.959964


class Crm(EliminatingDesign):
    name = "CRM"
    summary = (
        "The continual reassessment method. Fits one dose-toxicity curve to all participants, and gives the "
        "level whose estimated DLT rate is nearest the target."
    )
    reads: ClassVar[tuple[str, ...]] = (*ELIMINATION, *CONDUCT, "skeleton", "model", "prior_sd")
    estimated_by = "the CRM's dose-toxicity curve, fitted to all levels"
    fits_a_model = True

    def check_levels(self, levels: tuple[DoseLevel, ...]) -> None:
        skeleton = self.skeleton(len(levels))
        if len(skeleton) != len(levels):
            raise ValueError(
                f"The skeleton has {counted(len(skeleton), 'rate')} for {len(levels)} dose levels."
            )
        if self.parameters.model == "logistic" and skeleton[-1] >= 0.95:
            raise ValueError("The logistic model needs a skeleton below 0.95.")

    def skeleton(self, levels: int) -> Floats:
        """By default spaced as Lee and Cheung (2009) propose, with the middle level on target."""
        if self.parameters.skeleton is not None:
            return np.array(self.parameters.skeleton)
        margin = min(0.05, self.target / 4, 0.5 / levels)
        ratio = np.log(self.target + margin) / np.log(self.target - margin)
        return self.target ** (ratio ** (np.arange(levels) - (levels - 1) // 2))

    @cached_property
    def _nodes(self) -> Floats:
        reach = round(min(3 + 6 * self.parameters.prior_sd, 16) / _STEP)
        return _STEP * np.arange(-reach, reach + 1)

    def curves(self, levels: int, beta: Floats) -> Grid:
        """The model at each of these values of its parameter."""
        skeleton, slope = self.skeleton(levels)[:, None], np.exp(beta)
        log_prior = -0.5 * (beta / self.parameters.prior_sd) ** 2
        if self.parameters.model == "logistic":
            return logistic_grid(log_prior, _INTERCEPT + slope * (logit(skeleton) - _INTERCEPT))
        log_dlt = slope * np.log(skeleton)
        return Grid(log_prior, log_dlt, np.log(-np.expm1(log_dlt)))

    def _expected(self, tally: Tally, values: Floats) -> Floats:
        """Each trial's posterior mean of each column of `values`, which has a row per node."""
        grid = self.curves(tally.top, self._nodes)

        def block(rows: slice) -> Floats:
            if self.time_to_event:
                return grid.weights_with_pending(tally.take(rows)) @ values
            return grid.weights(tally.evaluable[rows], tally.dlts[rows]) @ values

        return grid.in_blocks(len(tally), block)

    def moments(self, tally: Tally) -> tuple[Floats, Floats]:
        """The posterior mean and variance of the parameter."""
        mean, square = self._expected(tally, self._nodes[:, None] ** [1, 2]).T
        return mean, square - mean**2

    def rates(self, tally: Tally) -> Floats:
        """Per trial and level: the curve at the parameter's posterior mean."""
        return self.curves(tally.top, self.moments(tally)[0]).rates.T

    def nearest(self, tally: Tally, among: Flags | bool = True) -> Ints:
        rates = self.rates(tally)
        # Far below the target, rates differ by less than a subtraction can show: prefer the higher level.
        distance = np.where(
            among, np.abs(rates - self.target) - 1e-12 * tally.doses * (rates < self.target), 2
        )
        return np.where(distance.min(axis=1) < 2, distance.argmin(axis=1) + 1, 0)

    def _above_target_here(self, tally: Tally) -> Flags:
        participants = tally.here(tally.evaluable) + (tally.followed if self.time_to_event else 0)
        return tally.here(tally.dlts) > self.target * participants + 1e-9

    def preferred(self, tally: Tally) -> Ints:
        nearest = np.where(tally.evaluable.any(axis=1), self.nearest(tally), tally.current)
        return np.where(self._above_target_here(tally), np.minimum(nearest, tally.current), nearest)

    def select(self, tally: Tally) -> Ints:
        return self.nearest(tally, tally.could_be_mtd)

    def estimates(self, tally: Tally) -> tuple[Estimate | None, ...]:
        mean, variance = self.moments(tally)
        curves = self.curves(tally.top, mean + _Z_95 * np.sqrt(variance) * np.array([0, 1, -1])).rates
        skeleton = self.skeleton(tally.top)
        if self.parameters.model == "logistic":
            slope_on_target = (logit(self.target) - _INTERCEPT) / (logit(skeleton) - _INTERCEPT)
        else:
            slope_on_target = np.log(self.target) / np.log(skeleton)
        overdose = 1 - self._expected(
            tally, share_above(self._nodes[:, None], np.log(slope_on_target), _STEP)
        )
        return tuple(Estimate(*map(float, row)) for row in np.column_stack([curves, overdose[0].clip(0, 1)]))

    def explain(self, trial: Trial, tally: Tally) -> list[str]:
        nearest = int(self.nearest(tally)[0])
        reasons = [
            f"{trial.observed(trial.current)}.",
            f"Fitted to all levels, the model puts {trial.name(nearest)} nearest the target of "
            f"{percent(self.target)}, with an estimated DLT rate of {percent(self.rates(tally)[0, nearest - 1])}.",
        ]
        if nearest > trial.current and self._above_target_here(tally)[0]:
            reasons.append(
                "The dose does not rise while the DLT rate seen at this level is above the target."
            )
        return reasons

    def explain_selection(self, trial: Trial, tally: Tally, dose: int) -> str:
        return (
            f"{trial.name(dose)} is the MTD: of the levels tried and allowed, its estimated DLT rate, "
            f"{percent(self.rates(tally)[0, dose - 1])}, is nearest the target of {percent(self.target)}."
        )


class TiteCrm(Crm):
    """Cheung and Chappell (2000)."""

    name = "TITE-CRM"
    summary = (
        "The CRM for late toxicity: participants still in the DLT window count for the time they have been "
        "followed, so enrolment waits less."
    )
    reads = (*Crm.reads, "max_pending")
    time_to_event = True

    def waits(self, tally: Tally, preferred: Ints, dose: Ints) -> Flags:
        return self.too_many_pending(tally) & (dose >= tally.current)
