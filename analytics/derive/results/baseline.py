"""Each participant's baseline of each test, and the change from it."""

import numpy as np
import pandas as pd

from analytics.derive.results.distinct import per_value
from analytics.derive.results.values import in_units
from analytics.sdtm import KEY
from analytics.study.measurements import SeriesSettings, TimePoint

_SPLITS = {"position": "POS", "time_point": "ATPT"}


def with_baseline(table: pd.DataFrame, domain: str, settings: SeriesSettings) -> pd.DataFrame:
    """Adds the baseline columns to `timed` results, and BASEROW: the baseline's row, or -1."""
    series = table.groupby(
        ["USUBJID", "PARAMCD", *(_SPLITS[split] for split in settings.baseline_by)]
    ).ngroup()
    preference = _preference(table, settings.baseline)
    candidates = pd.DataFrame({"SERIES": series, "NUMERIC": table.AVAL.notna(), "PREFERENCE": preference})
    candidates = candidates[table.CAN_BE_BASELINE & table.DONE & (preference > 0)]
    chosen = candidates.sort_values(["NUMERIC", "PREFERENCE"]).drop_duplicates("SERIES", keep="last")
    rows = pd.Series(chosen.index, index=chosen.SERIES).reindex(series, fill_value=-1).to_numpy()
    table = table.assign(BASEROW=rows)
    collected = at_baseline(table, table.AVAL)
    base = in_units(collected, domain, table.TEST, at_baseline(table, table.AVALU), table.AVALU)
    change = (table.AVAL - base).where(table.POSTFL)
    expected = table.POSTFL & table.AVAL.notna()
    return table.assign(
        ABLFL=(rows == table.index) & table.AVAL.notna(),
        BASEKEY=at_baseline(table, table[KEY]),
        BASE=base,
        BASEC=at_baseline(table, table.AVALC),
        BNRIND=at_baseline(table, table.ANRIND),
        BASEULN=at_baseline(table, table.LEAST / table.ANRHI.where(table.ANRHI > 0)),
        CHG=change,
        PCHG=100 * change / base.where(base != 0),
        NOTE=noted(
            table,
            (expected & collected.isna(), "There is no baseline."),
            (expected & collected.notna() & base.isna(), "The baseline is in a unit that does not convert."),
        ),
    )


def at_baseline(table: pd.DataFrame, column: pd.Series) -> pd.Series:
    """For each row, this column's value at its baseline."""
    missing = np.nan if column.dtype == "float64" else ""
    taken = column.array.take(table.BASEROW.to_numpy(), allow_fill=True, fill_value=missing)
    return pd.Series(taken, index=table.index, dtype=column.dtype)


def noted(table: pd.DataFrame, *cases: tuple[pd.Series, str]) -> pd.Series:
    """The NOTE column with the sentences whose condition holds."""
    text = table.NOTE
    for condition, sentence in cases:
        if condition.any():
            text = text.mask(condition, (text[condition] + " " + sentence).str.lstrip())
    return text


def _preference(table: pd.DataFrame, named: tuple[TimePoint, ...]) -> pd.Series:
    """Higher for a time point that is named earlier; 0 for one that may not be baseline."""
    preference = pd.Series(0 if named else 1, index=table.index)
    for rank, point in enumerate(reversed(named), 1):
        matches = _is_called(table.AVISIT, point.visit) & _is_called(table.ATPT, point.time_point)
        preference = preference.mask(matches, rank)
    return preference


def _is_called(names: pd.Series, wanted: str) -> pd.Series:
    return per_value(names, lambda name: not wanted or name.upper().split() == wanted.upper().split(), "bool")
