"""A million BOIN trials against a plain trial-by-trial loop: `python -m benchmarks.simulation`.

Six doses and ten cohorts of three. Fails below 50 times the loop, above 500 MB, or if the results differ.
"""

import argparse
import random
import resource
import sys
from time import process_time

from analytics.designs.boin import Boin
from analytics.designs.parameters import Parameters
from analytics.designs.simulation.run import calculate, simulate
from analytics.designs.simulation.scenario import Scenario
from analytics.designs.trial import numbered_levels

RATES = (0.05, 0.15, 0.3, 0.45, 0.6, 0.7)
TARGET, COHORTS, SIZE, TRIALS = 0.3, 10, 3, 1_000_000
LEAST_RATIO, MOST_MEGABYTES = 50, 500


def plain_trial(escalate: list[int], deescalate: list[int], eliminate: list[int]) -> int:
    """One trial's MTD, from 1; 0 for none."""
    treated, dlts, dose, ceiling = [0] * len(RATES), [0] * len(RATES), 0, len(RATES)
    for _ in range(COHORTS):
        for _ in range(SIZE):
            dlts[dose] += random.random() < RATES[dose]
        treated[dose] += SIZE
        n, y = treated[dose], dlts[dose]
        if y >= eliminate[n]:
            ceiling = dose
            if not ceiling:
                return 0
        dose = max(min(dose + (y <= escalate[n]) - (y >= deescalate[n]), ceiling - 1), 0)
    return plain_mtd([(n, y) for n, y in zip(treated[:ceiling], dlts, strict=False) if n])


def plain_mtd(levels: list[tuple[int, int]]) -> int:
    blocks: list[tuple[float, float, int]] = []
    for n, y in levels:
        a, b = y + 0.05, n - y + 0.05
        rate, weight, width = a / (a + b), (a + b) ** 2 * (a + b + 1) / (a * b), 1
        while blocks and blocks[-1][0] > rate:
            lower, its_weight, its_width = blocks.pop()
            rate = (rate * weight + lower * its_weight) / (weight + its_weight)
            weight, width = weight + its_weight, width + its_width
        blocks.append((rate, weight, width))
    fitted = [rate for rate, _, width in blocks for _ in range(width)]
    return min(range(len(fitted)), key=lambda dose: abs(fitted[dose] + 1e-10 * dose - TARGET)) + 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--loop-trials", type=int, default=TRIALS, help="shorten the loop, and scale its time"
    )
    loop_trials = parser.parse_args().loop_trials
    boin = Boin(Parameters(target=TARGET, cohort_size=SIZE, max_participants=COHORTS * SIZE))
    levels, scenario = numbered_levels(len(RATES)), Scenario(rates=RATES)
    rows = [row.tolist() for row in (boin.table.escalate, boin.table.deescalate, boin.table.eliminate)]

    started = process_time()
    simulated = simulate(boin, levels, scenario, TRIALS, seed=1)
    seconds = process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )

    started = process_time()
    exact = calculate(boin, levels, scenario)
    exact_seconds = process_time() - started

    random.seed(1)
    started, selected = process_time(), [0] * (len(RATES) + 1)
    for _ in range(loop_trials):
        selected[plain_trial(*rows)] += 1
    loop_seconds = (process_time() - started) * TRIALS / loop_trials

    by_loop = [count / loop_trials for count in selected[1:]]
    for name, cost, shares in (
        ("plain loop", loop_seconds, by_loop),
        ("by state", seconds, simulated.selected),
        ("exact", exact_seconds, exact.selected),
    ):
        print(
            f"{name:<11}{cost:8.3f} s CPU   selected %: {' '.join(f'{100 * share:5.1f}' for share in shares)}"
        )
    ratio = loop_seconds / seconds
    print(
        f"{ratio:.0f} times the loop (at least {LEAST_RATIO}), peak {megabytes:.0f} MB (under {MOST_MEGABYTES})"
    )
    gap = max(abs(a - b) for a, b in zip(by_loop, simulated.selected, strict=True))
    return int(
        ratio < LEAST_RATIO or megabytes >= MOST_MEGABYTES or gap > 3 / min(loop_trials, TRIALS) ** 0.5
    )


if __name__ == "__main__":
    sys.exit(main())
