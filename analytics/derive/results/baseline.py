"""Each participant's baseline of each test, and the change from it."""

from typing import Any

import numpy as np

from analytics.coded import Column, groups
from analytics.derive.notes import extended
from analytics.derive.results.values import converted
from analytics.records import Records, at, known, only
from analytics.study.measurements import SeriesSettings, TimePoint

_SPLITS = {"position": "POS", "time_point": "ATPT"}


@np.errstate(all="ignore")
def with_baseline(table: Records, domain: str, settings: SeriesSettings) -> Records:
    """Adds the baseline columns to `timed` results, and BASEROW: the baseline's row, or -1."""
    table = table.assign(BASEROW=_baseline_rows(table, settings))
    collected = at_baseline(table, table.AVAL)
    base = converted(collected, domain, table.TEST, at_baseline(table, table.AVALU), table.AVALU)
    change = only(table.POSTFL, table.AVAL - base)
    expected = table.POSTFL & known(table.AVAL)
    return table.assign(
        ABLFL=(np.arange(len(table)) == table.BASEROW) & known(table.AVAL),
        BASEKEY=at_baseline(table, table.KEY),
        BASE=base,
        BASEC=at_baseline(table, table.AVALC),
        BNRIND=at_baseline(table, table.ANRIND),
        BASEULN=at_baseline(table, table.LEAST / only(table.ANRHI > 0, table.ANRHI)),
        CHG=change,
        PCHG=100 * change / only(base != 0, base),
        NOTE=noted(
            table,
            (expected & (table.BASEROW < 0), "There is no baseline."),
            (expected & (table.BASEROW >= 0) & ~known(collected), "The baseline is not a number."),
            (expected & known(collected) & ~known(base), "The baseline is in a unit that does not convert."),
        ),
    )


def at_baseline(table: Records, column: Any) -> Any:
    """For each row, this column's text or number at its baseline."""
    return at(column, table.BASEROW)


def noted(table: Records, *cases: tuple[np.ndarray, str]) -> Column:
    """The NOTE column with the sentences whose condition holds."""
    return extended(table.NOTE, *cases)


def _baseline_rows(table: Records, settings: SeriesSettings) -> np.ndarray:
    """Of a series' candidates, a number before a word, then the preferred time point, then the last."""
    series = groups(table.USUBJID, table.PARAMCD, *(table[_SPLITS[split]] for split in settings.baseline_by))
    preference = _preference(table, settings.baseline)
    candidates = np.flatnonzero(table.CAN_BE_BASELINE & table.DONE & (preference > 0))
    best_last = candidates[np.lexsort((preference[candidates], known(table.AVAL[candidates])))]
    chosen = np.full(len(table), -1)
    chosen[series[best_last]] = best_last
    return chosen[series]


def _preference(table: Records, named: tuple[TimePoint, ...]) -> np.ndarray:
    """Higher for a time point that is named earlier; 0 for one that may not be baseline."""
    preference = np.full(len(table), 0 if named else 1)
    for rank, point in enumerate(reversed(named), 1):
        preference[_is_called(table.AVISIT, point.visit) & _is_called(table.ATPT, point.time_point)] = rank
    return preference


def _is_called(names: Column, wanted: str) -> np.ndarray:
    return names.where(lambda name: not wanted or name.upper().split() == wanted.upper().split())
