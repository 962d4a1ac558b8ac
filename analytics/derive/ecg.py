"""ECGs: QT corrected for each reading, then replicates averaged to one row per time point."""

import re

import numpy as np
import pandas as pd

from analytics.boundaries import above
from analytics.coded import Column, groups, turns
from analytics.dates import WHOLE_DATE, day_of
from analytics.derive.answers import INTERPRETATIONS
from analytics.derive.results.baseline import noted, with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified, range_indicator
from analytics.grading.analytes import analytes
from analytics.records import Records, filled, known, least_in, only
from analytics.study.measurements import EcgSettings
from analytics.study_data import StudyData, derived

_INTERVALS = ("QT", "QTCF", "QTCB", "RR", "PR", "QRS")
_MS_PER_MINUTE = 60_000
_BAZETT = 0.5
# No interval is 10 ms short or 10 s long, so a value shows its unit more surely than a label does.
_LONGEST_IN_SECONDS = 10
_RR_TOLERANCE = 0.1
# Readings of a planned time point that lie further apart are a recheck, or follow another dose.
_PLANNED_MINUTES = 60
_REPLICATE = re.compile(r"[\s,(-]*\b(?:TRIPLICATE|REPLICATE|READING|REP)\s*#?\s*\d\)?$", re.IGNORECASE)


@derived
def ecg_results(data: StudyData) -> pd.DataFrame:
    """One row per time point and parameter, with the columns of `analytics.derive.results` and KEYS.

    KEYS are the averaged records; KEY and the time are the first one's. A calculated QTcF has its QT's KEYs.
    An interpretation's AVALC is one of INTERPRETATIONS where it can be read, and the worst of the replicates.
    """
    return assess_ecgs(data, ecg_readings(data))


def assess_ecgs(data: StudyData, readings: Records) -> pd.DataFrame:
    in_turn = np.argsort(readings.TURN, kind="stable")
    numbers = groups(readings.POINT[in_turn], readings.PARAMCD.take(in_turn))
    first, group = in_turn[turns(numbers) == 0], numbers[np.argsort(in_turn)]
    means = {name: _mean_by(group, readings[name]) for name in ("AVAL", "LEAST", "MOST", "DONE", "CLSIG")}
    table = readings.take(first).assign(**means, KEYS=_keys(readings, group))
    worst = np.full(len(table), -1)
    np.maximum.at(worst, group, _interpretation(readings))
    done, read = table.DONE > 0, Column(["", *INTERPRETATIONS], worst + 1).pruned()
    table = table.assign(
        AVALC=read.otherwise(table.AVALC.overwritten(known(table.AVAL), "")),
        DONE=done,
        CLSIG=(table.CLSIG > 0) | read.equals(INTERPRETATIONS[-1]),
        NOTE=noted(
            table,
            (
                table.PARAMCD.among(("QTCF", "QTCB")) & ~done,
                "It was not collected, and the reading has no QT or neither RR nor heart rate.",
            ),
        ),
    )
    table = with_baseline(table.assign(ANRIND=range_indicator(table)), "eg", data.study.ecg)
    return table.assign(**grade_columns(table, "eg", data.study.ecg.scale, {})).frame((*COLUMNS, "KEYS"))


@derived
@np.errstate(all="ignore")
def ecg_readings(data: StudyData) -> Records:
    """One row per EG record, and one for each QTcF and QTcB that was not collected, under its QT's KEY.

    TURN            a row's place in order of participant and time
    READING, POINT  number the readings and the time points
    RR_DISAGREES    an RR over 10% away from 60 000 / heart rate
    """
    settings = data.study.ecg
    table = identified(collected_results(data, "eg", "REPNUM"), "eg", {}).without("ORRES", "ORRESU")
    table = timed(data, _in_milliseconds(table.assign(PARAMCD=table.TEST)))
    reading = groups(table.USUBJID, table.DTC, table.VISIT, table.TPT, table.REPNUM, _unnamed_points(table))
    table = table.assign(ATPT=table.ATPT.mapped(_without_replicate))
    table = table.assign(
        TURN=np.arange(len(table)),
        READING=groups(reading, turns(groups(reading, table.PARAMCD))),
        POINT=_time_points(table, settings),
    ).without("REPNUM", "VISIT", "TPT")
    recorded, from_rate = _of_reading(table, "RR"), _MS_PER_MINUTE / _of_reading(table, "HR")
    rr = filled(recorded, from_rate) if settings.rr_from == "rr" else filled(from_rate, recorded)
    disagrees = table.PARAMCD.equals("RR") & above(abs(recorded / from_rate - 1), _RR_TOLERANCE)
    table = table.assign(RR_DISAGREES=disagrees)
    # One heart rate may be given for all the replicates.
    rr = filled(rr, _mean_by(table.POINT, rr)[table.POINT])
    corrected = [
        _corrected(table, rr, code, exponent)
        for code, exponent in (("QTCF", settings.qtcf_exponent), ("QTCB", _BAZETT))
    ]
    return Records.stacked([table, *corrected])


