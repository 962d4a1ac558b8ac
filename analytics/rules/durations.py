"""How long a condition lasted, when it is spread over several records and their times are not exact."""

import pandas as pd

from analytics.dates import DAY, HOUR


def shortest(records: pd.DataFrame, slack: pd.Timedelta) -> pd.DataFrame:
    """DAYS and HOURS that each record's run lasted at least."""
    runs = _runs(records, slack)
    start, end = runs.BEGINS_BY.transform("min"), runs.ENDS_AFTER.transform("max")
    days = (end.dt.normalize() - start.dt.normalize()) / DAY + 1
    return pd.DataFrame({"DAYS": days.clip(lower=1), "HOURS": ((end - start) / HOUR).clip(lower=0)})


def longest(records: pd.DataFrame, slack: pd.Timedelta) -> pd.DataFrame:
    """DAYS and HOURS that each record's run can have lasted, or may yet last."""
    runs = _runs(records, slack)
    start = runs.BEGINS.transform("min")
    days = (runs.LAST_DAY.transform("max") - start.dt.normalize()) / DAY + 1
    return pd.DataFrame({"DAYS": days, "HOURS": (runs.ENDS.transform("max") - start) / HOUR})


def by_day(events: pd.DataFrame) -> pd.DataFrame:
    """Without their times, so that rows of one term join unless a whole calendar day lies between them."""
    return events.assign(
        SERIES=events.USUBJID + "|" + events.TERM,
        BEGINS=events.BEGINS.dt.normalize(),
        ENDS=events.LAST_DAY + DAY,
    )


def _runs(records: pd.DataFrame, slack: pd.Timedelta) -> pd.api.typing.DataFrameGroupBy:
    """Records of one series that follow each other with no more than `slack` between them."""
    ordered = records.sort_values(["SERIES", "BEGINS", "ENDS"])
    reached = ordered.groupby("SERIES").ENDS.cummax().groupby(ordered.SERIES).shift()
    continues = reached + slack >= ordered.BEGINS
    return ordered.groupby((~continues).cumsum())
