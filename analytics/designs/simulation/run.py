"""Simulate a design, or calculate it exactly, within limits that are checked before any work."""

import numpy as np

from analytics.designs.design import Design
from analytics.designs.simulation.by_arrival import TimedTrials
from analytics.designs.simulation.by_state import run_by_state
from analytics.designs.simulation.scenario import Characteristics, Scenario
from analytics.designs.three_plus_three import ThreePlusThree
from analytics.designs.trial import Trial, start_dose
from analytics.refusal import Refusal
from analytics.study.ladder import DoseLevel
from analytics.wording import counted

MOST_PARTICIPANTS = 200
# Trials times their maximum size.
MOST_SIMULATED = 100_000_000
MOST_SIMULATED_WHEN_COSTLY = 3_000_000
MOST_EXACT_PARTICIPANTS = 100
_TIMED_AT_ONCE = 2_000


def simulate(
    design: Design, levels: tuple[DoseLevel, ...], scenario: Scenario, trials: int, seed: int
) -> Characteristics:
    start = _start(design, levels, scenario)
    timed = design.time_to_event or design.backfills
    budget = MOST_SIMULATED_WHEN_COSTLY if is_costly(design) else MOST_SIMULATED
    most = budget // _size(design, levels)
    if not 1 <= trials <= most:
        raise Refusal(
            f"A simulation of {design.name} with up to {_size(design, levels)} participants takes from 1 to "
            f"{most:,} trials: the limit is {budget:,} simulated participants."
        )
    if seed < 0:
        raise Refusal("The seed cannot be negative.")
    random = np.random.default_rng(seed)
    if timed:
        sizes = (min(_TIMED_AT_ONCE, trials - done) for done in range(0, trials, _TIMED_AT_ONCE))
        totals = [TimedTrials(design, start, scenario, size, random).run().totals() for size in sizes]
    else:
        totals = [ended.totals() for ended in run_by_state(design, start, scenario, trials, random)]
    return Characteristics.of(np.sum(totals, axis=0), trials)


def calculate(design: Design, levels: tuple[DoseLevel, ...], scenario: Scenario) -> Characteristics:
    """The operating characteristics without sampling error."""
    start = _start(design, levels, scenario)
    if not design.exact:
        raise Refusal(f"{design.name} has no exact calculation. Simulate it instead.")
    if _size(design, levels) > MOST_EXACT_PARTICIPANTS:
        raise Refusal(
            f"The limit for an exact calculation is {MOST_EXACT_PARTICIPANTS} participants. Simulate it instead."
        )
    totals = [ended.totals() for ended in run_by_state(design, start, scenario, 1, None)]
    return Characteristics.of(np.sum(totals, axis=0), None)


def is_costly(design: Design) -> bool:
    return design.time_to_event or design.backfills or design.fits_a_model


def _size(design: Design, levels: tuple[DoseLevel, ...]) -> int:
    """The most participants in one trial. 3+3 treats no more than six at a level."""
    most = design.parameters.max_participants or MOST_PARTICIPANTS + 1
    return min(most, 6 * len(levels)) if isinstance(design, ThreePlusThree) else most


def _start(design: Design, levels: tuple[DoseLevel, ...], scenario: Scenario) -> Trial:
    if not design.uses_rates:
        raise Refusal(f"{design.name} has no statistical rule, so there is nothing to simulate.")
    if len(scenario.rates) != len(levels):
        raise Refusal(
            f"The scenario has {counted(len(scenario.rates), 'rate')} for {len(levels)} dose levels."
        )
    if _size(design, levels) > MOST_PARTICIPANTS:
        raise Refusal(
            f"Operating characteristics need a maximum sample size. Its limit is {MOST_PARTICIPANTS} participants "
            f"in a simulation, and {MOST_EXACT_PARTICIPANTS} in an exact calculation."
        )
    return Trial(levels, (), start_dose(levels))
