"""Who belongs to each analysis set, and why anyone does not."""

import pandas as pd

from analytics.derive.doses import dosing_records
from analytics.derive.measured import CORE
from analytics.derive.occurrences import medication_and_procedures, occurrences
from analytics.derive.participants import participants
from analytics.derive.terms import mention
from analytics.study_data import StudyData, derived

ENROLLED, SAFETY, FULL, PER_PROTOCOL = "Enrolled", "Safety", "Full analysis", "Per protocol"
MAJOR, MINOR, UNCLASSIFIED = "Major", "Minor", "Not classified"


@derived
def deviations(data: StudyData) -> pd.DataFrame:
    """The `occurrences` of DV, each with its IMPORTANCE: MAJOR, MINOR or UNCLASSIFIED."""
    records = occurrences(data, "dv")
    category = (records.CAT + " " + records.SCAT).str.upper()
    importance = (
        pd.Series(UNCLASSIFIED, records.index, "str")
        .mask(category.str.contains("MAJOR|IMPORTANT|CRITICAL|SIGNIFICANT"), MAJOR)
        .mask(
            category.str.contains("MINOR|(?:NO[NT]|UN|IN)[- ]?(?:MAJOR|IMPORTANT|CRITICAL|SIGNIFICANT)"),
            MINOR,
        )
    )
    return records.assign(IMPORTANCE=importance)


@derived
def prior_therapy(data: StudyData) -> pd.DataFrame:
    """The medication and procedures from before the first dose whose category marks them as therapy."""
    records = medication_and_procedures(data)
    return records[records.PRIOR & mention(records.CAT, data.study.participants.prior_therapy)]


@derived
def analysis_sets(data: StudyData) -> pd.DataFrame:
    """One row per participant and SET: KEY, USUBJID, COHORT, and the REASON for exclusion, "" if they are in.

    A set that this cut has no data to decide is left out.
    """
    everyone = participants(data)
    ds, records = occurrences(data, "ds"), dosing_records(data)
    randomised = ds.USUBJID[
        ds.TERM.str.contains("^(?:(?:subject|participant) )?(?:randomi[sz]ed|enrolled)", case=False)
    ]
    enrolled = everyone.USUBJID.isin(randomised) | everyone.USUBJID.isin(records.USUBJID[records.GIVEN])
    included = pd.Series("", everyone.index, "str")
    safety = included.mask(~everyone.SAFFL, "Received no study treatment")
    reasons = {ENROLLED: included.mask(~enrolled, "Not randomised or treated"), SAFETY: safety}
    last_day = everyone.USUBJID.map(_last_result_day(data)).astype("float64")
    if any(map(data.has, CORE)):
        reasons[FULL] = safety.mask(everyone.SAFFL & last_day.isna(), "No result after the first dose")
    if data.has("dv"):
        major = deviations(data)[deviations(data).IMPORTANCE == MAJOR]
        needed = data.study.participants.per_protocol_day
        followed = (
            safety
            if needed is None
            else safety.mask(everyone.SAFFL & ~(last_day >= needed), f"No result on or after day {needed}")
        )
        reasons[PER_PROTOCOL] = followed.mask(
            everyone.SAFFL & everyone.USUBJID.isin(major.USUBJID), "Major protocol deviation"
        )
    people = everyone[["KEY", "USUBJID", "COHORT"]]
    return pd.concat(
        [people.assign(SET=name, REASON=why) for name, why in reasons.items()], ignore_index=True
    )


def _last_result_day(data: StudyData) -> pd.Series:
    tables = (measured.results(data) for measured in CORE.values())
    days = pd.concat([table.loc[table.POSTFL & table.DONE, ["USUBJID", "ADY"]] for table in tables])
    return days.groupby("USUBJID").ADY.max()


def is_of_pandemic(records: pd.DataFrame) -> pd.Series:
    """Which `deviations` name COVID-19 in their words or categories."""
    words = records.REPORTED + " " + records.TERM + " " + records.CAT + " " + records.SCAT
    return mention(words, ("COVID", "SARS-CoV", "pandemic"))
