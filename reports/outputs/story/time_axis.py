"""Where a record lies on a participant's time axis: in study days, or in hours from a dose."""

from dataclasses import dataclass

import pandas as pd

from analytics.dates import DAY, HOUR, MINUTE

_ALMOST_A_DAY = DAY - MINUTE


@dataclass(frozen=True)
class TimeAxis:
    """It shows `start` to `end`, and counts from `origin`: the first dose or, `in_hours`, the chosen one."""

    title: str
    origin: pd.Timestamp
    start: pd.Timestamp
    end: pd.Timestamp
    first_day: int
    in_hours: bool = False

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self.place(pd.Series([self.start, self.end]))
        margin = (high - low) / 50
        return low - margin, high + margin

    @property
    def at_origin(self) -> float:
        return self.place(pd.Series([self.origin]))[0]

    def place(self, moments: pd.Series) -> tuple[float, ...]:
        """Day 8 runs from 8 to 9. A study that starts on day 1 has nothing between 0 and 1."""
        shown = moments.clip(self.start, self.end)
        if self.in_hours:
            return tuple((shown - self.origin) / HOUR)
        elapsed = (shown - self.origin.normalize()) / DAY
        return tuple(elapsed + self.first_day * (elapsed >= 0))

    def shows(self, first: pd.Series, last: pd.Series) -> pd.Series:
        return (first <= self.end) & (last >= self.start)

    def moments(self, days: pd.Series, times: pd.Series, after_dose: pd.Series) -> pd.Series:
        """Without a time, a result stands at the start of its day; among hours it has no place."""
        if self.in_hours:
            return times
        return times.fillna(days.mask(after_dose & (days < self.origin), self.origin))


def through(days: pd.Series, times: pd.Series) -> pd.Series:
    """When something ended: at its time, else with its day."""
    return times.fillna(days + _ALMOST_A_DAY)
