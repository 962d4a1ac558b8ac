"""Hours from an ISO 8601 duration, or from the name of a time point. What is not understood is NaN."""

import re
from collections.abc import Callable
from math import nan

import pandas as pd

_NUMBER = r"(\d+(?:\.\d+)?|\.\d+)"
_DURATION = re.compile(
    rf"(-?)P(?:{_NUMBER}W)?(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?"
)
_SPOKEN = re.compile(rf"{_NUMBER}\s*(MIN(?:UTE)?S?|H(?:OU)?RS?|H|DAYS?|D|WEEKS?)\b")
_HOURS_IN = {"M": 1 / 60, "H": 1, "D": 24, "W": 168}


def duration_hours(texts: pd.Series) -> pd.Series:
    """`PT1H30M`, `90 min` or `1.5`: a bare number is hours."""
    return _each(texts, _iso).fillna(time_point_hours(texts)).fillna(_each(texts, _bare))


def time_point_hours(texts: pd.Series) -> pd.Series:
    """`Day 1, 4 h` or `Hour 4`. A bare number may only count the time points."""
    return _each(texts, _spoken)


def _each(texts: pd.Series, read: Callable[[str], float]) -> pd.Series:
    return texts.map({text: read(text.upper()) for text in texts.unique()}).astype("float64")


def _bare(text: str) -> float:
    return float(text) if re.fullmatch(f"-?{_NUMBER}", text) else nan


def _iso(text: str) -> float:
    found = _DURATION.fullmatch(text)
    if not found or not any(found.groups()[1:]):
        return nan
    sign, *parts = found.groups()
    hours = sum(
        float(part or 0) * size for part, size in zip(parts, (168, 24, 1, 1 / 60, 1 / 3600), strict=True)
    )
    return -hours if sign else hours


def _spoken(text: str) -> float:
    if found := re.search(rf"\bHOUR ?{_NUMBER}$", text):
        return float(found[1])
    # In "Day 1 4 h", the 1 belongs to the day.
    parts = _SPOKEN.findall(re.sub(r"\b(?:CYCLE|DAY|WEEK) ?\d+(?![\d.]*\s*(?:H|MIN))", "", text))
    hours = sum(float(amount) * _HOURS_IN[unit[0]] for amount, unit in parts) if parts else nan
    return -hours if text.startswith("-") else hours
