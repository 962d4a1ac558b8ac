"""ISO 8601 dates that may be partial, read as the period they could mean."""

import pandas as pd

_LAST_INSTANT = pd.Timedelta(seconds=1)
_TO_END_OF_DAY = pd.Timedelta(days=1) - _LAST_INSTANT
_YEAR, _MONTH, _DAY, _HOUR, _MINUTE = (
    len(form) for form in ("yyyy", "yyyy-mm", "yyyy-mm-dd", "yyyy-mm-ddThh", "yyyy-mm-ddThh:mm")
)


def periods(dates: pd.Series) -> pd.DataFrame:
    """What each --DTC value could mean, on the same index.

    EARLIEST, LATEST  the first and last second of the period; NaT if the value is empty
    DATE              midnight of the day; NaT unless the day is known
    MOMENT            date and time; NaT unless hour and minute are known
    """
    codes, distinct = pd.factorize(dates.fillna(""))
    text = pd.Series(distinct, dtype="str")
    length = text.str.len()
    earliest = pd.to_datetime(text, format="ISO8601", errors="coerce").astype("datetime64[us]")
    latest = earliest.copy()
    for size, step in (
        (_YEAR, pd.offsets.YearBegin()),
        (_MONTH, pd.offsets.MonthBegin()),
        (_DAY, pd.Timedelta(days=1)),
        (_HOUR, pd.Timedelta(hours=1)),
    ):
        chosen = length == size
        if chosen.any():
            latest[chosen] = earliest[chosen] + step - _LAST_INSTANT
    table = pd.DataFrame(
        {
            "EARLIEST": earliest,
            "LATEST": latest,
            "DATE": earliest.dt.normalize().where(length >= _DAY),
            "MOMENT": earliest.where(length >= _MINUTE),
        }
    )
    return table.take(codes).set_axis(dates.index)


def end_of_day(dates: pd.Series) -> pd.Series:
    """The last second of each date's day."""
    return dates.dt.normalize() + _TO_END_OF_DAY
