"""Percent change in a tumour marker and in the sum of target lesions.

Each table has one row per result after the first dose that has a baseline:
KEY, USUBJID, COHORT, DTC, ADY, BASE, AVAL, AVALU, CHG and PCHG.
"""

import pandas as pd

from analytics.effects.biomarkers import effects, percent_change
from analytics.effects.response import assessments, by_evaluator, new_therapy
from analytics.effects.time_to_event import PROGRESSION
from analytics.study_data import StudyData, derived

_COLUMNS = ["KEY", "USUBJID", "COHORT", "DTC", "ADY", "BASE", "AVAL", "AVALU", "CHG", "PCHG"]
_MILLIMETRES_IN = {"MM": 1, "CM": 10}


@derived
def marker_changes(data: StudyData) -> pd.DataFrame:
    results = effects(data, data.study.response.marker or "")
    return results.loc[results.CHG.notna(), _COLUMNS]


@derived
def lesion_changes(data: StudyData) -> pd.DataFrame:
    """In mm, up to the first progression or new cancer therapy."""
    sums, scans = by_evaluator(data, "tr", "SUMDIAM"), assessments(data)
    millimetres = sums.AVAL * sums.AVALU.str.upper().map(_MILLIMETRES_IN).astype("float64")
    sums = sums.assign(AVAL=millimetres, AVALU="mm").dropna(subset="AVAL")
    base = sums.USUBJID.map(sums[~sums.POSTFL].groupby("USUBJID").AVAL.last()).astype("float64")
    progressed = scans[scans.RESPONSE == PROGRESSION].groupby("USUBJID").DAY.min()
    last_day = pd.concat([progressed, new_therapy(data)]).groupby(level=0).min()
    sums = sums.assign(BASE=base, CHG=sums.AVAL - base)
    counted = sums.POSTFL & base.notna() & ~(sums.USUBJID.map(last_day).astype("float64") < sums.DAY)
    return sums.assign(PCHG=percent_change(sums)).loc[counted, _COLUMNS]


def best_changes(changes: pd.DataFrame) -> pd.DataFrame:
    """Each participant's greatest fall or, without one, least rise; from the worst to the best."""
    ordered = changes.dropna(subset="PCHG").sort_values("PCHG", kind="stable")
    return ordered.drop_duplicates("USUBJID")[::-1]


def greatest_rises(changes: pd.DataFrame) -> pd.DataFrame:
    """Each participant's greatest rise, if they had one."""
    rises = changes[changes.PCHG > 0].sort_values("PCHG", ascending=False, kind="stable")
    return rises.drop_duplicates("USUBJID")