def _in_milliseconds(table: Records) -> Records:
    is_interval, is_rate = table.PARAMCD.among(_INTERVALS), table.PARAMCD.equals("HR")
    factor = np.where(is_interval & (table.LEAST < _LONGEST_IN_SECONDS) & (table.LEAST > 0), 1000.0, 1.0)
    # A zero stands for an interval that could not be measured.
    measured = ~((is_interval | is_rate) & (table.MOST <= 0))
    scaled = {
        name: only(measured, table[name] * factor) for name in ("AVAL", "LEAST", "MOST", "ANRLO", "ANRHI")
    }
    return table.assign(
        **scaled,
        DONE=table.DONE & measured,
        AVALU=table.AVALU.overwritten(is_interval, "ms").overwritten(is_rate, "beats/min"),
    )


def _time_points(table: Records, settings: EcgSettings) -> np.ndarray:
    """Readings before and after the dose are never averaged, nor a repeat with what it repeats."""
    day = table.DTC.mapped(lambda date: date[:WHOLE_DATE]) if not known(table.ADT).all() else table.ADT
    occasion = (table.USUBJID, day, table.VISIT, table.VISITNUM, table.POSTFL)
    if settings.average_over == "visit":
        return groups(*occasion)
    planned = groups(*occasion, table.TPT.mapped(_without_replicate), _unnamed_points(table))
    unplanned = table.ATPT.equals("") | ~table.SCHEDULED | (table.TPT.numbers(len) != table.ATPT.numbers(len))
    span = np.where(unplanned, settings.replicate_minutes, max(settings.replicate_minutes, _PLANNED_MINUTES))
    return groups(planned, _set_starts(planned, table.ADTM, span))


def _unnamed_points(table: Records) -> np.ndarray:
    """Tells apart the time points that have no name, by their planned offset or, without a time, their number."""
    unnamed = table.TPT.equals("")
    return groups(table.ELTM.overwritten(~unnamed, ""), only(unnamed & ~known(table.ADTM), table.ATPTN))


def _without_replicate(name: str) -> str:
    return _REPLICATE.sub("", name)


def _set_starts(occasions: np.ndarray, moments: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """For each reading, the minute of the day at which its set began. A set ends `spans` minutes after that.

    Measured from each reading to the next, ECGs every few minutes through an infusion would average its peak away.
    """
    minutes = (moments - day_of(moments)) / np.timedelta64(1, "m")
    starts, waiting = np.full(len(minutes), np.nan), known(minutes)
    while waiting.any():
        first = least_in(occasions[waiting], minutes[waiting], len(minutes))
        within = waiting & (minutes - first[occasions] <= spans)
        starts[within], waiting = first[occasions][within], waiting & ~within
    return starts


@np.errstate(invalid="ignore")
def _mean_by(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each group's mean of the values that are known."""
    return np.bincount(group, filled(values, 0)) / np.bincount(group, known(values))


def _of_reading(table: Records, code: str) -> np.ndarray:
    """For each row, this parameter of the same reading."""
    chosen, values = table.PARAMCD.equals(code), np.full(len(table), np.nan)
    values[table.READING[chosen]] = table.AVAL[chosen]
    return values[table.READING]


def _corrected(table: Records, rr: np.ndarray, code: str, exponent: float) -> Records:
    collected = table.READING[table.PARAMCD.equals(code) & known(table.LEAST)]
    rows = table.PARAMCD.equals("QT") & ~np.isin(table.READING, collected)
    qt, divisor = table.take(rows), (rr[rows] / 1000) ** exponent
    return qt.assign(
        **{name: qt[name] / divisor for name in ("AVAL", "LEAST", "MOST")},
        PARAMCD=code,
        TEST=code,
        PARAM=analytes("eg")[code].name,
        DONE=known(qt.LEAST / divisor),
        AVALC="",
        ANRLO=np.nan,
        ANRHI=np.nan,
        NRIND="",
        CLSIG=False,
    )


def _interpretation(readings: Records) -> np.ndarray:
    """The position in INTERPRETATIONS, or -1."""
    rank = readings.AVALC.overwritten(~readings.PARAMCD.equals("INTP"), "").each(_rank, "int64")
    return np.where(
        (rank == INTERPRETATIONS.index("Abnormal")) & readings.CLSIG, len(INTERPRETATIONS) - 1, rank
    )


def _rank(text: str) -> int:
    spellings = (
        (1, r"\bNCS\b|\bNO[TN][ -]+(CLIN\w*\.?[ -]+)?SIG|INSIGNIFICANT"),
        (3, r"\bCS\b|SIGNIFICANT"),
        (2, r"ABN|BORDERLINE"),
        (0, r"^NORMAL|^WNL$|WITHIN NORMAL"),
    )
    return next((rank for rank, spelling in spellings if re.search(spelling, text.upper())), -1)


def _keys(readings: Records, group: np.ndarray) -> np.ndarray:
    keys = tuple(readings.KEY.take(np.argsort(group, kind="stable")).to_numpy(object))
    ends = np.bincount(group).cumsum().tolist()
    return np.fromiter((keys[start:end] for start, end in zip([0, *ends], ends, strict=False)), dtype=object)
