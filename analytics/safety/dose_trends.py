"""Changes that grow with dose while the results are still normal: a signal before any grade is reached.

This is a screen over many tests, not a test of a hypothesis. It never looks at the allocation.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.derive.measured import Measured
from analytics.derive.results.values import in_units, keys_behind
from analytics.study.ladder import DoseLevel
from analytics.study_data import StudyData, derived

_Z = 2.576  # two-sided 1%
_SHARE_OF_RANGE = 0.2
_FEWEST_AT_TOP = 2
_MOSTLY = 0.5
_NUMBERS, _JUDGED = ("AVAL", "BASE", "ANRLO", "ANRHI"), ("ANRIND", "ATOXGR")
# For the tests that come without a range: 10 ms, 10 mmHg or 10 beats/min.
_NOTABLE_CHANGE = dict.fromkeys(("QTCF", "PR", "QRS", "HR", "PULSE", "SYSBP", "DIABP"), 10.0)


@dataclass(frozen=True)
class DoseTrend:
    """`changes` is the median, at each level in ascending order, of the participants' mean change."""

    code: str
    name: str
    unit: str
    rising: bool
    changes: tuple[tuple[DoseLevel, float], ...]
    last_day: int
    participants: tuple[str, ...]
    records: tuple[str, ...]


@derived
def dose_trends(data: StudyData, measured: Measured, top_level: str) -> tuple[DoseTrend, ...]:
    """Trends over the levels of one arm up to `top_level`, the steepest first."""
    ladder = data.study.levels_in(data.study.level(top_level).arm)
    levels = ladder[: [level.id for level in ladder].index(top_level) + 1]
    if len(levels) < 2:
        return ()
    changes = _changes(data, measured, levels)
    people = changes.groupby(["PARAMCD", "USUBJID"], as_index=False).agg(
        RANK=("RANK", "first"),
        CHG=("CHG", "mean"),
        NOTABLE=("NOTABLE", "median"),
        NORMAL=("NORMAL", "mean"),
    )
    steepness = {code: _steepness(own, len(levels) - 1) for code, own in people.groupby("PARAMCD")}
    found = sorted((code for code in steepness if steepness[code]), key=lambda code: -steepness[code])
    results = measured.results(data)
    return tuple(
        _trend(results, changes[code == changes.PARAMCD], people[code == people.PARAMCD], levels)
        for code in found
    )


def _changes(data: StudyData, measured: Measured, levels: tuple[DoseLevel, ...]) -> pd.DataFrame:
    """Changes in one unit per test, up to the day that the top level has reached: lower ones are followed longer."""
    results = measured.results(data)
    ids = [level.id for level in levels]
    chosen = results.CHG.notna() & results.SCHEDULED & results.LEVEL.isin(ids)
    rows = results.loc[chosen, ["USUBJID", "LEVEL", "PARAMCD", "TEST", "ADY", "AVALU", *_NUMBERS, *_JUDGED]]
    test = pd.Series(pd.factorize(rows.PARAMCD)[0], index=rows.index)
    rank = pd.Series(pd.Index(ids).get_indexer(rows.LEVEL), index=rows.index)
    reached = rows.ADY.where(rank == len(ids) - 1).groupby(test).transform("max")
    unit = rows.AVALU.groupby(test).transform("first")
    value, base, low, high = (
        in_units(rows[name], measured.domain, rows.TEST, rows.AVALU, unit) for name in _NUMBERS
    )
    changes = rows[["USUBJID", "PARAMCD", "ADY"]].assign(
        RANK=rank,
        UNIT=unit,
        CHG=value - base,
        NOTABLE=(_SHARE_OF_RANGE * (high - low.fillna(0))).fillna(rows.TEST.map(_NOTABLE_CHANGE)),
        NORMAL=rows.ANRIND.isin(("", "NORMAL")) & ~(rows.ATOXGR > 0),
    )
    return changes[(reached >= changes.ADY) & changes.CHG.notna() & (changes.NOTABLE > 0)]


def _steepness(people: pd.DataFrame, top: int) -> float:
    """How far the top level's change is from the lowest's, in notable changes; 0 if it is no trend."""
    ranks, changes = people.RANK.to_numpy(), people.CHG.to_numpy()
    at_top = ranks == top
    if at_top.sum() < _FEWEST_AT_TOP or at_top.all() or not np.ptp(changes):
        return 0
    # A linear rank test: Spearman's correlation has variance 1 / (n − 1) when dose does not matter.
    z = np.corrcoef(people.RANK.rank(), people.CHG.rank())[0, 1] * np.sqrt(len(people) - 1)
    if abs(z) < _Z or people.NORMAL[at_top].mean() < _MOSTLY:
        return 0
    notable = people.NOTABLE.median()
    highest, lowest = np.median(changes[at_top]), np.median(changes[ranks == ranks.min()])
    moved = min(np.sign(z) * highest, np.sign(z) * (highest - lowest))
    return float(moved / notable) if moved >= notable else 0


def _trend(
    results: pd.DataFrame, changes: pd.DataFrame, people: pd.DataFrame, levels: tuple[DoseLevel, ...]
) -> DoseTrend:
    medians = people.groupby("RANK").CHG.median()
    at_top = results.loc[changes.index[len(levels) - 1 == changes.RANK]]
    return DoseTrend(
        code=at_top.PARAMCD.iloc[0],
        name=at_top.PARAM.iloc[0],
        unit=changes.UNIT.iloc[0],
        rising=bool(medians.iloc[-1] > 0),
        changes=tuple((levels[rank], float(change)) for rank, change in medians.items()),
        last_day=int(changes.ADY.max()),
        participants=tuple(at_top.USUBJID.unique()),
        records=keys_behind(at_top),
    )
