"""Each dose of the study drug: when, how much and by which route."""

from typing import Any

import numpy as np
import pandas as pd

from analytics.dates import HOUR
from analytics.derive.allocation import PLACEBO, allocation
from analytics.derive.demographics import demographics
from analytics.derive.doses import doses
from analytics.derive.notes import notes
from analytics.derive.participants import with_participant
from analytics.pk.durations import duration_hours
from analytics.pk.units import dose_factor, written
from analytics.study_data import StudyData, derived

_INTERVALS = {
    **{"QD": 24, "BID": 12, "TID": 8, "QID": 6, "QOD": 48, "QW": 168, "EVERY WEEK": 168},
    **{f"Q{hours}H": hours for hours in (4, 6, 8, 12, 24)},
    **{name: 168 * weeks for weeks in (2, 3, 4) for name in (f"Q{weeks}W", f"EVERY {weeks} WEEKS")},
}
_COLUMNS = "USUBJID COHORT LEVEL WEIGHT ACTIVE DOSENO START TIMED DOSE DOSEU PRIMING ROUTE DURATION TAU NOTE"
_RESUMED_WITHIN = 4 * HOUR


@derived
def administrations(data: StudyData) -> pd.DataFrame:
    """One row per dose, in order of participant and time.

    USUBJID, COHORT, LEVEL, WEIGHT
    ACTIVE         not known to be on placebo
    DOSENO         1 for a participant's first dose
    START, TIMED   when it began; the start of the day unless TIMED
    DOSE, DOSEU    in the dose level's unit wherever it converts
    PRIMING        one of the level's steps, or a repeat of one
    ROUTE          bolus, infusion or extravascular
    DURATION, TAU  hours of the infusion (else 0) and of the dosing interval (NaN for a single dose)
    NOTE
    """
    settings = data.study.pk
    given = with_participant(data, doses(data), "COHORT", "LEVEL").merge(data.table("ex", "EXDUR"), "left")
    given = given.assign(START=given.ASTDTM.fillna(given.ASTDT), TIMED=given.ASTDTM.notna())
    table = _joined(_repeated(_without_dummies(given.dropna(subset="START"))))
    weight = table.USUBJID.map(demographics(data).set_index("USUBJID").WEIGHT).astype("float64")
    number = table.groupby("USUBJID").cumcount() + 1
    hours = ((table.AENDTM - table.START) / HOUR).where(table.TIMED & ~table.IMPLIED)
    stated = duration_hours(table.EXDUR).where(table.EXDUR.str.contains("(?i)^PT|h|min"))
    duration = hours.where(hours > 0, stated.where(stated > 0, settings.infusion_hours or np.nan))
    route = _route(table.EXROUTE, duration) if settings.route is None else settings.route
    gaps = table.groupby("USUBJID").START.diff() / HOUR
    table = table.assign(
        WEIGHT=weight,
        ACTIVE=table.USUBJID.map(allocation(data)) != PLACEBO,
        DOSENO=number,
        ROUTE=route,
        TAU=settings.interval_hours or scheduled(gaps.groupby(table.USUBJID).transform("median")),
        NOTE=notes(
            (table.EXDOSE.isna(), "EX gives no amount, so the planned dose is used."),
            (table.IMPLIED, "The time of this dose follows from the dosing frequency."),
            ((table.EXROUTE == "") & (settings.route is None), "EX gives no route; read as extravascular."),
        ),
    )
    amounts = pd.DataFrame([_amount(data, dose) for dose in table.itertuples()], columns=["DOSE", "DOSEU"])
    table = table.assign(DURATION=duration.where(table.ROUTE == "infusion", 0)).join(amounts)
    return table.assign(PRIMING=_is_priming(data, table))[_COLUMNS.split()]


def scheduled(hours: pd.Series) -> pd.Series:
    """The planned time between doses that an actual one stands for: whole days, or below a day whole hours."""
    return ((hours / 24).round() * 24).where(hours >= 20, hours.round()).where(hours >= 0.5)


