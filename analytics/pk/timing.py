"""Which dose each sample follows, and by how many hours: as it happened, and as it was planned."""

import pandas as pd

from analytics.dates import HOUR, periods
from analytics.pk.dosing import administrations, scheduled
from analytics.pk.durations import duration_hours, time_point_hours
from analytics.study_data import StudyData

_BEFORE = (
    r"(?i)\bpre(?:\b|.?(?:dos|infus|inject))|\b(?:before|prior to) (?!(?:the )?(?:end|eoi))|trough|^-\s*\d"
)
_INFUSION_END = r"(?i)\beoi\b|end of (?:the )?infusion"
# A sample this near to the next dose, as a share of the time between the two, is also that dose's time 0.
_TROUGH_SHARE = 0.05


def timed(data: StudyData, samples: pd.DataFrame) -> pd.DataFrame:
    """The samples of dosed participants, with their dose's columns and the timing columns of `concentrations`."""
    given, when = _with_reference_times(administrations(data), samples), periods(samples.PCDTC)
    planned = duration_hours(samples.PCELTM).fillna(time_point_hours(samples.PCTPT))
    if column := data.study.pk.hours_column:
        planned = planned.fillna(pd.to_numeric(samples[column], errors="coerce").astype("float64"))
    before = samples.PCTPT.str.contains(_BEFORE) | (planned < 0)
    table = samples.assign(ADTM=when.MOMENT, PLANNED=planned, BEFORE=before, DAYS=_visit_days(data, samples))
    reference = samples.PCTPTREF + " " + samples.PCTPT.where(samples.PCELTM == "", "")
    table = table.assign(
        ADT=when.DATE.fillna(_planned_dates(table, given)), FROM_END=reference.str.contains(_INFUSION_END)
    )
    table = table.assign(DOSENO=_dose_number(table, given))
    starts = given.groupby("USUBJID").START
    given = given.assign(FIRST=starts.transform("first"), NEXT=starts.shift(-1)).drop(columns="NOTE")
    table = table.merge(given, on=["USUBJID", "DOSENO"])
    moment, start, first = (_instants(data, table[name]) for name in ("ADTM", "START", "FIRST"))
    actual = ((moment - start) / HOUR).where(table.TIMED)
    by_date = (table.ADT - table.START.dt.normalize()) / HOUR
    elapsed = actual.fillna(by_date)
    predose = (actual < 0) | (table.BEFORE & ~(elapsed > 0)) | (by_date < 0)
    gap = (table.NEXT - table.START) / HOUR
    nominal = _nominal(data, table, elapsed)
    is_late = actual.fillna(nominal) >= (1 - _TROUGH_SHARE) * gap
    at_next = table.BEFORE | (table.PLANNED == 0)
    trough = ~predose & ((at_next & (elapsed > gap / 2)) | is_late)
    nominal = nominal.mask(trough & (at_next | table.PLANNED.isna()), scheduled(gap)).mask(predose, 0)
    preferred, other = (actual, nominal) if data.study.pk.times == "actual" else (nominal, actual)
    time = preferred.fillna(other).mask(predose, 0)
    return table.assign(
        ACTUAL=actual,
        NOMINAL=nominal,
        TIME=time,
        HOURS=(start - first) / HOUR + actual.fillna(nominal),
        PREDOSE=predose,
        TROUGH=trough,
        STAND_IN=preferred.isna() & other.notna() & ~predose,
    )


