"""Injection-site reactions: the investigator's severity, the area, and pain on a scale of 100 mm.

Each table holds `observations`, one per participant, reaction and time point.
"""

from math import pi

import numpy as np
import pandas as pd

from analytics.boundaries import above
from analytics.derive.answers import first_given, toxicity_grade
from analytics.derive.other_findings import other_observations
from analytics.derive.results.distinct import per_value
from analytics.derive.terms import one_spelling
from analytics.study_data import StudyData, derived

SEVERITIES = ("None", "Present, not rated", "Mild", "Moderate", "Severe", "Life-threatening")
PAIN_BANDS = ("No pain", "Mild", "Moderate", "Severe")
_SITE = r"(?:INJECTION|INFUSION|ADMINISTRATION)[ -]SITE|^ISR$"
_NONE = ("No", "None", "Absent", "0", "Grade 0")
_MILLIMETRES_IN = {"MM": 1, "CM": 10, "IN": 25.4}
_OCCASION = ["USUBJID", "POINT", "DTC"]
_STANDARD_LINE = 100
_LONGEST, _SHORTEST = ("LDIAM", "DIAMETER"), ("SDIAM", "LPERP")


def is_site_assessment(results: pd.DataFrame) -> pd.Series:
    return results.CAT.str.contains(_SITE, case=False) | results.PARAM.str.contains(_SITE, case=False)


@derived
def reaction_severities(data: StudyData) -> pd.DataFrame:
    """AVALC is one of `SEVERITIES`, and AVAL its position. A rating replaces a bare yes."""
    results = _assessments(data)
    rated = results[results.TESTCD.isin(("SEV", "TOXGR", "GRADE", "OCCUR")) | results.AVAL.isna()]
    grade = np.floor(rated.AVAL + 0.5).fillna(per_value(rated.AVALC, toxicity_grade, "float64")).clip(upper=4)
    words = {name: position for position, name in enumerate(SEVERITIES)} | {"Yes": 1, "Present": 1}
    position = (grade + (grade > 0)).fillna(
        rated.AVALC.map(words | dict.fromkeys(_NONE, 0)).astype("float64")
    )
    # An answer that is not understood is a reaction, never the absence of one.
    position = position.fillna(1).clip(lower=0)
    rated = rated.assign(
        PARAM=rated.REACTION,
        AVAL=position,
        AVALC=position.map(dict(enumerate(SEVERITIES))).astype("str"),
        AVALU="",
    )
    return (
        rated.sort_values("AVAL", kind="stable")
        .drop_duplicates([*_OCCASION, "PARAM"], keep="last")
        .sort_index()
    )


@derived
def reaction_areas(data: StudyData) -> pd.DataFrame:
    """The ellipse on the longest and shortest diameter in mm², and 0 where the reaction is absent."""
    results, same = _assessments(data), [*_OCCASION, "REACTION"]
    shortest = results[results.TESTCD.isin(_SHORTEST)].drop_duplicates(same)
    longest = results[results.TESTCD.isin(_LONGEST)]
    measured = longest.merge(shortest[[*same, "MM"]].rename(columns={"MM": "ACROSS"}), on=same)
    absent = _absent(data, measured, same)
    areas = pd.concat(
        [
            measured.assign(AVAL=pi * measured.MM * measured.ACROSS / 4),
            absent[absent.REACTION.isin(measured.REACTION)],
        ],
        ignore_index=True,
    )
    return areas.assign(PARAM=areas.REACTION + " area", AVALU="mm²").dropna(subset="AVAL")


@derived
def pain_scores(data: StudyData) -> pd.DataFrame:
    """AVAL is the mark on a line of 100 mm, and 0 without tenderness or a mark. AVALC is one of `PAIN_BANDS`."""
    results = _assessments(data)
    lines = results[results.TESTCD == "VASLEN"].drop_duplicates(_OCCASION)
    marks = results[results.TESTCD.isin(("VAS", "PAINVAS"))].dropna(subset="AVAL")
    marks = marks.merge(lines[[*_OCCASION, "MM"]].rename(columns={"MM": "LINE"}), on=_OCCASION, how="left")
    line = marks.LINE.where(marks.LINE > 0, _STANDARD_LINE)
    marks = marks.assign(AVAL=marks.MM.fillna(marks.AVAL) * _STANDARD_LINE / line)
    painless = _absent(data, marks, _OCCASION)
    painless = painless[painless.REACTION.str.contains("tender", case=False) & (not marks.empty)]
    scores = pd.concat([marks, painless], ignore_index=True)
    band = sum(above(scores.AVAL, limit).astype("int64") for limit in (0, 30, 70))
    return scores.assign(
        PARAM="Pain score", AVALU="mm", AVALC=pd.Series(band).map(dict(enumerate(PAIN_BANDS))).astype("str")
    )


def signs_of_reaction(data: StudyData) -> pd.DataFrame:
    """Every rating, diameter and pain score after the first dose that is above nothing."""
    results = _assessments(data)
    measured = results[results.TESTCD.isin((*_LONGEST, *_SHORTEST))]
    signs = pd.concat([reaction_severities(data), measured, pain_scores(data)], ignore_index=True)
    return signs[signs.POSTFL & (signs.AVAL > 0)]


@derived
def _assessments(data: StudyData) -> pd.DataFrame:
    results = other_observations(data)
    results = results[is_site_assessment(results)]
    return results.assign(
        REACTION=one_spelling(first_given(results.OBJ, results.PARAM)),
        MM=results.AVAL * results.AVALU.str.upper().map(_MILLIMETRES_IN).astype("float64"),
    )


def _absent(data: StudyData, measured: pd.DataFrame, same: list[str]) -> pd.DataFrame:
    """The reactions rated as none on an occasion that has no measurement."""
    severities = reaction_severities(data)
    none = severities[severities.AVAL == 0]
    return none[~none.set_index(same).index.isin(measured.set_index(same).index)]
