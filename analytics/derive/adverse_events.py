"""One row per adverse event record: when it began, how bad it was and whether it emerged on treatment."""

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.dates import WHOLE_DATE, days_between
from analytics.derive.answers import is_fatal, says_no, says_yes, toxicity_grade
from analytics.derive.causality import read_causality
from analytics.derive.event_timing import episodes, with_timing
from analytics.derive.notes import extended, sentences
from analytics.derive.participants import of_participants, study_days
from analytics.derive.terms import UNCODED, spelled_alike
from analytics.records import Records, at, filled, known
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
_COLLECTED = (
    *("AESEQ", "AETERM", "AEDECOD", "AEBODSYS", "AESOC", "AECAT", "AESTDTC", "AEENDTC", "AETOXGR", "AESEV"),
    *("AEREL", "AESER", "AEOUT", "AEACN", "AEACNOTH", "AECONTRT", "AEDLT", "AETRTEM", "AEEXPECT"),
    *SERIOUSNESS_CRITERIA,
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
    UNEXPECTED       judged so against the reference safety information (AEEXPECT)
    EPISODE          the same for the records of one unbroken episode
    """
    ae = with_timing(data, of_participants(data, reported_events(data), *_OF_PARTICIPANT))
    ae = ae.sorted_by(ae.USUBJID, ae.ONSET, ae.AESEQ)
    first = episodes(ae)
    emergent, reasons = _emergence(ae, first, data.study.adverse_events)
    ae = ae.assign(
        EPISODE=ae.KEY.take(first),
        ASTDY=study_days(data, ae.ASTDT, ae.TRTSDT),
        TRTEMFL=emergent,
        NOTE=_with_gaps(ae, reasons),
    )
    return ae.without("AFTER_DOSE", "UNTIL", "IMPUTED").frame()


@derived
def emergent_events(data: StudyData) -> pd.DataFrame:
    """The `adverse_events` that are treatment-emergent."""
    events = adverse_events(data)
    return events[events.TRTEMFL]


@derived
def reported_events(data: StudyData) -> Records:
    """Every AE record, also of unknown participants, with the columns of `adverse_events` that need no date."""
    ae = data.records("ae", *_COLLECTED)
    severity = ae.AESEV.numbers(_grade)
    grade, fatal = filled(ae.AETOXGR.numbers(_grade), severity), is_fatal(ae)
    serious, threatens_life = ae.AESER.where(says_yes), ae.AESLIFE.where(says_yes) | (severity == 4)
    has_criterion = np.any([ae[column].where(says_yes) for column in SERIOUSNESS_CRITERIA], axis=0)
    return ae.assign(
        TERM=spelled_alike(ae.AEDECOD.otherwise(ae.AETERM)).replaced({"": "Unnamed event"}),
        SOC=spelled_alike(ae.AEBODSYS.otherwise(ae.AESOC)).replaced({"": UNCODED}),
        ATOXGR=grade,
        RULEGR=np.select([fatal, threatens_life], [5, np.fmax(grade, 4)], grade),
        SERIOUS=serious,
        RULESER=serious | has_criterion | fatal | threatens_life,
        FATAL=fatal,
        DLTFL=ae.AEDLT.where(says_yes),
        WITHDRAWN=ae.AEACN.mentions("WITHDRAW|DISCONTINU|PERMANENTLY STOP") & ~ae.AEACN.mentions("TEMPORAR"),
        MODIFIED=ae.AEACN.mentions("REDUC|DECREAS|INTERRUPT|DELAY|HELD|TEMPORAR"),
        UNEXPECTED=ae.AEEXPECT.where(says_no) | ae.AEEXPECT.mentions("^(UN|NOT )EXPECTED"),
        **read_causality(ae.AEREL, data.study.adverse_events),
    )


def _grade(answer: str) -> float:
    return _SEVERITIES.get(answer.upper().replace("-", " ")) or toxicity_grade(answer)


def _emergence(ae: Records, episode: np.ndarray, settings: AdverseEventSettings) -> tuple[np.ndarray, Column]:
    """Whether each event is treatment-emergent, and why where the dates alone do not say."""
    confirmed = ae.SAFFL & ae.AETRTEM.where(says_yes)
    undated = ae.AESTDTC.equals("")
    unconfirmed = undated & ~confirmed & (settings.undated_onset == "if-confirmed")
    worsened = confirmed & ~ae.AFTER_DOSE & ~(filled(ae.TRTSDTM, ae.TRTSDT) > ae.UNTIL)
    eased = _only_eased(ae, episode) & ~confirmed
    window = float("inf") if settings.window_days is None else settings.window_days
    late = days_between(ae.TRTEDT, ae.ONSET) > window
    died_later = days_between(ae.TRTEDT, filled(ae.DTHDT, ae.AENDT)) > window
    turned_fatal = ae.SAFFL & ae.FATAL & ~ae.AFTER_DOSE & ~died_later
    kept = late & ae.RELATED & settings.late_related
    emergent = (ae.AFTER_DOSE & ~unconfirmed & ~eased & (~late | kept)) | worsened | turned_fatal
    return emergent, sentences(
        (
            emergent & ae.AFTER_DOSE & (~known(ae.ASTDT) | ae.IMPUTED),
            "The onset date is incomplete and could be after the first dose.",
        ),
        (
            emergent & (ae.ASTDT == ae.TRTSDT) & ~ae.IMPUTED & ~(known(ae.ASTDTM) & known(ae.TRTSDTM)),
            "It began on the day of the first dose, and no times show which came first.",
        ),
        (worsened, "It began before the first dose, and the site reports it as treatment-emergent."),
        (turned_fatal, "It began before the first dose, and worsened: it ended in death."),
        (unconfirmed, "It has no onset date, and the site has not confirmed it as treatment-emergent."),
        (eased, "It continues, at a lower grade, an event from before the first dose."),
        (late & ~kept, "It began after the emergence window."),
        (kept, "It began after the emergence window, and counts because it is related."),
    )


def _only_eased(ae: Records, episode: np.ndarray) -> np.ndarray:
    """Records that carry on an event from before the first dose, which has only improved since."""
    previous = pd.Series(np.arange(len(ae))).groupby(episode).shift(fill_value=-1).to_numpy()
    lower = (at(ae.RULEGR, previous) > ae.RULEGR) & (at(ae.AENDT, previous) <= ae.ASTDT)
    is_over = ae.AEOUT.mentions("^(RECOVERED|RESOLVED)") | (filled(ae.TRTSDTM, ae.TRTSDT) > ae.UNTIL)
    harmless = lower & ~is_over[previous] & ~(ae.RULESER | ae.DLTFL | ae.WITHDRAWN | ae.MODIFIED)
    return ae.AFTER_DOSE & pd.Series(~ae.AFTER_DOSE | harmless).groupby(episode).cummin().to_numpy()


def _with_gaps(ae: Records, reasons: Column) -> Column:
    return extended(
        reasons,
        (ae.IMPUTED, "The onset day is imputed."),
        (known(ae.AENDT) & ~(ae.AEENDTC.numbers(len) >= WHOLE_DATE), "The last day is imputed."),
        (ae.AEDECOD.equals(""), "It is not coded, and counts under its reported term."),
        (~known(ae.ATOXGR), "It has no grade."),
        (~known(ae.STRENGTH), "Its relation is missing or not understood, so it counts as related."),
        (ae.RULESER & ~ae.SERIOUS, "It meets a seriousness criterion but is not reported as serious."),
        (~ae.RULESER & ~ae.AESER.where(says_no), "Its seriousness is not reported."),
    )
