"""Changes that grow with dose while the results are still normal: a signal before any grade is reached.

This is a screen over many tests, not a test of a hypothesis. It never looks at the allocation.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.coded import rows_by
from analytics.derive.measured import Measured
from analytics.derive.results.values import converted, keys_behind
from analytics.records import Records, filled, known, only
from analytics.study.ladder import DoseLevel
from analytics.study_data import StudyData, derived

_Z = 2.576  # two-sided 1%
_SHARE_OF_RANGE = 0.2
_FEWEST_AT_TOP = 2
_MOSTLY = 0.5
_NUMBERS, _AVERAGED = ("AVAL", "BASE", "ANRLO", "ANRHI"), ("RANK", "CHG", "NOTABLE", "NORMAL")
_DESCRIBING = ("USUBJID", "LEVEL", "PARAMCD", "TEST", "ADY", "AVALU", "CHG", "SCHEDULED", "ANRIND", "ATOXGR")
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
    by_test = {code: changes.take(rows) for (code,), rows in rows_by(changes.NOTABLE > 0, changes.PARAMCD)}
    people = {code: _by_participant(own) for code, own in by_test.items()}
    steepness = {code: _steepness(people[code], len(levels) - 1) for code in sorted(people)}
    found = sorted((code for code in steepness if steepness[code]), key=lambda code: -steepness[code])
    return tuple(_trend(measured.results(data), by_test[code], people[code], levels) for code in found)


def _changes(data: StudyData, measured: Measured, levels: tuple[DoseLevel, ...]) -> Records:
    """Changes in one unit per test, up to the day that the top level has reached: lower ones are followed longer."""
    table, ranks = measured.results(data), {level.id: rank for rank, level in enumerate(levels)}
    rows = Records.of(table, *_DESCRIBING, *_NUMBERS).assign(ROW=np.arange(len(table)))
    rows = rows.take(known(rows.CHG) & rows.SCHEDULED & rows.LEVEL.among(ranks))
    rank, reached = rows.LEVEL.each(ranks.get, "int64"), np.full(len(rows.PARAMCD.values), np.nan)
    np.fmax.at(reached, rows.PARAMCD.codes, only(rank == len(levels) - 1, rows.ADY))
    unit = rows.AVALU.take(rows.PARAMCD.rows_in(rows.PARAMCD))
    value, base, low, high = (
        converted(rows[name], measured.domain, rows.TEST, rows.AVALU, unit) for name in _NUMBERS
    )
    usual = rows.TEST.numbers(lambda test: _NOTABLE_CHANGE.get(test, np.nan))
    changes = rows.select("ROW", "USUBJID", "PARAMCD", "ADY").assign(
        RANK=rank,
        UNIT=unit,
        CHG=value - base,
        NOTABLE=filled(_SHARE_OF_RANGE * (high - filled(low, 0)), usual),
        NORMAL=rows.ANRIND.among(("", "NORMAL")) & ~(rows.ATOXGR > 0),
    )
    return changes.take((reached[rows.PARAMCD.codes] >= rows.ADY) & known(changes.CHG))


def _by_participant(changes: Records) -> Records:
    who = changes.USUBJID.codes
    return Records({name: np.bincount(who, changes[name]) / np.bincount(who) for name in _AVERAGED})


def _steepness(people: Records, top: int) -> float:
    """How far the top level's change is from the lowest's, in notable changes; 0 if it is no trend."""
    ranks, changes = people.RANK, people.CHG
    at_top = ranks == top
    if at_top.sum() < _FEWEST_AT_TOP or at_top.all() or people.NORMAL[at_top].mean() < _MOSTLY:
        return 0
    notable = np.median(people.NOTABLE)
    highest, lowest = np.median(changes[at_top]), np.median(changes[ranks == ranks.min()])
    sign = np.sign(highest)
    moved = min(sign * highest, sign * (highest - lowest))
    if moved < notable:
        return 0
    # A linear rank test: Spearman's correlation has variance 1 / (n − 1) when dose does not matter.
    z = np.corrcoef(pd.Series(ranks).rank(), pd.Series(changes).rank())[0, 1] * np.sqrt(len(people) - 1)
    return float(moved / notable) if sign * z >= _Z else 0


def _trend(
    results: pd.DataFrame, changes: Records, people: Records, levels: tuple[DoseLevel, ...]
) -> DoseTrend:
    medians = {
        int(rank): float(np.median(people.CHG[rank == people.RANK])) for rank in np.unique(people.RANK)
    }
    at_top = results.take(changes.ROW[len(levels) - 1 == changes.RANK])
    return DoseTrend(
        code=at_top.PARAMCD.iloc[0],
        name=at_top.PARAM.iloc[0],
        unit=changes.UNIT.values[0],
        rising=medians[len(levels) - 1] > 0,
        changes=tuple((levels[rank], change) for rank, change in medians.items()),
        last_day=int(changes.ADY.max()),
        participants=tuple(at_top.USUBJID.unique()),
        records=keys_behind(at_top),
    )