def _without_dummies(given: pd.DataFrame) -> pd.DataFrame:
    """Placebo given beside the drug, or in its place on some days, is no dose of it."""
    empty = (given.EXDOSE == 0) | given.EXTRT.str.contains(r"(?i)^(?:matching )?(?:placebo|pbo)\b")
    return given[~empty | empty.groupby(given.USUBJID).transform("all")]


def _repeated(given: pd.DataFrame) -> pd.DataFrame:
    """A record that covers days of regular dosing, as one row per dose."""
    interval = given.EXDOSFRQ.str.upper().map(_INTERVALS).astype("float64").where(given.AENDT > given.ASTDT)
    last = given.AENDTM.fillna(given.AENDT + 24 * HOUR - pd.Timedelta(seconds=1))
    # One without an end gives way to the next record of its treatment.
    following = given.groupby(["USUBJID", "EXTRT"]).START.shift(-1) - pd.to_timedelta(interval / 2, "h")
    last = last.mask(given.OPEN & (following < last), following)
    count = ((last - given.START) / HOUR // interval + 1).fillna(1).clip(lower=1).astype(int)
    table = given.assign(INTERVAL=interval.fillna(0), AENDTM=given.AENDTM.where(interval.isna()))
    table = table.loc[table.index.repeat(count)]
    later = table.groupby(level=0).cumcount().to_numpy()
    table = table.reset_index(drop=True)
    table = table.assign(START=table.START + pd.to_timedelta(table.INTERVAL * later, "h"), IMPLIED=later > 0)
    return table.sort_values(["USUBJID", "START"], kind="stable", ignore_index=True)


def _joined(table: pd.DataFrame) -> pd.DataFrame:
    """Injections at one time, and the parts of an interrupted infusion, are one dose."""
    same = ["USUBJID", "EXTRT", "EXDOSU"]
    resumed = (table.AENDTM > table.START).shift(fill_value=False) & (
        table.START - table.AENDTM.shift() <= _RESUMED_WITHIN
    )
    continues = (table[same] == table[same].shift()).all(axis=1) & (
        resumed | (table.START.shift() == table.START)
    )
    dose = table.groupby((~continues).cumsum())
    whole = table.assign(
        EXDOSE=dose.EXDOSE.transform("sum", skipna=False), AENDTM=dose.AENDTM.transform("max")
    )
    return whole[~continues].reset_index(drop=True)


def _route(names: pd.Series, duration: pd.Series) -> pd.Series:
    intravenous = names.str.contains(r"(?i)intraven|\bi\.?v\b")
    infused = names.str.contains("(?i)drip|infus") | duration.notna() & ~names.str.contains("(?i)bolus")
    return (
        pd.Series("extravascular", names.index, "str")
        .mask(intravenous, "bolus")
        .mask(intravenous & infused, "infusion")
    )


def _is_priming(data: StudyData, table: pd.DataFrame) -> pd.Series:
    """Also after the planned steps, while no dose has been nearer to the full one than to the last step."""
    priming, highest = pd.Series(False, table.index), table.groupby("USUBJID").DOSE.cummax()
    for level in (level for level in data.study.dose_levels if level.steps):
        is_low = (written(level.unit) == table.DOSEU) & (highest < (level.steps[-1] + level.dose) / 2)
        priming |= (level.id == table.LEVEL) & (is_low | (len(level.steps) >= table.DOSENO))
    return priming


def _amount(data: StudyData, dose: Any) -> tuple[float, str]:
    if not dose.LEVEL:
        return dose.EXDOSE, written(dose.EXDOSU)
    level = data.study.level(dose.LEVEL)
    if np.isnan(dose.EXDOSE):
        return (*level.steps, level.dose)[min(dose.DOSENO - 1, len(level.steps))], written(level.unit)
    factor = dose_factor(dose.EXDOSU or level.unit, level.unit, dose.WEIGHT)
    return (
        (dose.EXDOSE, written(dose.EXDOSU))
        if np.isnan(factor)
        else (dose.EXDOSE * factor, written(level.unit))
    )
