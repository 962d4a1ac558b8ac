"""How much treatment each participant received, against what was planned."""

import numpy as np
import pandas as pd

from analytics.boundaries import below
from analytics.dates import DAY
from analytics.derive.answers import first_given
from analytics.derive.doses import dosing_records
from analytics.derive.participants import study_day, with_participant
from analytics.derive.terms import one_spelling
from analytics.study_data import StudyData, derived

_DAYS_BETWEEN = {
    **{"QID": 1 / 4, "TID": 1 / 3, "Q8H": 1 / 3, "BID": 1 / 2, "Q12H": 1 / 2, "QD": 1, "Q24H": 1, "DAILY": 1},
    **{"QOD": 2, "QW": 7, "WEEKLY": 7, "EVERY WEEK": 7},
    **{name: 7 * weeks for weeks in (2, 3, 4, 6) for name in (f"Q{weeks}W", f"EVERY {weeks} WEEKS")},
}


@derived
def numbered_doses(data: StudyData) -> pd.DataFrame:
    """The `dosing_records` of known participants, with these columns.

    TREATMENT  its name; for a blinded reader, only whether it is study or background treatment
    ASTDY      the study day of its start
    LAST_DAY   an open record without a repeating frequency is one dose, on its first day
    DOSES      the doses that it stands for; NaN if it spans days without a known frequency
    PLANNED    the amount planned for each, where the record is in its dose level's unit
    CYCLE      by the study's cycle length, else by the visit's name
    CHANGE     "Not given", "Reduced", "Adjusted" or ""
    """
    ex = with_participant(data, dosing_records(data), "COHORT", "LEVEL", "TRTSDT")
    unnamed = pd.Series("Study treatment", ex.index, "str").mask(
        ex.BACKGROUND, ex.EXCAT.replace("", "Background treatment")
    )
    ex["TREATMENT"] = one_spelling(first_given(ex.EXTRT, unnamed))
    series = [ex.USUBJID, ex.TREATMENT]
    unit = ex.EXDOSU.mask(ex.EXDOSU == "").groupby(series).transform("first").fillna("")
    ex["EXDOSU"] = first_given(ex.EXDOSU, unit)
    interval = ex.EXDOSFRQ.str.upper().map(_DAYS_BETWEEN).astype("float64")
    last_day = ex.AENDT.mask(ex.OPEN & interval.isna(), ex.ASTDT)
    days = (last_day - ex.ASTDT).dt.days + 1
    # An infusion may run past midnight, and a record within one day that has times is one administration.
    single = (DAY > ex.AENDTM - ex.ASTDTM) | (interval.isna() & ~(days > 1))
    count = np.ceil((days / interval).round(6)).mask(single | (ex.EXDOSFRQ.str.upper() == "ONCE"), 1)
    earlier = (
        ex.EXDOSE.where(ex.GIVEN).groupby([*series, ex.EXDOSU]).ffill().groupby([*series, ex.EXDOSU]).shift()
    )
    change = pd.Series("", ex.index, "str").mask(ex.EXADJ != "", "Adjusted")
    return ex.assign(
        ASTDY=study_day(data, ex.ASTDT, ex.TRTSDT),
        LAST_DAY=last_day,
        DOSES=count,
        PLANNED=_planned(data, ex),
        CYCLE=_cycle(data, ex),
        CHANGE=change.mask(below(ex.EXDOSE, earlier), "Reduced").mask(~ex.GIVEN, "Not given"),
    )


@derived
def stepped_doses(data: StudyData) -> pd.DataFrame:
    """The `numbered_doses` of the study treatment that were given, against their level's priming steps.

    STEP    which priming dose it was, from 1; 0 after the last of them
    TARGET  a later dose of at least the planned amount
    DAYS    since the first dose
    """
    records = numbered_doses(data)
    given = records[records.GIVEN & ~records.BACKGROUND]
    steps = given.LEVEL.map({level.id: len(level.steps) for level in data.study.dose_levels})
    number = given.groupby("USUBJID").cumcount() + 1
    return given.assign(
        STEP=number.where(number <= steps, 0),
        TARGET=(number > steps) & (given.EXDOSE >= given.PLANNED),
        DAYS=(given.ASTDT - given.TRTSDT).dt.days.astype("float64"),
    )


@derived
def exposure(data: StudyData) -> pd.DataFrame:
    """One row per participant, TREATMENT and unit (EXDOSU) that was given. What is unknown is NaN.

    KEY (the first dose), USUBJID, COHORT, BACKGROUND, DOSES, CYCLES
    DAYS       from the first dose to the last, both included
    TOTAL      the amount received; PLANNED is that of the doses recorded, given or not
    INTENSITY  the amount per week, up to when a further dose was due: after the planned interval, else the mean one
    RELATIVE   received as a percentage of what was due in that time
    """
    records = numbered_doses(data)
    series = ["USUBJID", "TREATMENT", "EXDOSU"]
    given = records[records.GIVEN].assign(AMOUNT=records.EXDOSE * records.DOSES).groupby(series)
    table = given[["KEY", "COHORT", "BACKGROUND"]].first()
    due = records.assign(DUE=records.PLANNED * records.DOSES.where(records.GIVEN, 1)).groupby(series)
    days = ((given.LAST_DAY.max() - given.ASTDT.min()).dt.days + 1).astype("float64")
    total, planned = given.AMOUNT.sum(skipna=False), due.DUE.sum(skipna=False).reindex(table.index)
    interval = data.study.exposure.every_days
    count = given.DOSES.sum(skipna=False)
    span = days - 1 + (interval or ((days - 1) / (count - 1)).clip(lower=1))
    # Doses that a delay pushed out of the period were due too, at the target dose.
    recorded = count + due.GIVEN.size() - due.GIVEN.sum()
    lost = 0 if interval is None else (span / interval - recorded).clip(lower=0) * due.PLANNED.max()
    return table.assign(
        DOSES=count,
        CYCLES=given.CYCLE.nunique().replace(0, np.nan),
        DAYS=days,
        TOTAL=total,
        PLANNED=planned.where(total != 0),
        INTENSITY=(7 * total / span).where((count > 1) & ~table.BACKGROUND),
        RELATIVE=(100 * total / (planned + lost)).where((planned > 0) & (total != 0)),
    ).reset_index()


def _planned(data: StudyData, ex: pd.DataFrame) -> pd.Series:
    """Priming doses first, then the target dose. A step that was not given is still the next one due."""
    position = ex.GIVEN.astype("int64").groupby([ex.USUBJID, ex.TREATMENT]).cumsum() - ex.GIVEN.astype(
        "int64"
    )
    planned = pd.Series(np.nan, ex.index)
    for level in data.study.dose_levels:
        amounts = np.array([*level.steps, level.dose], dtype="float64")
        chosen = (level.id == ex.LEVEL) & ~ex.BACKGROUND & (ex.EXDOSU.str.lower() == level.unit.lower())
        planned[chosen] = amounts[position[chosen].clip(upper=len(level.steps))]
    return planned


def _cycle(data: StudyData, ex: pd.DataFrame) -> pd.Series:
    length = data.study.exposure.cycle_days
    if length:
        return ((ex.ASTDT - ex.TRTSDT).dt.days // length + 1).astype("float64").mask(ex.BACKGROUND)
    return ex.VISIT.str.extract(r"(?i)\b(?:cycle\s*|c)(\d+)")[0].astype("float64").mask(ex.BACKGROUND)
