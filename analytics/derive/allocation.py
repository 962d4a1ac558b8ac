"""Who received placebo. Only a reader who may see the allocation has the columns that say so."""

import pandas as pd

from analytics.derive.doses import doses
from analytics.derive.participants import dosed
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

ACTIVE, PLACEBO, UNKNOWN = "active", "placebo", "unknown"
_PLACEBO_WORDS = r"(?i)\b(?:placebo|pbo)\b"


@derived
def allocation(data: StudyData) -> pd.Series:
    """ACTIVE, PLACEBO or UNKNOWN for each dosed participant, by USUBJID.

    What was given outranks what was planned: one dose of the study drug makes a participant active.
    """
    who = pd.Index(dosed(data).USUBJID)
    if data.blinded:
        return pd.Series(UNKNOWN, index=who, dtype="str")
    given = data.table("ex", "EXTRT", "EXDOSE")
    given = given[given[KEY].isin(doses(data)[KEY])]
    # Dosing records of a blinded study often read "Drug or placebo", which settles nothing.
    masked = given.EXTRT.str.contains(r"(?i)blind|\bor\b|/\s*(?:placebo|pbo)|(?:placebo|pbo)\s*/")
    placebo = given.EXTRT.str.contains(_PLACEBO_WORDS) & ~masked
    active = (given.EXDOSE > 0) & ~placebo & ~masked
    arms = data.table("dm", "ACTARM", "ARM").set_index("USUBJID").reindex(who)
    arm = arms.ACTARM.where(arms.ACTARM != "", arms.ARM)
    return pd.Series(UNKNOWN, index=who, dtype="str").case_when(
        [
            (who.isin(given.USUBJID[active]), ACTIVE),
            (who.isin(given.USUBJID[placebo]) | arm.str.contains(_PLACEBO_WORDS), PLACEBO),
            ((arm != "") & ~arm.str.contains("(?i)blind"), ACTIVE),
        ]
    )
