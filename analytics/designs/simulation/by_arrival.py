"""Trials in which time matters, run side by side, one arriving participant at a time.

Time is in DLT windows and arrivals are a Poisson process. Whoever arrives while enrolment waits is
backfilled or turned away.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytics.designs.design import Design
from analytics.designs.simulation.scenario import Endings, Scenario
from analytics.designs.tally import Flags, Floats, Ints, Tally
from analytics.designs.trial import Trial

_PARTICIPANT = np.dtype(
    [
        ("dose", np.int8),  # 0 for a place not yet taken
        ("entry", float),
        ("known", float),  # when the DLT occurs or the window ends
        ("dlt", bool),
        ("grade_2", bool),
        ("responds", bool),
        ("backfill", bool),
        ("last_of_cohort", bool),
    ]
)


@dataclass
class TimedTrials:
    """`people` has a row per trial and a column per participant, in order of entry."""

    design: Design
    start: Trial
    scenario: Scenario
    trials: int
    random: np.random.Generator

    def __post_init__(self) -> None:
        parameters, top = self.design.parameters, len(self.start.levels)
        places = (parameters.max_participants or 6 * top) + self.design.backfills * top * (
            parameters.backfill_cap + 1
        )
        self.people = np.zeros((self.trials, places), _PARTICIPANT)
        self.now = np.zeros(self.trials)
        self.entered = np.zeros(self.trials, dtype=int)
        self.current = np.full(self.trials, self.start.current)
        self.places_in_cohort = np.zeros(self.trials, dtype=int)
        self.cohort_known = np.zeros(self.trials)
        self.running = np.ones(self.trials, dtype=bool)

    def run(self) -> Endings:
        stopped = np.zeros(self.trials, dtype=bool)
        while self.running.any():
            full = self.running & (self.places_in_cohort == 0)
            observing = full & (self.cohort_known > self.now) & (not self.design.time_to_event)
            if self.design.backfills and observing.any():
                self._backfill(np.flatnonzero(observing))
            if (deciding := np.flatnonzero(full & ~observing)).size:
                stopped[deciding] = self._decide(deciding)
            self._fill_cohort(np.flatnonzero(self.places_in_cohort))
            self.now += self.random.exponential(1 / self.scenario.accrual, self.trials)
        self.now = self.people["known"].max(axis=1)
        tally = self._tally(np.arange(self.trials))
        return Endings(tally, self.design.select(tally) * ~stopped, np.ones(self.trials), self.now)

    def _decide(self, rows: Ints) -> Flags:
        """Open the next cohort, wait or end. Says which trials have no dose left."""
        tally = self._tally(rows)
        step = self.design.step(tally)
        opens = ~step.ends & ~step.waits
        self.current[rows[opens]] = step.dose[opens]
        self.places_in_cohort[rows[opens]] = step.size[opens]
        self.running[rows] = (step.dose > 0) & (~step.ends | tally.pending.any(axis=1))
        return step.dose == 0

    def _fill_cohort(self, rows: Ints) -> None:
        self.places_in_cohort[rows] -= 1
        known = self._enter(rows, self.current[rows], backfill=False)
        self.cohort_known[rows] = np.maximum(self.cohort_known[rows], known)

    def _backfill(self, rows: Ints) -> None:
        tally, people = self._tally(rows), self._entered(rows)
        seen = people["responds"] & (people["entry"] + 1 <= self.now[rows, None])
        responded = ((people["dose"] * seen)[:, :, None] == tally.doses).any(axis=1)
        dose = (tally.doses * (responded & self.design.open_for_backfill(tally))).max(axis=1)
        self._enter(rows[dose > 0], dose[dose > 0], backfill=True)

    def _enter(self, rows: Ints, dose: Ints, backfill: bool) -> Floats:
        """Treat one participant in each of these trials, and say when their outcomes will be known."""
        scenario, top = self.scenario, len(self.start.levels)
        rate = np.array(scenario.rates)[dose - 1]
        toxicity, grade_2, response = self.random.random((3, len(rows)))
        new = np.zeros(len(rows), _PARTICIPANT)
        new["dose"], new["entry"], new["dlt"] = dose, self.now[rows], toxicity < rate
        new["known"] = new["entry"] + _time_to_outcome(toxicity, rate)
        new["grade_2"] = ~new["dlt"] & (grade_2 < np.array(scenario.grade_2_rates or [0] * top)[dose - 1])
        new["responds"] = (response < np.array(scenario.response_rates or [1] * top)[dose - 1]) & (
            not backfill
        )
        new["backfill"], new["last_of_cohort"] = backfill, self.places_in_cohort[rows] == 0
        self.people[rows, self.entered[rows]] = new
        self.entered[rows] += 1
        return new["known"]

    def _entered(self, rows: Ints) -> np.ndarray:
        return self.people[rows, : max(self.entered[rows].max(), 1)]

    def _tally(self, rows: Ints) -> Tally:
        """What is known now, under the ceiling that `Design.elimination` would find."""
        people, now, top = self._entered(rows), self.now[rows, None], len(self.start.levels)
        at_level = people["dose"][:, :, None] == np.arange(1, top + 1, dtype=np.int8)
        known = people["known"] <= now
        evaluable, dlts = (
            (at_level & counts[:, :, None]).cumsum(axis=1, dtype=np.int16)
            for counts in (known, known & people["dlt"])
        )
        pending_dose = people["dose"] * ~known
        anyone = pending_dose.any(axis=0)
        tally = Tally(
            self.start.levels,
            evaluable[:, -1],
            dlts[:, -1],
            self.current[rows],
            ceiling=np.full(len(rows), top),
            enrolled=((people["dose"] > 0) & ~people["backfill"]).sum(axis=1),
            grade_2=(people["grade_2"] & known).sum(axis=1),
            pending_dose=pending_dose[:, anyone],
            pending_share=(now - people["entry"])[:, anyone],
        )
        if not self.design.eliminates_for_good or not people["last_of_cohort"].any():
            return replace(tally, ceiling=self.design.highest_safe(tally))
        stage = np.nonzero(people["last_of_cohort"])
        judged = at_level.cumsum(axis=1, dtype=np.int16) if self.design.time_to_event else evaluable
        nobody_pending = replace(tally, pending_dose=pending_dose[:, :0], pending_share=now[:, :0])
        stages = replace(nobody_pending.take(stage[0]), evaluable=judged[stage], dlts=dlts[stage])
        np.minimum.at(tally.ceiling, stage[0], self.design.highest_safe(stages))
        return tally


def _time_to_outcome(toxicity: Floats, rate: Floats) -> Floats:
    """A Weibull time with half of the DLTs in the first half of the window; 1 without a DLT."""
    bounded = rate.clip(1e-9, 1 - 1e-9)
    shape = np.log2(np.log1p(-bounded) / np.log1p(-bounded / 2))
    return np.minimum((np.log1p(-toxicity) / np.log1p(-bounded)) ** (1 / shape), 1)
