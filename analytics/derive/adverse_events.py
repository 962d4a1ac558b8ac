"""One row per adverse event record: when it began, how bad it was and whether it emerged on treatment."""

import pandas as pd

from analytics.dates import WHOLE_DATE
from analytics.derive.answers import first_given, is_fatal, is_no, is_yes, toxicity_grade
from analytics.derive.causality import read_causality
from analytics.derive.event_timing import episodes, event_timing
from analytics.derive.notes import notes
from analytics.derive.participants import study_day, with_participant
from analytics.derive.terms import UNCODED, one_spelling
from analytics.study.events import AdverseEventSettings
from analytics.study_data import StudyData, derived

SERIOUSNESS_CRITERIA = {
    "AESDTH": "death",
    "AESLIFE": "threat to life",
    "AESHOSP": "hospitalisation",
    "AESDISAB": "disability",
    "AESCONG": "congenital anomaly",
    "AESMIE": "medical importance",
}
_SEVERITIES = {"MILD": 1, "MODERATE": 2, "SEVERE": 3, "LIFE THREATENING": 4, "FATAL": 5, "DEATH": 5}
COLLECTED = (
    *("AESEQ", "AETERM", "AEDECOD", "AEBODSYS", "AESOC", "AECAT", "AESTDTC", "AEENDTC", "AETOXGR", "AESEV"),
    *("AEREL", "AESER", "AEOUT", "AEACN", "AEACNOTH", "AECONTRT", "AEDLT", "AETRTEM", *SERIOUSNESS_CRITERIA),
)
_OF_PARTICIPANT = ("COHORT", "LEVEL", "SAFFL", "TRTSDT", "TRTSDTM", "TRTEDT", "EOSDT", "DTHDT")


@derived
def adverse_events(data: StudyData) -> pd.DataFrame:
    """One row per AE record, by participant and onset. Beside the collected columns:

    TERM, SOC        the coded term, else the reported one; its organ class, else `UNCODED`
    ASTDT, AENDT     first and last day, completed as the study says; ASTDY is the study day
    ASTDTM, AENDTM   NaT without a time
    ONSET            the earliest moment at which it can have begun, or emerged if it may follow the first
                     dose. Rules read this, since ASTDT may be left incomplete
    ONGOING          not ended by the cut-off
    TRTEMFL          treatment-emergent
    ATOXGR, RULEGR   the grade as reported, and as rules read it; NaN if missing
    RELATED          as the study counts it; STRENGTH is a position in `causality.STRENGTHS`
    SERIOUS, RULESER as reported, and the worse reading that includes the seriousness criteria
    FATAL, DLTFL     ended in death; flagged as a DLT by the investigator
    WITHDRAWN        led to the end of treatment
    MODIFIED         led to a reduced, delayed or interrupted dose
    EPISODE          the same for the records of one unbroken episode
    """
    settings = data.study.adverse_events
    ae = with_participant(data, data.table("ae", *COLLECTED), *_OF_PARTICIPANT)
    ae = pd.concat([ae, _coding(ae), gravity(ae), read_causality(ae.AEREL, settings)], axis="columns")
    ae = pd.concat([ae, event_timing(data, ae)], axis="columns")
    ae = ae.sort_values(["USUBJID", "ONSET", "AESEQ"], kind="stable", ignore_index=True)
    ae["EPISODE"] = episodes(ae)
    ae["ASTDY"] = study_day(data, ae.ASTDT, ae.TRTSDT)
    ae["TRTEMFL"], reasons = _emergence(ae, settings)
    ae["NOTE"] = (reasons + " " + _gaps(ae)).str.strip()
    return ae.drop(columns=["AFTER_DOSE", "UNTIL", "IMPUTED"])


@derived
def emergent_events(data: StudyData) -> pd.DataFrame:
    """The `adverse_events` that are treatment-emergent."""
    events = adverse_events(data)
    return events[events.TRTEMFL]


def _coding(ae: pd.DataFrame) -> pd.DataFrame:
    terms = one_spelling(first_given(ae.AEDECOD, ae.AETERM)).replace("", "Unnamed event")
    organ_class = one_spelling(first_given(ae.AEBODSYS, ae.AESOC)).replace("", UNCODED)
    return pd.DataFrame({"TERM": terms, "SOC": organ_class})


