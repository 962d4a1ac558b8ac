"""Trials that wait for each cohort, run as one row per distinct state.

A state's weight is split over the next cohort's outcomes, and states that meet again are merged. Split at
random, weights are counts of simulated trials; split by probability, the same steps are the exact result.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import comb

import numpy as np

from analytics.designs.design import Design, Step
from analytics.designs.simulation.scenario import Endings, Scenario
from analytics.designs.tally import Floats, Ints, Tally, distinct_rows, tally_of
from analytics.designs.trial import Trial
from analytics.refusal import Refusal

MOST_EXACT_STATES = 400_000
# Beyond this many states, a simulation goes on in parts, to bound its memory.
_STATES_AT_ONCE = 50_000


class TooManyStates(Refusal):
    pass


def run_by_state(
    design: Design, start: Trial, scenario: Scenario, trials: int, random: np.random.Generator | None
) -> Iterator[Endings]:
    tally = tally_of(start)
    tally = replace(tally, evaluable=tally.evaluable.astype(np.int16), dlts=tally.dlts.astype(np.int16))
    waiting = [(tally, np.array([float(trials)]))]
    while waiting:
        tally, weight = waiting.pop()
        if random is None and len(tally) > MOST_EXACT_STATES:
            raise TooManyStates(
                f"The limit for an exact calculation is {MOST_EXACT_STATES:,} distinct trial states, and this "
                f"design passes it at {tally.enrolled.max()} participants. Simulate it instead."
            )
        if random is not None and len(tally) > _STATES_AT_ONCE:
            halves = slice(len(tally) // 2), slice(len(tally) // 2, None)
            waiting += [(tally.take(half), weight[half]) for half in halves]
            continue
        step = design.step(tally)
        if step.ends.any():
            ended = replace(tally, ceiling=step.ceiling).take(step.ends)
            yield Endings(ended, design.select(ended), weight[step.ends])
        if not step.ends.all():
            ceiling = step.ceiling if design.eliminates_for_good else tally.ceiling
            tally = replace(tally, current=step.dose, ceiling=ceiling, enrolled=tally.enrolled + step.size)
            waiting.append(_merged(*_treated(tally, weight, step, scenario, random)))


def _treated(
    tally: Tally, weight: Floats, step: Step, scenario: Scenario, random: np.random.Generator | None
) -> tuple[Tally, Floats]:
    """The trials that go on, after each outcome of their next cohort."""
    going = np.flatnonzero(~step.ends)
    rates = np.array(scenario.rates)[step.dose[going] - 1]
    rows, dlts, weight = _split(weight[going], step.size[going], rates, random)
    rows = going[rows]
    tally, size = tally.take(rows), step.size[rows]
    here = np.arange(len(rows)), tally.current - 1
    tally.evaluable[here] += size
    tally.dlts[here] += dlts
    if scenario.grade_2_rates and step.titrating.any():
        at_risk = step.titrating[rows] * (size - dlts)
        rates = np.array(scenario.grade_2_rates)[tally.current - 1]
        rows, toxicities, weight = _split(weight, at_risk, rates, random)
        tally = replace(tally.take(rows), grade_2=tally.grade_2[rows] + toxicities)
    return tally, weight


def _split(
    weight: Floats, size: Ints, rate: Floats, random: np.random.Generator | None
) -> tuple[Ints, Ints, Floats]:
    """Each outcome that occurs among `size` participants: its row, its number of events and its weight."""
    events = np.arange(size.max() + 1)
    ways = np.array([[comb(n, k) for k in events] for n in events])
    others = np.maximum(size[:, None] - events, 0)
    chances = ways[size] * rate[:, None] ** events * (1 - rate[:, None]) ** others
    if random is None:
        shares = weight[:, None] * chances
    else:
        # The last outcome takes what rounding leaves over, so it must be one that can occur.
        shares = random.multinomial(weight.astype(np.int64), chances[:, ::-1])[:, ::-1].astype(float)
    rows, counts = np.nonzero(shares)
    return rows, counts, shares[rows, counts]


def _merged(tally: Tally, weight: Floats) -> tuple[Tally, Floats]:
    first, kind = distinct_rows(
        [tally.current, tally.ceiling, tally.grade_2, *tally.evaluable.T, *tally.dlts.T]
    )
    return tally.take(first), np.bincount(kind, weight).astype(float)
