"""How far each participant has come, from screening to the end of the study."""

import pandas as pd

from analytics.derive.analysis_sets import ENROLLED, analysis_sets
from analytics.derive.disposition import dispositions
from analytics.derive.participants import participants
from analytics.study_data import StudyData, derived


@derived
def progress(data: StudyData) -> pd.DataFrame:
    """The `participants`, with these columns.

    ENDED, COMPLETED  their time in the study is over; it ended as planned
    ENDKEY            the record that ended it, else their own KEY
    DAYS              from the first dose to the end of the study or the cut-off, counting both days
    """
    everyone, ended = participants(data), dispositions(data)
    last_records = ended[ended.ENDS_STUDY].groupby("USUBJID").KEY.last()
    until = everyone.EOSDT.fillna(pd.Timestamp(data.cutoff).normalize())
    return everyone.assign(
        ENDED=(everyone.EOSREAS != "") | everyone.EOSDT.notna(),
        COMPLETED=everyone.EOSREAS.str.contains("^(?:STUDY |PROTOCOL )?COMPLETE"),
        ENDKEY=everyone.USUBJID.map(last_records).astype("str").fillna(everyone.KEY),
        DAYS=((until - everyone.TRTSDT).dt.days + 1).astype("float64"),
    )


def enrolled(data: StudyData) -> pd.Series:
    """The USUBJIDs of the enrolled set."""
    sets = analysis_sets(data)
    return sets.USUBJID[(sets.SET == ENROLLED) & (sets.REASON == "")]
