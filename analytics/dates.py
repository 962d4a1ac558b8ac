"""Units of time, and ISO 8601 dates that may be partial, read as the period they could mean."""

import numpy as np
import pandas as pd

from analytics.coded import Column

MINUTE, HOUR, DAY = pd.Timedelta(minutes=1), pd.Timedelta(hours=1), pd.Timedelta(days=1)
DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
# A collected date of at least this many characters names its day.
WHOLE_DATE = len("yyyy-mm-dd")

_LAST_INSTANT, _UNKNOWN = np.timedelta64(1, "s"), np.datetime64("NaT", "us")
_TO_END_OF_DAY = pd.Timedelta(days=1, seconds=-1)
_UNIT_OF_LENGTH = {len("yyyy"): "Y", len("yyyy-mm"): "M", WHOLE_DATE: "D", len("yyyy-mm-ddThh"): "h"}
_WITH_MINUTE = len("yyyy-mm-ddThh:mm")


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
    for size, unit in _UNIT_OF_LENGTH.items():
        chosen = length == size
        latest[chosen] = earliest[chosen].astype(f"datetime64[{unit}]") + 1 - _LAST_INSTANT
    columns = {
        "EARLIEST": earliest,
        "LATEST": latest,
        "DATE": np.where(length >= WHOLE_DATE, earliest.astype("datetime64[D]"), _UNKNOWN),
        "MOMENT": np.where(length >= _WITH_MINUTE, earliest, _UNKNOWN),
    }
    return {name: column.take(dates.codes) for name, column in columns.items()}


def end_of_day(dates: pd.Series) -> pd.Series:
    """The last second of each date's day."""
    return dates.dt.normalize() + _TO_END_OF_DAY
