"""Units of time, and ISO 8601 dates that may be partial, read as the period they could mean."""

from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.records import Records

MINUTE, HOUR, DAY = pd.Timedelta(minutes=1), pd.Timedelta(hours=1), pd.Timedelta(days=1)
DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
# A collected date of at least this many characters names its day.
WHOLE_DATE = len("yyyy-mm-dd")

_LAST_INSTANT, _UNKNOWN = np.timedelta64(1, "s"), np.datetime64("NaT", "us")
_DAY = np.timedelta64(1, "D")
_UNIT_OF_LENGTH = {len("yyyy"): "Y", len("yyyy-mm"): "M", WHOLE_DATE: "D", len("yyyy-mm-ddThh"): "h"}
_WITH_MINUTE = len("yyyy-mm-ddThh:mm")


def periods(dates: pd.Series) -> pd.DataFrame:
    """What each --DTC value could mean, on the same index.

    EARLIEST, LATEST  the first and last second of the period; NaT if the value is empty
    DATE              midnight of the day; NaT unless the day is known
    MOMENT            date and time; NaT unless hour and minute are known
    """
    return pd.DataFrame(periods_of(Column.of_series(dates)).columns, dates.index, copy=False)


def periods_of(dates: Column) -> Records:
    """`periods`, for records that are being derived."""
    length = np.array([len(text) for text in dates.values], dtype="int64")
    parsed = pd.to_datetime(np.array(dates.values, object), format="ISO8601", errors="coerce", cache=False)
    earliest = parsed.to_numpy("datetime64[us]")
    latest = earliest.copy()
    for size, unit in _UNIT_OF_LENGTH.items():
        chosen = length == size
        following = earliest[chosen].astype(f"datetime64[{unit}]") + np.ones(1, f"timedelta64[{unit}]")
        latest[chosen] = following - _LAST_INSTANT
    columns = {
        "EARLIEST": earliest,
        "LATEST": latest,
        "DATE": np.where(length >= WHOLE_DATE, earliest.astype("datetime64[D]"), _UNKNOWN),
        "MOMENT": np.where(length >= _WITH_MINUTE, earliest, _UNKNOWN),
    }
    return Records(columns).take(dates.codes.astype("intp"))


def day_of(times: Any) -> Any:
    """Midnight before each time of an array, or before one `datetime`."""
    return np.asarray(times, "datetime64[us]").astype("datetime64[D]").astype("datetime64[us]")


def end_of_day(dates: Any) -> Any:
    """The last second of each day, in an array or a series of midnights."""
    return dates + (_DAY - _LAST_INSTANT)


def days_between(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    """In calendar days; NaN where either is unknown."""
    return (day_of(later) - day_of(earlier)) / _DAY


def hours_later(moment: datetime, hours: float, zone: str) -> datetime:
    """What the wall clock of this time zone shows after so many hours, even if it was changed meanwhile."""
    return (_in_utc(moment, zone) + timedelta(hours=hours)).astimezone(ZoneInfo(zone)).replace(tzinfo=None)


def hours_between(earlier: datetime, later: datetime, zone: str) -> float:
    return (_in_utc(later, zone) - _in_utc(earlier, zone)) / timedelta(hours=1)


def _in_utc(moment: datetime, zone: str) -> datetime:
    return datetime.combine(moment.date(), moment.time(), ZoneInfo(zone)).astimezone(UTC)


def latest_by(names: Column, times: np.ndarray) -> np.ndarray:
    """For each distinct name, in the order of `values`, the latest of its times; NaT if it has none."""
    latest = np.full(len(names.values), _UNKNOWN)
    np.maximum.at(latest.view("int64"), names.codes, times.view("int64"))  # as a number, NaT is the lowest
    return latest
