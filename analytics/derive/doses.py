"""Dosing records, with background treatment kept apart from the study treatment."""

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import is_no
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.terms import mention
from analytics.study_data import StudyData, derived

_COLLECTED = (
    *("EXTRT", "EXCAT", "EXDOSE", "EXDOSU", "EXDOSFRQ", "EXROUTE", "EXADJ", "EXOCCUR"),
    *("EXSTDTC", "EXENDTC", "VISIT"),
)


@derived
def dosing_records(data: StudyData) -> pd.DataFrame:
    """One row per EX record, in order of time. A blinded reader has no treatment, dose or unit.

    Beside the collected columns: GIVEN, BACKGROUND, ASTDT, ASTDTM (NaT without a time), AENDT, AENDTM,
    and OPEN for a record without an end, which runs to discontinuation or the cut-off.
    """
    ex = data.table("ex", *_COLLECTED)
    start, end = periods(ex.EXSTDTC), periods(ex.EXENDTC)
    first_day = start.EARLIEST.dt.normalize()
    is_open = end.LATEST.isna() & (ex.EXDOSFRQ.str.upper() != "ONCE")
    last_day = end.LATEST.dt.normalize().fillna(
        _stopped(data, ex.USUBJID, first_day).where(is_open, first_day)
    )
    table = ex.assign(
        GIVEN=~is_no(ex.EXOCCUR) & ~_is_withheld(data, ex),
        BACKGROUND=_is_background(data, ex),
        ASTDT=first_day,
        ASTDTM=start.MOMENT,
        AENDT=last_day.clip(upper=pd.Timestamp(data.cutoff).normalize()),
        AENDTM=end.MOMENT,
        OPEN=is_open,
    )
    return table.loc[start.EARLIEST.sort_values(kind="stable").index]


@derived
def doses(data: StudyData) -> pd.DataFrame:
    """The `dosing_records` of study treatment that was given. Placebo counts."""
    records = dosing_records(data)
    return records[records.GIVEN & ~records.BACKGROUND]


def _is_withheld(data: StudyData, ex: pd.DataFrame) -> pd.Series:
    """A dose of 0 among real doses of the same treatment. In a blinded study no date may depend on a dose."""
    if data.study.blinded:
        return pd.Series(False, index=ex.index)
    return (ex.EXDOSE == 0) & (ex.EXDOSE.groupby([ex.USUBJID, ex.EXTRT]).transform("max") > 0)


def _is_background(data: StudyData, ex: pd.DataFrame) -> pd.Series:
    # In a blinded study no reader's first dose may depend on the treatment's name: it would show the arm.
    text = ex.EXCAT if data.study.blinded else ex.EXCAT + " " + ex.EXTRT
    return mention(text, data.study.exposure.background)


def _stopped(data: StudyData, participants: pd.Series, starts: pd.Series) -> pd.Series:
    """For each record, the first discontinuation or death on or after its start, else the cut-off."""
    ends = pd.concat([dispositions(data), deaths(data)])[["USUBJID", "DATE"]]
    pairs = pd.DataFrame({"USUBJID": participants, "START": starts, "ROW": starts.index}).merge(ends)
    stopped = pairs[pairs.DATE >= pairs.START].groupby("ROW").DATE.min()
    return stopped.reindex(starts.index).fillna(pd.Timestamp(data.cutoff).normalize())
