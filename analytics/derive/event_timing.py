"""When events began and ended, given dates that may be partial or missing."""

import pandas as pd

from analytics.dates import end_of_day, periods
from analytics.derive.doses import doses
from analytics.study_data import StudyData

_NOON = pd.Timedelta(hours=12)
_SEAMLESS = pd.Timedelta(minutes=1)
_ENDED = "^(?:RECOVERED|RESOLVED|FATAL|DEATH|DIED)"


def event_timing(data: StudyData, ae: pd.DataFrame) -> pd.DataFrame:
    """The dates of `adverse_events`, and three that only its derivation needs.

    AFTER_DOSE  the event may have begun at or after the first dose
    UNTIL       the latest that it can have lasted
    IMPUTED     its onset date was completed
    """
    settings = data.study.adverse_events
    cutoff = pd.Timestamp(data.cutoff)
    start, end = periods(ae.AESTDTC), periods(ae.AEENDTC)
    if settings.untimed_onset == "noon":
        start = _at_noon(start, ae.AESTDTC)
    ends_later = cutoff < end.EARLIEST
    end = end.mask(ends_later, axis="index")
    # An end before the onset is an error in the data, and must not hide the event.
    bound = end.LATEST.mask(end.LATEST < start.EARLIEST)
    latest = pd.concat([start.LATEST, bound], axis="columns").min(axis="columns")
    first_dose = ae.TRTSDTM.fillna(ae.TRTSDT)
    after_dose = ae.SAFFL & ~(latest < first_dose)
    onset = start.EARLIEST.mask(after_dose & ~(first_dose <= start.EARLIEST), first_dose)
    onset = onset.fillna(start.EARLIEST)
    first_day = start.DATE.fillna(_imputed_onset(data, ae, start, latest, onset))
    ongoing = ends_later | (end.LATEST.isna() & ~ae.FATAL & ~ae.AEOUT.str.upper().str.contains(_ENDED))
    last_day = end.DATE.fillna(_imputed_end(data, ae, end, first_day).mask(ongoing))
    return pd.DataFrame(
        {
            "ASTDT": first_day,
            "ASTDTM": start.MOMENT,
            "AENDT": last_day,
            "AENDTM": end.MOMENT,
            "ONSET": onset,
            "ONGOING": ongoing,
            "AFTER_DOSE": after_dose,
            "UNTIL": bound.fillna(end_of_day(onset)).mask(ongoing, cutoff),
            "IMPUTED": start.DATE.isna() & first_day.notna(),
        }
    )


def episodes(events: pd.DataFrame) -> pd.Series:
    """For events in order of onset, the KEY of the first in an unbroken run of the same term."""
    same_term = [events.USUBJID, events.TERM]
    lasted = events.UNTIL.groupby(same_term).cummax().groupby(same_term).shift()
    continues = lasted + _SEAMLESS >= events.ONSET
    return events.KEY.mask(continues).groupby(same_term).ffill()


def _at_noon(start: pd.DataFrame, collected: pd.Series) -> pd.DataFrame:
    noon = (start.DATE + _NOON).mask(collected.str.contains("T"))
    return start.assign(**{name: noon.fillna(start[name]) for name in ("EARLIEST", "LATEST", "MOMENT")})


def _imputed_onset(
    data: StudyData, ae: pd.DataFrame, start: pd.DataFrame, latest: pd.Series, onset: pd.Series
) -> pd.Series:
    convention = data.study.adverse_events.partial_dates
    if convention == "as-collected":
        return start.DATE
    if convention == "nearest":
        return onset.mask(latest < ae.TRTSDTM.fillna(ae.TRTSDT), latest).dt.normalize()
    candidates = pd.DataFrame({"ROW": ae.index, "USUBJID": ae.USUBJID, "FROM": start.EARLIEST, "TO": latest})[
        start.DATE.isna()
    ].merge(doses(data)[["USUBJID", "ASTDT", "ASTDTM"]])
    within = ~(candidates.ASTDT < candidates.FROM) & ~(
        candidates.ASTDTM.fillna(candidates.ASTDT) > candidates.TO
    )
    dosing_day = candidates[within].groupby("ROW").ASTDT.min().reindex(ae.index)
    return dosing_day.fillna(onset.dt.normalize())


def _imputed_end(data: StudyData, ae: pd.DataFrame, end: pd.DataFrame, first_day: pd.Series) -> pd.Series:
    convention = data.study.adverse_events.partial_dates
    if convention == "as-collected":
        return end.DATE
    last_known = ae.DTHDT.fillna(ae.EOSDT if convention == "nearest" else pd.NaT)
    last_known = last_known.fillna(pd.Timestamp(data.cutoff).normalize())
    day = end.LATEST.dt.normalize().mask(last_known.between(end.EARLIEST, end.LATEST), last_known)
    if convention == "nearest":
        day = day.mask(last_known < end.EARLIEST).fillna(last_known.where(end.LATEST.isna()))
    return day.mask(day < first_day, first_day)
