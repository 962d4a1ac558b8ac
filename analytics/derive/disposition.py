"""When and why participants ended treatment, left the study or died."""

import pandas as pd

from analytics.coded import Column
from analytics.dates import day_of, periods_of
from analytics.derive.answers import is_fatal, says_yes, tells_of_death
from analytics.records import Records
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
    ds = data.records("ds", "DSTERM", "DSDECOD", "DSCAT", "DSSCAT", "EPOCH", "DSSTDTC", "DSDTC")
    reason = ds.DSDECOD.otherwise(ds.DSTERM).mapped(str.upper)
    died = reason.where(tells_of_death) | ds.DSTERM.where(tells_of_death)
    of_what = ds.DSSCAT.otherwise(ds.DSCAT.paired(ds.EPOCH, "{} {}".format))
    is_event = (
        ~ds.DSCAT.mentions("MILESTONE|OTHER EVENT")
        & ~reason.mentions(_MILESTONES)
        & ~(reason.equals("COMPLETED") & of_what.mentions("SCREENING|RUN-IN"))
    ) | died
    treatment_only = of_what.mentions("TREATMENT|DRUG|DOSING") & ~(
        died | ds.DSSCAT.equals("") & reason.mentions(_NO_FOLLOW_UP)
    )
    table = _dated(ds, ds.DSSTDTC.otherwise(ds.DSDTC))
    table = table.assign(REASON=reason, DETAIL=ds.DSTERM, DIED=died, ENDS_STUDY=~treatment_only).take(
        is_event
    )
    return table.sorted_by(table.DATE).frame()


@derived
def deaths(data: StudyData) -> pd.DataFrame:
    """KEY, USUBJID, DTC and DATE of every record that reports a death, the most direct report first."""
    dm = data.records("dm", "DTHFL", "DTHDTC")
    ds = Records.of(dispositions(data), KEY, "USUBJID", "DTC", "DATE", "DIED")
    ae = data.records("ae", "AEOUT", "AESDTH", "AETOXGR", "AESEV", "AEDECOD", "AEENDTC")
    dm, ae = dm.take(dm.DTHFL.where(says_yes) | dm.DTHDTC.where()), ae.take(is_fatal(ae))
    return Records.stacked([_dated(dm, dm.DTHDTC), ds.take(ds.DIED), _dated(ae, ae.AEENDTC)]).frame()


def _dated(records: Records, collected: Column) -> Records:
    return records.select(KEY, "USUBJID").assign(DTC=collected, DATE=day_of(periods_of(collected).EARLIEST))


def left_for_an_event(data: StudyData) -> pd.DataFrame:
    """The `dispositions` whose reason is an adverse event."""
    ended = dispositions(data)
    return ended[ended.REASON.str.contains(r"ADVERSE (?:EVENT|REACTION)|TOXICITY|^S?AE$|\bDLT\b")]
