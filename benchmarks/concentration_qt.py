"""The concentration-QT bootstrap against refitting with statsmodels: `python -m benchmarks.concentration_qt`.

Simulated data of the reference cases' size: 11 + 11 participants at 15 times. statsmodels refits the first few
resamples, and its time is scaled to 1,000. Fails below 20 times its speed, or if the estimates differ.
"""

import argparse
import sys
import warnings
from time import process_time

import numpy as np
import pandas as pd
from statsmodels.regression.mixed_linear_model import MixedLM

from analytics.effects.qt_models import bootstrap_effects, bootstrap_intervals, geometric_mean
from analytics.statistics.bootstrap import resample_counts

PER_ARM, TIMES, RESAMPLES = 11, 15, 1000
LEAST_RATIO, MOST_DIFFERENCE_MS = 20, 0.01


def simulated() -> pd.DataFrame:
    random = np.random.default_rng(1)
    who, time = np.divmod(np.arange(2 * PER_ARM * TIMES), TIMES)
    active, size = who < PER_ARM, random.lognormal(0, 0.3, 2 * PER_ARM)[who]
    concentration = active * 200 * size * (np.exp(-0.2 * (time + 1)) - np.exp(-(time + 1.0)))
    change = 0.06 * concentration + random.normal(-5, 7, 2 * PER_ARM)[who] + random.normal(0, 6, len(who))
    return pd.DataFrame({"USUBJID": who, "ACTIVE": active, "CONC": concentration, "CHG": change})


def refitted(rows: pd.DataFrame, peaks: pd.Series, counts: np.ndarray) -> float:
    drawn = np.repeat(np.arange(len(counts)), counts.astype(int))
    resample = rows.iloc[(drawn[:, None] * TIMES + np.arange(TIMES)).ravel()]
    x = np.column_stack([np.ones(len(resample)), resample.CONC, resample.ACTIVE])
    _, slope, treatment = (
        MixedLM(resample.CHG.to_numpy(), x, np.repeat(np.arange(len(drawn)), TIMES)).fit().fe_params
    )
    return treatment + slope * geometric_mean(peaks[drawn[drawn < PER_ARM]])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refits", type=int, default=50, help="resamples for statsmodels, up to 1000")
    refits = min(parser.parse_args().refits, RESAMPLES)
    rows = simulated()
    peaks = rows[rows.ACTIVE].groupby("USUBJID").CONC.max()

    start = process_time()
    counts = pd.DataFrame(resample_counts(np.arange(2 * PER_ARM) < PER_ARM, RESAMPLES, 1))
    bootstrap_intervals(rows, {"": peaks}, counts)
    ours = process_time() - start

    warnings.simplefilter("ignore")
    start = process_time()
    expected = [refitted(rows, peaks, drawn) for drawn in counts.to_numpy()[:refits]]
    theirs = (process_time() - start) * RESAMPLES / refits

    difference = np.abs(bootstrap_effects(rows, {"": peaks}, counts)[""][:refits] - expected).max()
    print(f"CohortGate   {ours:7.2f} s for {RESAMPLES} resamples")
    print(f"statsmodels  {theirs:7.2f} s, scaled from {refits}")
    print(f"{theirs / ours:.0f} times as fast; estimates differ by at most {difference:.1e} ms")
    return int(theirs / ours < LEAST_RATIO or difference > MOST_DIFFERENCE_MS)


if __name__ == "__main__":
    sys.exit(main())