def _with_reference_times(given: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """Where EX has only a dose's date, PCRFTDTC may have its time."""
    moments = periods(samples.PCRFTDTC).MOMENT.mask(samples.PCTPTREF.str.contains(_INFUSION_END))
    known = pd.DataFrame({"USUBJID": samples.USUBJID, "START": moments.dt.normalize(), "MOMENT": moments})
    known = known.dropna().sort_values("MOMENT").drop_duplicates(["USUBJID", "START"])
    moment = given[["USUBJID", "START"]].merge(known, "left").MOMENT.mask(given.TIMED)
    return given.assign(START=moment.fillna(given.START), TIMED=given.TIMED | moment.notna())


def _instants(data: StudyData, clock: pd.Series) -> pd.Series:
    """Wall-clock times as instants: a change to or from summer time must not add or lose an hour."""
    return clock.dt.tz_localize(
        data.study.timezone, ambiguous=[True] * len(clock), nonexistent="shift_forward"
    )


def _visit_days(data: StudyData, samples: pd.DataFrame) -> pd.Series:
    """The days from the first dose to each sample's visit, as planned."""
    named = samples.VISIT.str.extract(r"(?i)^(?:study )?d(?:ay)? ?(\d+)$", expand=False).astype("float64")
    return samples.VISITDY.fillna(named) - data.study.first_day


def _planned_dates(samples: pd.DataFrame, given: pd.DataFrame) -> pd.Series:
    """A visit with samples in the hours after a dose also lends its name to those of the next days."""
    early = (
        samples.PLANNED.between(0, 24, "neither").groupby([samples.USUBJID, samples.VISIT]).transform("any")
    )
    onward = (samples.PLANNED // 24).clip(lower=0)
    days = (samples.DAYS + onward.where(early).fillna(0)).fillna(onward)
    first = given.groupby("USUBJID").START.first().dt.normalize().reindex(samples.USUBJID)
    return first.set_axis(samples.index) + pd.to_timedelta(days, "D")


def _dose_number(samples: pd.DataFrame, given: pd.DataFrame) -> pd.Series:
    """The last dose before each sample, or else the first. Without both times, the planned time decides.

    A sample at the very time of a dose ends the interval before it, unless it is meant to follow a bolus.
    """
    day = given.START.dt.normalize()
    into_day = (given.START - given.START.groupby([given.USUBJID, day]).transform("first")) / HOUR
    pairs = samples[["USUBJID", "ADT", "ADTM", "BEFORE", "PLANNED", "FROM_END"]].reset_index(names="ROW")
    pairs = pairs.merge(
        given[["USUBJID", "DOSENO", "START", "TIMED", "ROUTE"]].assign(DAY=day, INTO=into_day)
    )
    at_once = ((pairs.ROUTE == "bolus") | pairs.FROM_END) & ~pairs.BEFORE & ~(pairs.PLANNED >= 1)
    by_clock = (pairs.ADTM > pairs.START) | ((pairs.ADTM == pairs.START) & at_once)
    later = at_once | (~pairs.BEFORE & ~(pairs.PLANNED % 24 <= pairs.INTO))
    by_day = (pairs.DAY < pairs.ADT) | ((pairs.DAY == pairs.ADT) & later)
    follows = by_clock.where(pairs.TIMED & pairs.ADTM.notna(), by_day)
    return pairs[follows].groupby("ROW").DOSENO.max().reindex(samples.index, fill_value=1)


def _nominal(data: StudyData, table: pd.DataFrame, elapsed: pd.Series) -> pd.Series:
    """From PCELTM, else from the time point's name, else from the visit's planned day."""
    planned = table.PLANNED.mask(table.BEFORE)
    usual = (
        data.study.pk.infusion_hours
        or (table.DURATION.groupby(table.LEVEL).transform("median") * 12).round() / 12
    )
    planned = planned.mask(table.FROM_END & ~table.BEFORE, planned.fillna(0) + usual)
    # Some transfers count the planned time from the first dose throughout.
    step = table.TAU.clip(upper=24).fillna(24)
    offset = ((table.START - table.FIRST) / HOUR / step).round() * step
    planned = planned.mask((planned - offset - elapsed).abs() < (planned - elapsed).abs(), planned - offset)
    # One planned after a dose that was then not given lies whole days later than its name says.
    late, slack = elapsed - planned, planned / 2 + 12 + 24 * ~(table.TIMED & table.ADTM.notna())
    planned = planned.mask((late > slack) & table.TAU.notna().any(), planned + (late / 24).round() * 24)
    by_visit = table.DAYS * 24 - offset
    return planned.fillna(by_visit.where(by_visit > 0)).round(6)
