"""Shifts against the reference range. A participant without a known category has "" there."""

import pandas as pd

from analytics.sdtm import KEY

LOW_AND_HIGH = "LOW AND HIGH"


def range_shifts(results: pd.DataFrame) -> pd.DataFrame:
    """For one test's results, each participant's category at baseline (FROM) and the worst after it (TO).

    RECORDS are the baseline and the results that decide TO.
    """
    used = results[results.POSTFL | (results[KEY] == results.BASEKEY)]
    shifts = []
    for participant, own in used[["USUBJID", "POSTFL", "ANRIND", "BNRIND", KEY]].groupby("USUBJID"):
        seen = set(own.ANRIND[own.POSTFL]) or {""}
        worst = seen & {"LOW", "HIGH"} or seen & {"ABNORMAL"} or seen & {""} or seen
        records = tuple(own[KEY][~own.POSTFL | own.ANRIND.isin(worst)])
        shifts.append(
            (participant, own.BNRIND.iloc[0], LOW_AND_HIGH if len(worst) > 1 else min(worst), records)
        )
    return pd.DataFrame(shifts, columns=["USUBJID", "FROM", "TO", "RECORDS"])


def consecutive_shifts(visits: pd.DataFrame) -> pd.DataFrame:
    """For one test `by_visit`, the step from each participant's previous time point to this POINT."""
    previous = visits.groupby("USUBJID")[["ANRIND", KEY]].shift()
    steps = visits[["USUBJID", "POINT"]].assign(
        FROM=previous.ANRIND.fillna(""),
        TO=visits.ANRIND,
        RECORDS=[
            tuple(filter(None, keys)) for keys in zip(previous[KEY].fillna(""), visits[KEY], strict=True)
        ],
    )
    return steps[visits.POSTFL]
