"""ISO 8601 dates that may be partial, read as the period they could mean."""

import numpy as np
import pandas as pd

from analytics.coded import Column

_LAST_INSTANT, _UNKNOWN = np.timedelta64(1, "s"), np.datetime64("NaT", "us")
_TO_END_OF_DAY = pd.Timedelta(days=1, seconds=-1)
_YEAR, _MONTH, _DAY, _HOUR, _MINUTE = (
    len(form) for form in ("yyyy", "yyyy-mm", "yyyy-mm-dd", "yyyy-mm-ddThh", "yyyy-mm-ddThh:mm")
)


def periods(dates: pd.Series) -> pd.DataFrame:
    """What each --DTC value could mean, on the same index.

    EARLIEST, LATEST  the first and last second of the period; NaT if the value is empty
    DATE              midnight of the day; NaT unless the day is known
    MOMENT            date and time; NaT unless hour and minute are known
    """
    return pd.DataFrame(period_columns(Column.of_series(dates)), dates.index, copy=False)


def period_columns(dates: Column) -> dict[str, np.ndarray]:
    length = np.array([len(text) for text in dates.values], dtype="int64")
    parsed = pd.to_datetime(np.array(dates.values, object), format="ISO8601", errors="coerce", cache=False)
    earliest = parsed.to_numpy("datetime64[us]")
    latest = earliest.copy()
    for size, unit in ((_YEAR, "Y"), (_MONTH, "M"), (_DAY, "D"), (_HOUR, "h")):
        chosen = length == size
        latest[chosen] = earliest[chosen].astype(f"datetime64[{unit}]") + 1 - _LAST_INSTANT
    columns = {
        "EARLIEST": earliest,
        "LATEST": latest,
        "DATE": np.where(length >= _DAY, earliest.astype("datetime64[D]"), _UNKNOWN),
        "MOMENT": np.where(length >= _MINUTE, earliest, _UNKNOWN),
    }
    return {name: column.take(dates.codes) for name, column in columns.items()}


def end_of_day(dates: pd.Series) -> pd.Series:
    """The last second of each date's day."""
    return dates.dt.normalize() + _TO_END_OF_DAY
