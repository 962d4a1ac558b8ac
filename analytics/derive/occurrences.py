"""Any domain of events or interventions in one shape: medication, procedures, history, deviations."""

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import first_given, is_no, toxicity_grade
from analytics.derive.domains import prefix
from analytics.derive.participants import study_day, with_participant
from analytics.derive.terms import UNCODED, one_spelling
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_SUFFIXES = (
    *("TERM", "TRT", "DECOD", "CAT", "SCAT", "CLAS", "BODSYS", "INDC", "OCCUR", "STAT", "TOXGR"),
    *("DOSE", "DOSU", "DOSFRQ", "ROUTE", "STDTC", "ENDTC", "ENRTPT", "ENRF"),
)


@derived
def occurrences(data: StudyData, domain: str) -> pd.DataFrame:
    """One row per record of something that did occur, by participant and start.

    KEY, USUBJID, COHORT, and without their prefix CAT, SCAT, INDC, DOSE, DOSU, DOSFRQ, ROUTE, STDTC, ENDTC
    REPORTED, TERM, CLASS   as written; coded, else as written; the drug or organ class
    GRADE                   NaN if it has none
    ASTDT, AENDT            NaT unless the day is known; ASTDY is the study day
    EARLIEST, LATEST        the widest period that the dates allow; NaT for no limit
    ONGOING                 reported as going on
    PRIOR, CONCOMITANT      may have been present before the first dose; at or after it. One can be both
    """
    names = {prefix(domain) + suffix: suffix for suffix in _SUFFIXES}
    rows = data.table(domain, *names).rename(columns=names)
    rows = rows[~is_no(rows.OCCUR) & (rows.STAT.str.upper() != "NOT DONE")]
    rows = with_participant(data, rows, "COHORT", "SAFFL", "TRTSDT", "TRTSDTM", "EOSDT")
    start, end = periods(rows.STDTC), periods(rows.ENDTC)
    first_dose = rows.TRTSDTM.fillna(rows.TRTSDT)
    timing = (rows.ENRTPT + rows.ENRF).str.upper()
    # A procedure without an end is over on its day; a medicine or an illness without one may go on.
    latest = end.LATEST.fillna(start.LATEST) if domain == "pr" else end.LATEST
    ended_before = (latest < first_dose) | (latest.isna() & (rows.ENRF.str.upper() == "BEFORE"))
    began_before = first_dose.where(start.MOMENT.notna(), rows.TRTSDT) > start.EARLIEST
    reported = first_given(rows.TERM, rows.TRT, rows.DECOD)
    coded = rows.DECOD.mask(rows.DECOD.str.upper() == "UNCODED", "")
    drug_class = rows.CLAS.mask(rows.CLAS.str.upper() == "UNCODED", "")
    kept = [
        KEY,
        "USUBJID",
        "COHORT",
        "CAT",
        "SCAT",
        "INDC",
        "DOSE",
        "DOSU",
        "DOSFRQ",
        "ROUTE",
        "STDTC",
        "ENDTC",
    ]
    table = rows[kept].assign(
        REPORTED=reported,
        TERM=one_spelling(first_given(coded, reported)).replace("", "Not named"),
        CLASS=one_spelling(first_given(drug_class, rows.BODSYS)).replace("", UNCODED),
        GRADE=toxicity_grade(rows.TOXGR),
        ASTDT=start.DATE,
        AENDT=end.DATE,
        ASTDY=study_day(data, start.DATE, rows.TRTSDT),
        EARLIEST=start.EARLIEST,
        LATEST=latest,
        ONGOING=end.LATEST.isna() & timing.str.contains("ONGOING|AFTER"),
        PRIOR=~rows.SAFFL | began_before | ended_before | start.EARLIEST.isna(),
        CONCOMITANT=rows.SAFFL & ~ended_before & ~(start.EARLIEST.dt.normalize() > rows.EOSDT),
    )
    return table.sort_values(["USUBJID", "EARLIEST"], kind="stable", na_position="first", ignore_index=True)


@derived
def medication_and_procedures(data: StudyData) -> pd.DataFrame:
    """The `occurrences` of CM and PR: whatever was given beside the study treatment."""
    return pd.concat([occurrences(data, "cm"), occurrences(data, "pr")], ignore_index=True)


def is_premedication(taken: pd.DataFrame) -> pd.Series:
    return taken.CAT.str.contains("PRE-?MED|PRE-?DOSE", case=False)
