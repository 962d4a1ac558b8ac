"""Any domain of events or interventions in one shape: medication, procedures, history, deviations."""

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.dates import day_of, periods_of
from analytics.derive.answers import says_no, toxicity_grade
from analytics.derive.domains import prefix
from analytics.derive.participants import of_participants, study_days
from analytics.derive.terms import UNCODED, spelled_alike
from analytics.records import filled, known
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_AS_DELIVERED = ("CAT", "SCAT", "INDC", "DOSE", "DOSU", "DOSFRQ", "ROUTE", "STDTC", "ENDTC")
_SUFFIXES = (
    *_AS_DELIVERED,
    "TERM",
    "TRT",
    "DECOD",
    "CLAS",
    "BODSYS",
    "OCCUR",
    "STAT",
    "TOXGR",
    "ENRTPT",
    "ENRF",
)
_GOES_ON = "ONGOING|AFTER"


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
    rows = data.records(domain, *names).renamed(names)
    rows = rows.take(~rows.OCCUR.where(says_no) & ~rows.STAT.mentions("^NOT DONE$"))
    rows = of_participants(data, rows, "COHORT", "SAFFL", "TRTSDT", "TRTSDTM", "EOSDT")
    start, end = periods_of(rows.STDTC), periods_of(rows.ENDTC)
    first_dose = filled(rows.TRTSDTM, rows.TRTSDT)
    # A procedure without an end is over on its day; a medicine or an illness without one may go on.
    latest = filled(end.LATEST, start.LATEST) if domain == "pr" else end.LATEST
    ended_before = (latest < first_dose) | ~known(latest) & rows.ENRF.mentions("^BEFORE$")
    began_before = np.where(known(start.MOMENT), first_dose, rows.TRTSDT) > start.EARLIEST
    reported = rows.TERM.otherwise(rows.TRT).otherwise(rows.DECOD)
    table = rows.select(KEY, "USUBJID", "COHORT", *_AS_DELIVERED).assign(
        REPORTED=reported,
        TERM=spelled_alike(_coded(rows.DECOD).otherwise(reported)).replaced({"": "Not named"}),
        CLASS=spelled_alike(_coded(rows.CLAS).otherwise(rows.BODSYS)).replaced({"": UNCODED}),
        GRADE=rows.TOXGR.numbers(toxicity_grade),
        ASTDT=start.DATE,
        AENDT=end.DATE,
        ASTDY=study_days(data, start.DATE, rows.TRTSDT),
        EARLIEST=start.EARLIEST,
        LATEST=latest,
        ONGOING=~known(end.LATEST) & (rows.ENRTPT.mentions(_GOES_ON) | rows.ENRF.mentions(_GOES_ON)),
        PRIOR=~rows.SAFFL | began_before | ended_before | ~known(start.EARLIEST),
        CONCOMITANT=rows.SAFFL & ~ended_before & ~(day_of(start.EARLIEST) > rows.EOSDT),
    )
    return table.sorted_by(table.USUBJID, known(table.EARLIEST), table.EARLIEST).frame()


def _coded(terms: Column) -> Column:
    return terms.overwritten(terms.mentions("^UNCODED$"), "")


@derived
def medication_and_procedures(data: StudyData) -> pd.DataFrame:
    """The `occurrences` of CM and PR: whatever was given beside the study treatment."""
    return pd.concat([occurrences(data, "cm"), occurrences(data, "pr")], ignore_index=True)


def is_premedication(taken: pd.DataFrame) -> pd.Series:
    return taken.CAT.str.contains("PRE-?MED|PRE-?DOSE", case=False)
