"""Who received placebo. Only a reader who may see the allocation has the columns that say so."""

from dataclasses import dataclass

import pandas as pd

from analytics.derive.doses import doses
from analytics.derive.participants import dosed
from analytics.rows import each_row
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived
from analytics.wording import as_collected, quantity

ACTIVE, PLACEBO, UNKNOWN = "active", "placebo", "unknown"
_PLACEBO_WORDS = r"(?i)\b(?:placebo|pbo)\b"

# The doses and arms of a blinded study often read "Drug or placebo", which settles nothing.
_MASKED = r"(?i)blind|\bor\b|/\s*(?:placebo|pbo)|(?:placebo|pbo)\s*/"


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
    masked = given.EXTRT.str.contains(_MASKED)
    placebo = given.EXTRT.str.contains(_PLACEBO_WORDS) & ~masked
    active = (given.EXDOSE > 0) & ~placebo & ~masked
    arms = data.table("dm", "ACTARM", "ARM").set_index("USUBJID").reindex(who)
    arm = arms.ACTARM.where(arms.ACTARM != "", arms.ARM)
    arm = arm.mask(arm.str.contains(_MASKED), "")
    return pd.Series(UNKNOWN, index=who, dtype="str").case_when(
        [
            (who.isin(given.USUBJID[active]), ACTIVE),
            (who.isin(given.USUBJID[placebo]) | arm.str.contains(_PLACEBO_WORDS), PLACEBO),
            (arm != "", ACTIVE),
        ]
    )


@dataclass(frozen=True)
class Treatment:
    """One participant's allocation in words. Each of the `doses` is its date, treatment and amount."""

    participant: str
    received: str
    planned: str
    actual: str
    doses: tuple[tuple[str, str, str], ...]


def treatment_of(data: StudyData, participant: str) -> Treatment:
    arms = data.table("dm", "ARM", "ACTARM").set_index("USUBJID").reindex([participant]).fillna("").iloc[0]
    records = data.table("ex", "EXSTDTC", "EXTRT", "EXDOSE", "EXDOSU")
    given = records[(participant == records.USUBJID) & records[KEY].isin(doses(data)[KEY])]
    listed = tuple(
        (as_collected(row.EXSTDTC), row.EXTRT, quantity(row.EXDOSE, row.EXDOSU))
        for row in each_row(given.sort_values("EXSTDTC"))
    )
    everyone = allocation(data)
    # A masked transfer can record "Study drug, 10 mg" for all. Care may hang on this answer, so it is not guessed.
    masked = PLACEBO not in set(everyone) and any(cohort.placebo != 0 for cohort in data.study.cohorts)
    return Treatment(
        participant, UNKNOWN if masked else everyone.get(participant, UNKNOWN), arms.ARM, arms.ACTARM, listed
    )
