"""When events began and ended, given dates that may be partial or missing."""

import numpy as np
import pandas as pd

from analytics.coded import Column, groups
from analytics.dates import day_of, end_of_day, periods_of
from analytics.derive.doses import doses
from analytics.records import Records, filled, known, least_in, only
from analytics.study_data import StudyData

_NOON = np.timedelta64(12, "h")
_SEAMLESS = np.timedelta64(1, "m")
_ENDED = "^(?:RECOVERED|RESOLVED|FATAL|DEATH|DIED)"


def with_timing(data: StudyData, ae: Records) -> Records:
    """Adds the dates of `adverse_events`, and three columns that only its derivation needs.

    AFTER_DOSE  the event may have begun at or after the first dose
    UNTIL       the latest that it can have lasted
    IMPUTED     its onset date was completed
    """
    cutoff = np.datetime64(data.cutoff, "us")
    start = periods_of(ae.AESTDTC)
    if data.study.adverse_events.untimed_onset == "noon":
        start = _at_noon(start, ae.AESTDTC)
    end = periods_of(ae.AEENDTC)
    ends_later = cutoff < end.EARLIEST
    end = Records({name: only(~ends_later, times) for name, times in end.columns.items()})
    # An end before the onset is an error in the data, and must not hide the event.
    bound = only(~(end.LATEST < start.EARLIEST), end.LATEST)
    latest = np.fmin(start.LATEST, bound)
    first_dose = filled(ae.TRTSDTM, ae.TRTSDT)
    after_dose = ae.SAFFL & ~(latest < first_dose)
    onset = np.fmax(start.EARLIEST, only(after_dose, first_dose))
    first_day = filled(start.DATE, _imputed_onset(data, ae, start, latest, onset))
    ongoing = ends_later | (~known(end.LATEST) & ~ae.FATAL & ~ae.AEOUT.mentions(_ENDED))
    return ae.assign(
        ASTDT=first_day,
        ASTDTM=start.MOMENT,
        AENDT=filled(end.DATE, only(~ongoing, _imputed_end(data, ae, end, first_day))),
        AENDTM=end.MOMENT,
        ONSET=onset,
        ONGOING=ongoing,
        AFTER_DOSE=after_dose,
        UNTIL=np.where(ongoing, cutoff, filled(bound, end_of_day(day_of(onset)))),
        IMPUTED=~known(start.DATE) & known(first_day),
    )


def episodes(events: Records) -> np.ndarray:
    """For events in order of onset, the row of the first in an unbroken run of the same term."""
    same_term = groups(events.USUBJID, events.TERM)
    lasted = pd.Series(events.UNTIL).groupby(same_term).cummax().groupby(same_term).shift().to_numpy()
    starts = np.where(lasted + _SEAMLESS >= events.ONSET, 0, np.arange(len(events)))
    return pd.Series(starts).groupby(same_term).cummax().to_numpy()


def _at_noon(start: Records, collected: Column) -> Records:
    noon = only(~collected.mentions("T"), start.DATE + _NOON)
    return start.assign(**{name: filled(noon, start[name]) for name in ("EARLIEST", "LATEST", "MOMENT")})


def _imputed_onset(
    data: StudyData, ae: Records, start: Records, latest: np.ndarray, onset: np.ndarray
) -> np.ndarray:
    convention = data.study.adverse_events.partial_dates
    if convention == "as-collected":
        return start.DATE
    if convention == "nearest":
        return day_of(np.where(latest < filled(ae.TRTSDTM, ae.TRTSDT), latest, onset))
    given, partial = Records.of(doses(data), "USUBJID", "ASTDT", "ASTDTM"), np.flatnonzero(~known(start.DATE))
    event, dose = ae.USUBJID.take(partial).pairs_with(given.USUBJID)
    event, given = partial[event], given.take(dose)
    within = ~(start.EARLIEST[event] > given.ASTDT) & ~(filled(given.ASTDTM, given.ASTDT) > latest[event])
    return filled(least_in(event, only(within, given.ASTDT), len(ae)), day_of(onset))


def _imputed_end(data: StudyData, ae: Records, end: Records, first_day: np.ndarray) -> np.ndarray:
    convention = data.study.adverse_events.partial_dates
    if convention == "as-collected":
        return end.DATE
    last_known = filled(ae.DTHDT, ae.EOSDT) if convention == "nearest" else ae.DTHDT
    last_known = filled(last_known, day_of(data.cutoff))
    day = np.where((last_known >= end.EARLIEST) & (last_known <= end.LATEST), last_known, day_of(end.LATEST))
    if convention == "nearest":
        day = np.where(known(end.LATEST), only(last_known >= end.EARLIEST, day), last_known)
    return np.where(day < first_day, first_day, day)
