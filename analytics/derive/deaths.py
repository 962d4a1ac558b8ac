"""One row per participant who died: when, in which period of the study and of what."""

import pandas as pd

from analytics.dates import periods
from analytics.derive.adverse_events import adverse_events
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.doses import dosing_records
from analytics.derive.observations import observations
from analytics.derive.participants import study_day, with_participant
from analytics.derive.terms import sentence_case
from analytics.study.definition import Study
from analytics.study_data import StudyData, derived
from analytics.wording import counted, listed

_DIED_OF = r"(?i)^(?:death|died)\s*(?:from|of|due to|caused by|[:,-])\s*(\S.*)"


def death_periods(study: Study) -> tuple[str, str, str, str, str]:
    days = counted(study.adverse_events.death_days, "day")
    return (
        "Before any treatment",
        "After background treatment, before study treatment",
        f"Within {days} of the last dose",
        f"More than {days} after the last dose",
        "After the first dose, date unknown",
    )


@derived
def death_summary(data: StudyData) -> pd.DataFrame:
    """KEY (the most direct dated report), USUBJID, COHORT, SAFFL, DTC, ADY, SINCE_DOSE in days, PERIOD, CAUSE."""
    reports = deaths(data).sort_values("DATE", key=pd.isna, kind="stable").drop_duplicates("USUBJID")
    died = with_participant(data, reports, "COHORT", "SAFFL", "TRTSDT", "TRTEDT").sort_values("USUBJID")
    untreated, prepared, early, late, undated = death_periods(data.study)
    since_dose = (died.DATE - died.TRTEDT).dt.days.astype("float64")
    records = dosing_records(data)
    period = (
        pd.Series(untreated, died.index, "str")
        .mask(died.USUBJID.isin(records.USUBJID[records.GIVEN]), prepared)
        .mask(died.SAFFL, undated)
        .mask(since_dose.notna(), early)
        .mask(since_dose > data.study.adverse_events.death_days, late)
    )
    return died.assign(
        ADY=study_day(data, died.DATE, died.TRTSDT),
        SINCE_DOSE=since_dose.where(periods(died.DTC).DATE.notna()),
        PERIOD=period,
        CAUSE=died.USUBJID.map(_causes(data)).astype("str").fillna("Not recorded"),
    )


def _causes(data: StudyData) -> dict[str, str]:
    """The recorded primary cause, else the events that ended in death, else what the disposition says of it."""
    events = adverse_events(data)
    fatal = {who: listed(dict.fromkeys(terms)) for who, terms in events[events.FATAL].groupby("USUBJID").TERM}
    ended = dispositions(data)
    told = ended.DETAIL[ended.DIED].str.extract(_DIED_OF, expand=False).dropna()
    causes = dict(zip(ended.USUBJID[told.index], map(sentence_case, told), strict=True)) | fatal
    if not data.has("dd"):
        return causes
    details = observations(data, "dd", ("PRCDTH",))
    return causes | dict(zip(details.USUBJID, details.AVALC, strict=True))
