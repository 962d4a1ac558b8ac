"""ECGs: QT corrected for each reading, then replicates averaged to one row per time point."""

import re

import numpy as np
import pandas as pd

from analytics.boundaries import above
from analytics.derive.results.baseline import noted, with_baseline
from analytics.derive.results.distinct import per_value
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified, range_indicator
from analytics.grading.analytes import analytes
from analytics.sdtm import KEY
from analytics.study.measurements import EcgSettings
from analytics.study_data import StudyData, derived

INTERPRETATIONS = (
    "Normal",
    "Abnormal, not clinically significant",
    "Abnormal",
    "Abnormal, clinically significant",
)
_INTERVALS = ("QT", "QTCF", "QTCB", "RR", "PR", "QRS")
_MS_PER_MINUTE = 60_000
_BAZETT = 0.5
# No interval is 10 ms short or 10 s long, so a value shows its unit more surely than a label does.
_LONGEST_IN_SECONDS = 10
_RR_TOLERANCE = 0.1
_REPLICATE = re.compile(r"[\s,(-]*\b(?:TRIPLICATE|REPLICATE|READING|REP)\s*#?\s*\d\)?$", re.IGNORECASE)


@derived
def ecg_readings(data: StudyData) -> pd.DataFrame:
    """One row per EG record, and one for each QTcF and QTcB that was not collected, under its QT's KEY.

    TURN is its place in order of participant and time, and POINT numbers the time points.
    RR_DISAGREES marks an RR over 10% away from 60 000 / heart rate.
    """
    settings = data.study.ecg
    table = identified(collected_results(data, "eg", "REPNUM"), "eg", {})
    table = timed(data, _in_milliseconds(table.assign(PARAMCD=table.TEST)))
    reading = table.groupby(["USUBJID", "DTC", "VISIT", "TPT", "REPNUM"]).ngroup()
    turn = reading.groupby([reading, table.PARAMCD]).cumcount()
    table = table.assign(ATPT=per_value(table.ATPT, lambda name: _REPLICATE.sub("", name), "str"))
    table = table.assign(READING=reading * len(table) + turn, POINT=_time_points(table, settings))
    recorded, from_rate = _of_reading(table, "RR"), _MS_PER_MINUTE / _of_reading(table, "HR")
    rr = recorded.fillna(from_rate) if settings.rr_from == "rr" else from_rate.fillna(recorded)
    table["RR_DISAGREES"] = (table.PARAMCD == "RR") & above((recorded / from_rate - 1).abs(), _RR_TOLERANCE)
    # One heart rate may be given for all the replicates.
    rr = rr.fillna(rr.groupby(table.POINT).transform("mean"))
    table = table.drop(columns=["ORRES", "ORRESU", "REPNUM", "VISIT", "TPT"])
    corrected = [
        _corrected(table, rr, code, exponent)
        for code, exponent in (("QTCF", settings.qtcf_exponent), ("QTCB", _BAZETT))
    ]
    return pd.concat([table, *corrected]).rename_axis("TURN").reset_index()


@derived
def ecg_results(data: StudyData) -> pd.DataFrame:
    """One row per time point and parameter, with the columns of `analytics.derive.results` and KEYS.

    KEYS are the averaged records; KEY and the time are the first one's. A calculated QTcF has its QT's KEYs.
    An interpretation's AVALC is one of INTERPRETATIONS where it can be read, and the worst of the replicates.
    """
    readings = ecg_readings(data)
    in_turn = readings[["TURN", "POINT", "PARAMCD"]].sort_values("TURN", kind="stable")
    group = in_turn.groupby(["POINT", "PARAMCD"], sort=False).ngroup()
    first, group = group.drop_duplicates().index, group.sort_index()
    means = readings[["AVAL", "LEAST", "MOST"]].groupby(group).mean()
    flags = readings[["DONE", "CLSIG"]].groupby(group).any()
    worst = _interpretation(readings).groupby(group).max()
    table = readings.take(first).reset_index(drop=True).assign(**means, **flags, KEYS=_keys(readings, group))
    read = pd.Series(INTERPRETATIONS, dtype="str").reindex(worst).set_axis(table.index)
    table["AVALC"] = read.fillna(table.AVALC.mask(table.AVAL.notna(), ""))
    table["CLSIG"] |= read == INTERPRETATIONS[-1]
    table["NOTE"] = noted(
        table,
        (
            table.PARAMCD.isin(("QTCF", "QTCB")) & ~table.DONE,
            "It was not collected, and the reading has no QT or neither RR nor heart rate.",
        ),
    )
    table = with_baseline(table.assign(ANRIND=range_indicator(table)), "eg", data.study.ecg)
    return table.assign(**grade_columns(table, "eg", data.study.ecg.scale, {}))[[*COLUMNS, "KEYS"]]


