"""Vital signs with baselines and grades."""

import numpy as np
import pandas as pd

from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, converted, identified, numbers, range_indicator
from analytics.records import Records, known
from analytics.study_data import StudyData, derived

_TEMPERATURE_UNITS = ("°C", "°F")


@derived
def vital_signs(data: StudyData) -> pd.DataFrame:
    """One row per VS record, with the columns of `analytics.derive.results` and VSSEQ."""
    return assess_vitals(data, vital_readings(data))


@derived
def vital_readings(data: StudyData) -> Records:
    return timed(data, identified(collected_results(data, "vs"), "vs", {}))


def assess_vitals(data: StudyData, readings: Records) -> pd.DataFrame:
    settings = data.study.vitals
    table = with_baseline(readings.assign(ANRIND=range_indicator(readings)), "vs", settings)
    grades = grade_columns(_as_collected(table), "vs", settings.scale, {})
    return table.assign(VSSEQ=table.SEQ, **grades).frame((*COLUMNS, "VSSEQ"))


def _as_collected(table: Records) -> Records:
    """Temperatures in their collected unit: 102.1 °F starts a grade that 38.94 °C does not reach."""
    collected = numbers(table.ORRES)
    is_temperature = table.TEST.equals("TEMP") & table.ORRESU.among(_TEMPERATURE_UNITS) & known(collected)
    unit = table.AVALU.overwritten(is_temperature, table.ORRESU)
    return table.assign(
        AVALU=unit,
        LEAST=np.where(is_temperature, collected, table.LEAST),
        MOST=np.where(is_temperature, collected, table.MOST),
        **{
            name: converted(table[name], "vs", table.TEST, table.AVALU, unit)
            for name in ("ANRLO", "ANRHI", "BASE")
        },
    )
