"""When and why participants ended treatment, left the study or died."""

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import first_given, is_fatal, is_yes, tells_of_death
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_MILESTONES = "CONSENT OBTAINED|RANDOMI[SZ]ED|ENROLLED|ENTERED|ELIGIBILITY CRITERIA MET|^INFORMED CONSENT$"
_NO_FOLLOW_UP = "DEATH|LOST TO FOLLOW|WITHDRAWAL BY|WITHDR.*CONSENT|CONSENT WITHDRAWN"


@derived
def dispositions(data: StudyData) -> pd.DataFrame:
    """One row per disposition event, in order of date.

    KEY, USUBJID, DTC, DATE, REASON (standardised, in capitals), DETAIL (as reported), DIED and ENDS_STUDY.
    Every row ends treatment; without ENDS_STUDY, follow-up goes on.
    """
    ds = data.table("ds", "DSTERM", "DSDECOD", "DSCAT", "DSSCAT", "EPOCH", "DSSTDTC", "DSDTC")
    reason = first_given(ds.DSDECOD, ds.DSTERM).str.upper()
    died = tells_of_death(reason) | tells_of_death(ds.DSTERM)
    category = ds.DSCAT.str.upper()
    of_what = first_given(ds.DSSCAT, category + " " + ds.EPOCH).str.upper()
    is_event = (
        ~category.str.contains("MILESTONE|OTHER EVENT")
        & ~reason.str.contains(_MILESTONES)
        & ~((reason == "COMPLETED") & of_what.str.contains("SCREENING|RUN-IN"))
    ) | died
    treatment_only = of_what.str.contains("TREATMENT|DRUG|DOSING") & ~(
        died | (ds.DSSCAT == "") & reason.str.contains(_NO_FOLLOW_UP)
    )
    collected = first_given(ds.DSSTDTC, ds.DSDTC)
    table = ds[[KEY, "USUBJID"]].assign(
        DTC=collected,
        DATE=periods(collected).EARLIEST.dt.normalize(),
        REASON=reason,
        DETAIL=ds.DSTERM,
        DIED=died,
        ENDS_STUDY=~treatment_only,
    )
    return table[is_event].sort_values("DATE", kind="stable")


@derived
def deaths(data: StudyData) -> pd.DataFrame:
    """KEY, USUBJID, DTC and DATE of every record that reports a death, the most direct report first."""
    dm = data.table("dm", "DTHFL", "DTHDTC")
    ds = dispositions(data)
    ae = data.table("ae", "AEOUT", "AESDTH", "AETOXGR", "AESEV", "AEDECOD", "AEENDTC")
    reports = pd.concat(
        [
            dm[is_yes(dm.DTHFL) | (dm.DTHDTC != "")].rename(columns={"DTHDTC": "DTC"}),
            ds[ds.DIED],
            ae[is_fatal(ae)].rename(columns={"AEENDTC": "DTC"}),
        ],
        ignore_index=True,
    )[[KEY, "USUBJID", "DTC"]]
    return reports.assign(DATE=periods(reports.DTC).EARLIEST.dt.normalize())


def left_for_an_event(data: StudyData) -> pd.DataFrame:
    """The `dispositions` whose reason is an adverse event."""
    ended = dispositions(data)
    return ended[ended.REASON.str.contains(r"ADVERSE (?:EVENT|REACTION)|TOXICITY|^S?AE$|\bDLT\b")]
