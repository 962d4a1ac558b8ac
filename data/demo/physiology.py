"""Every participant's value of every test at every point of the schedule."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from data.demo.measures import measures
from data.demo.people import dose_strength
from data.demo.schedule import Grid
from data.demo.script import Course, Demo

Values = dict[str, np.ndarray]

_SHARED = 0.75  # how strongly a test follows its factor
_SCREENED = 1.6  # screening keeps out anyone further than this many standard deviations from the usual

_CALCULATED: dict[str, Callable[[Values], np.ndarray]] = {
    "HCT": lambda values: values["HGB"] * 0.298,
    "WBC": lambda values: (values["NEUT"] + values["LYM"] + values["MONO"] + values["EOS"]) * 1.006,
    "EGHRMN": lambda values: np.round(values["PULSE"] * 0.98),
    "RRAG": lambda values: 60_000 / values["EGHRMN"],
    "QTAG": lambda values: values["QTCFAG"] * np.cbrt(values["RRAG"] / 1000),
    "INTP": lambda values: (
        1.0 * ((values["QTCFAG"] > 450) | (values["EGHRMN"] > 100)) + (values["QTCFAG"] > 480)
    ),
    "SDIAM.ERYTHEMA": lambda values: np.ceil(np.round(values["LDIAM.ERYTHEMA"]) * 0.7),
    "SDIAM.SWELLING": lambda values: np.ceil(np.round(values["LDIAM.SWELLING"]) * 0.8),
    "HEIGHT.SWELLING": lambda values: np.ceil(np.round(values["LDIAM.SWELLING"]) * 0.1),
    "VAS.PAIN": lambda values: np.minimum(values["VAS.PAIN"], values["VASLEN.PAIN"]),
    "HADSA": lambda values: _subscale(values, "HADSA"),
    "HADSD": lambda values: _subscale(values, "HADSD"),
}


def values_of(demo: Demo, people: pd.DataFrame, grid: Grid, concentration: np.ndarray) -> Values:
    """For each test, an array shaped like the grid."""
    values = {code: _undisturbed(demo, people, grid, code) for code in measures().usual.dropna().index}
    sensitivity = np.exp(0.18 * _screened(demo, "sensitivity", len(people)))
    for response in demo.responses:
        by_level = people.LEVEL.map(response.by_level).fillna(1).to_numpy()
        strength = dose_strength(people, response.dose_power) * by_level * sensitivity
        for code, ratios in response.ratios.items():
            effect = np.interp(grid.planned, response.hours, np.log(ratios), left=0)
            values[code] *= np.exp(np.outer(strength, effect))
    values["QTCFAG"] += demo.drug.qt_slope * concentration
    for course in demo.parts(Course):
        during = (grid.planned >= course.hours[0]) & (grid.planned <= course.hours[-1])
        for code, results in course.values.items():
            person = people.index.get_loc(course.who)
            values[code][person, during] = np.interp(grid.planned[during], course.hours, results)
    for code, calculate in _CALCULATED.items():
        values[code] = calculate(values)
    return values


def _undisturbed(demo: Demo, people: pd.DataFrame, grid: Grid, code: str) -> np.ndarray:
    test, size = measures().loc[code], len(people)
    own = _screened(demo, code, size)
    if test.factor:
        own = _SHARED * _screened(demo, test.factor, size) + np.sqrt(1 - _SHARED**2) * own
    usual = demo.population.typical.get(code, test.usual) * np.where(people.SEX == "M", test.male, 1)
    noise = demo.random(f"{code} noise").standard_normal((len(grid.planned), size)).T.clip(-2.5, 2.5)
    return (usual * np.exp(test.across * own))[:, None] * np.exp(test.within * noise)


def _subscale(values: Values, code: str) -> np.ndarray:
    return np.round([values[f"{code}{item}"] for item in range(1, 8)]).clip(max=3).sum(axis=0)


def _screened(demo: Demo, subject: str, size: int) -> np.ndarray:
    return _SCREENED * np.tanh(demo.random(subject).standard_normal(size) / _SCREENED * 1.2)