def gravity(ae: pd.DataFrame) -> pd.DataFrame:
    """The columns of `adverse_events` from ATOXGR to MODIFIED, for records with their `COLLECTED` columns."""
    severity = ae.AESEV.str.upper().str.replace("-", " ").map(_SEVERITIES).astype("float64")
    severity = severity.fillna(toxicity_grade(ae.AESEV))
    named = ae.AETOXGR.str.upper().str.replace("-", " ").map(_SEVERITIES).astype("float64")
    grade = toxicity_grade(ae.AETOXGR).fillna(named).fillna(severity)
    fatal = is_fatal(ae)
    threatens_life = is_yes(ae.AESLIFE) | (severity == 4)
    criteria = pd.concat([is_yes(ae[column]) for column in SERIOUSNESS_CRITERIA], axis="columns")
    action = ae.AEACN.str.upper()
    return pd.DataFrame(
        {
            "ATOXGR": grade,
            "RULEGR": grade.mask(threatens_life & ~(grade > 4), 4).mask(fatal, 5),
            "SERIOUS": is_yes(ae.AESER),
            "RULESER": is_yes(ae.AESER) | criteria.any(axis="columns") | fatal | threatens_life,
            "FATAL": fatal,
            "DLTFL": is_yes(ae.AEDLT),
            "WITHDRAWN": action.str.contains("WITHDRAW|DISCONTINU|PERMANENTLY STOP")
            & ~action.str.contains("TEMPORAR"),
            "MODIFIED": action.str.contains("REDUC|DECREAS|INTERRUPT|DELAY|HELD|TEMPORAR"),
        }
    )


def _emergence(ae: pd.DataFrame, settings: AdverseEventSettings) -> tuple[pd.Series, pd.Series]:
    """Whether each event is treatment-emergent, and why where the dates alone do not say."""
    confirmed = ae.SAFFL & is_yes(ae.AETRTEM)
    undated = ae.AESTDTC == ""
    unconfirmed = undated & ~confirmed & (settings.undated_onset == "if-confirmed")
    worsened = confirmed & ~ae.AFTER_DOSE & ~(ae.TRTSDTM.fillna(ae.TRTSDT) > ae.UNTIL)
    eased = _only_eased(ae) & ~confirmed
    days_after = (ae.ONSET.dt.normalize() - ae.TRTEDT).dt.days
    late = days_after > (float("inf") if settings.window_days is None else settings.window_days)
    kept = late & ae.RELATED & settings.late_related
    emergent = (ae.AFTER_DOSE & ~unconfirmed & ~eased & (~late | kept)) | worsened
    return emergent, notes(
        (
            emergent & ae.AFTER_DOSE & (ae.ASTDT.isna() | ae.IMPUTED),
            "The onset date is incomplete and could be after the first dose.",
        ),
        (
            emergent & (ae.ASTDT == ae.TRTSDT) & ~ae.IMPUTED & (ae.ASTDTM.isna() | ae.TRTSDTM.isna()),
            "It began on the day of the first dose, and no times show which came first.",
        ),
        (worsened, "It began before the first dose, and the site reports it as treatment-emergent."),
        (unconfirmed, "It has no onset date, and the site has not confirmed it as treatment-emergent."),
        (eased, "It continues, at a lower grade, an event from before the first dose."),
        (late & ~kept, "It began after the emergence window."),
        (kept, "It began after the emergence window, and counts because it is related."),
    )


def _only_eased(ae: pd.DataFrame) -> pd.Series:
    """Records that carry on an event from before the first dose, which has only improved since."""
    previous = ae[["RULEGR", "AENDT"]].groupby(ae.EPISODE).shift()
    lower = (ae.RULEGR < previous.RULEGR) & (previous.AENDT <= ae.ASTDT)
    harmless = lower & ~(ae.RULESER | ae.DLTFL | ae.WITHDRAWN | ae.MODIFIED)
    return ae.AFTER_DOSE & (~ae.AFTER_DOSE | harmless).groupby(ae.EPISODE).cummin()


def _gaps(ae: pd.DataFrame) -> pd.Series:
    return notes(
        (ae.IMPUTED, "The onset day is imputed."),
        (ae.AENDT.notna() & (ae.AEENDTC.str.len() < WHOLE_DATE), "The last day is imputed."),
        (ae.AEDECOD == "", "It is not coded, and counts under its reported term."),
        (ae.ATOXGR.isna(), "It has no grade."),
        (ae.STRENGTH.isna(), "Its relation is missing or not understood, so it counts as related."),
        (ae.RULESER & ~ae.SERIOUS, "It meets a seriousness criterion but is not reported as serious."),
        (~ae.RULESER & ~is_no(ae.AESER), "Its seriousness is not reported."),
    )