def _in_milliseconds(table: pd.DataFrame) -> pd.DataFrame:
    is_interval, is_rate = table.PARAMCD.isin(_INTERVALS), table.PARAMCD == "HR"
    factor = np.where(is_interval & (table.LEAST < _LONGEST_IN_SECONDS) & (table.LEAST > 0), 1000.0, 1.0)
    # A zero stands for an interval that could not be measured.
    measured = ~((is_interval | is_rate) & (table.MOST <= 0))
    scaled = {
        name: (table[name] * factor).where(measured) for name in ("AVAL", "LEAST", "MOST", "ANRLO", "ANRHI")
    }
    return table.assign(
        **scaled,
        DONE=table.DONE & measured,
        AVALU=table.AVALU.mask(is_interval, "ms").mask(is_rate, "beats/min"),
    )


def _time_points(table: pd.DataFrame, settings: EcgSettings) -> pd.Series:
    """Readings before and after the dose are never averaged, nor a repeat visit with the visit it repeats."""
    occasion = ["USUBJID", "ADT", "VISIT", "POSTFL"]
    if settings.average_over == "visit":
        return table.groupby(occasion, dropna=False).ngroup()
    planned = table.groupby([*occasion, "ATPT"], dropna=False).ngroup()
    later = table.ADTM.groupby(planned).diff() > pd.Timedelta(minutes=settings.replicate_minutes)
    unplanned = (table.ATPT == "") | ~table.SCHEDULED | ~table.TPT.str.len().eq(table.ATPT.str.len())
    return planned * len(table) + (later & unplanned).groupby(planned).cumsum()


def _of_reading(table: pd.DataFrame, code: str) -> pd.Series:
    """For each row, this parameter of the same reading."""
    chosen = code == table.PARAMCD
    return table.READING.map(table.AVAL[chosen].set_axis(table.READING[chosen]))


def _corrected(table: pd.DataFrame, rr: pd.Series, code: str, exponent: float) -> pd.DataFrame:
    collected = table.READING[(code == table.PARAMCD) & table.LEAST.notna()]
    qt = table[(table.PARAMCD == "QT") & ~table.READING.isin(collected)]
    divisor = (rr[qt.index] / 1000) ** exponent
    return qt.assign(
        **{name: qt[name] / divisor for name in ("AVAL", "LEAST", "MOST")},
        PARAMCD=code,
        TEST=code,
        PARAM=analytes("eg")[code].name,
        DONE=(qt.LEAST / divisor).notna(),
        AVALC="",
        ANRLO=np.nan,
        ANRHI=np.nan,
        NRIND="",
        CLSIG=False,
    )


def _interpretation(readings: pd.DataFrame) -> pd.Series:
    """The position in INTERPRETATIONS, or -1."""
    rank = per_value(readings.AVALC.where(readings.PARAMCD == "INTP", ""), _rank, "int8")
    return rank.mask((rank == INTERPRETATIONS.index("Abnormal")) & readings.CLSIG, len(INTERPRETATIONS) - 1)


def _rank(text: str) -> int:
    spellings = (
        (1, r"\bNCS\b|\bNO[TN][ -]+(CLIN\w*\.?[ -]+)?SIG|INSIGNIFICANT"),
        (3, r"\bCS\b|SIGNIFICANT"),
        (2, r"ABN|BORDERLINE"),
        (0, r"^NORMAL|^WNL$|WITHIN NORMAL"),
    )
    return next((rank for rank, spelling in spellings if re.search(spelling, text.upper())), -1)


def _keys(readings: pd.DataFrame, group: pd.Series) -> pd.Series:
    keys = readings[KEY].take(np.argsort(group.to_numpy(), kind="stable")).tolist()
    ends = np.bincount(group).cumsum().tolist()
    return pd.Series(
        [tuple(keys[start:end]) for start, end in zip([0, *ends], ends, strict=False)], dtype=object
    )
