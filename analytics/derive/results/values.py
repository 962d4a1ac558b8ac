"""What each record of a findings domain measured: its number or bound, unit and reference range."""

import re
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from analytics.boundaries import above, at_least, at_most, below
from analytics.coded import Column, rows_by
from analytics.derive.participants import of_participants
from analytics.grading.analytes import analytes, convert, unit_name
from analytics.records import Records, filled, known, only
from analytics.sdtm import KEY
from analytics.study_data import StudyData

_COLLECTED = (
    *("SEQ", "TESTCD", "TEST", "ORRES", "ORRESU", "ORNRLO", "ORNRHI", "STRESC", "STRESN", "STRESU"),
    *("STNRLO", "STNRHI", "NRIND", "CLSIG", "DTC", "TPT", "TPTNUM", "ELTM", "TPTREF", "POS"),
)
_RESULT = re.compile(r"(<=?|>=?|≤|≥)?\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)")
_NO_RESULT = frozenset({"", "ND", "NOT DONE", "NA", "N/A"})
_SIGNIFICANT = frozenset({"Y", "YES", "TRUE", "CS", "CLINICALLY SIGNIFICANT"})
# `<7` excludes 7. The step inside is far above the boundaries' tolerance and far below any assay's precision.
_JUST_INSIDE = 1e-6


def collected_results(data: StudyData, domain: str, *further: str) -> Records:
    """The records of known participants, with each collected column under its name without the prefix.

    The standardised result is used where there is one, else the collected one, each with its own range.
    """
    names = {domain.upper() + suffix: suffix for suffix in (*_COLLECTED, *further)}
    source = data.records(domain, "VISIT", "VISITNUM", *names).renamed(names)
    source = of_participants(data, source, "COHORT", "LEVEL", "SEX", "SAFFL", "TRTSDT", "TRTSDTM")
    standardised = known(source.STRESN) | source.STRESC.where()
    # `<25` may come with 25 as its standardised number.
    is_copied = source.STRESC.equals("") & known(source.STRESN)
    is_copied[is_copied] = source.ORRES.take(is_copied).numbers(_bound) == source.STRESN[is_copied]
    text = source.STRESC.overwritten(~standardised | is_copied, source.ORRES)
    least, most = _interval(text)
    is_bound = least < most
    number = filled(source.STRESN, only(~is_bound, least))
    collected_unit, no_unit = source.ORRESU.mapped(unit_name), source.STRESU.equals("")
    as_collected = ~standardised | no_unit & ((number == numbers(source.ORRES)) | text.equals(source.ORRES))
    same_unit = no_unit | source.STRESU.equals(source.ORRESU)

    def limit(standard: np.ndarray, original: Column) -> np.ndarray:
        return np.where(as_collected, filled(numbers(original), only(same_unit, standard)), standard)

    use_bound = data.study.measurements.bounded_results == "use_bound"
    return source.assign(
        PARAMCD=source.TESTCD.otherwise(source.TEST).mapped(str.upper),
        PARAM=source.TEST.otherwise(source.TESTCD),
        DONE=known(number) | text.where(lambda result: result.upper() not in _NO_RESULT),
        AVAL=filled(number, text.numbers(lambda result: _parse(result)[1])) if use_bound else number,
        AVALC=text,
        AVALU=source.STRESU.mapped(unit_name).overwritten(as_collected, collected_unit),
        ORRESU=collected_unit,
        LEAST=np.where(is_bound, least, number),
        MOST=np.where(is_bound, most, number),
        CLSIG=source.CLSIG.where(lambda answer: answer.upper() in _SIGNIFICANT),
        ANRLO=limit(source.STNRLO, source.ORNRLO),
        ANRHI=limit(source.STNRHI, source.ORNRHI),
    ).without("TESTCD", "STRESC", "STRESN", "STRESU", "STNRLO", "STNRHI")


def identified(table: Records, domain: str, codes: dict[str, str]) -> Records:
    """With TEST and the usual name of each known test, and its collected range where it has no other."""
    usual = analytes(domain)

    def standard(code: str) -> str:
        named = codes.get(code, code)
        return usual[named].code if named in usual else code

    test = table.PARAMCD.mapped(standard)

    def limit(own: np.ndarray, original: Column) -> np.ndarray:
        borrowed = only(np.isnan(own), numbers(original))
        return filled(own, converted(borrowed, domain, test, table.ORRESU, table.AVALU))

    return table.assign(
        TEST=test,
        PARAM=test.mapped(lambda code: usual[code].name if code in usual else "").otherwise(table.PARAM),
        NAME=table.PARAM,
        ANRLO=limit(table.ANRLO, table.ORNRLO),
        ANRHI=limit(table.ANRHI, table.ORNRHI),
    ).without("ORNRLO", "ORNRHI")


@np.errstate(invalid="ignore")
def range_indicator(table: Records) -> Column:
    """Against the record's range, where a value at a limit is normal; else as the laboratory flagged it."""
    low, high, flag = table.ANRLO, table.ANRHI, table.NRIND.mapped(_flag)
    within = (
        (known(low) | known(high))
        & (np.isnan(low) & ~flag.equals("LOW") | at_least(table.LEAST, low))
        & (np.isnan(high) & ~flag.equals("HIGH") | at_most(table.MOST, high))
    )
    return (
        flag.overwritten(within, "NORMAL")
        .overwritten(below(table.MOST, low), "LOW")
        .overwritten(above(table.LEAST, high), "HIGH")
    )


def converted(values: np.ndarray, domain: str, tests: Column, units: Column, targets: Column) -> np.ndarray:
    """Each value in its target unit; NaN where it does not convert."""
    result = values.copy()
    for (test, unit, target), rows in rows_by(known(values) & ~units.equals(targets), tests, units, targets):
        result[rows] = convert(values[rows], analytes(domain).get(test), unit, target)
    return result


def in_units(
    values: pd.Series, domain: str, tests: pd.Series, units: pd.Series, targets: pd.Series
) -> pd.Series:
    """`converted`, for columns of one data frame."""
    columns = (Column.of_series(texts) for texts in (tests, units, targets))
    return pd.Series(converted(values.to_numpy("float64"), domain, *columns), values.index, name=values.name)


def numbers(texts: Column) -> np.ndarray:
    """The plain numbers among these texts; NaN for a bound or a word."""
    least, most = _interval(texts)
    return only(least == most, least)


def keys_behind(rows: pd.DataFrame) -> tuple[str, ...]:
    """The records behind these rows: for an ECG time point, each of its replicates."""
    if "KEYS" not in rows:
        return tuple(rows[KEY].tolist())
    return tuple(dict.fromkeys(key for keys in rows.KEYS for key in keys))


def keys_of(row: Any) -> tuple[str, ...]:
    """The same for one row."""
    return getattr(row, "KEYS", (row.KEY,))


def _interval(texts: Column) -> tuple[np.ndarray, np.ndarray]:
    least = np.array([float(text) if text.replace(".", "", 1).isdecimal() else nan for text in texts.values])
    most = least.copy()
    # The few that are not plain numbers.
    for place in np.flatnonzero(np.isnan(least)):
        least[place], most[place] = _ends(*_parse(texts.values[place]))
    return least.take(texts.codes), most.take(texts.codes)


def _parse(text: str) -> tuple[str, float]:
    found = _RESULT.fullmatch(text)
    return (found[1] or "", float(found[2])) if found else ("", nan)


def _bound(text: str) -> float:
    return _parse(text)[1] if text[0] in "<>≤≥" else nan


def _ends(sign: str, number: float) -> tuple[float, float]:
    if not sign:
        return number, number
    step = _JUST_INSIDE * abs(number) if sign in "<>" else 0
    if sign[0] in "<≤":
        return (0 if number > 0 else -inf), number - step
    return number + step, inf


def _flag(flag: str) -> str:
    word = flag.upper()
    for meaning, spelling in (
        ("LOW", r"\bLOW\b|^LL?$"),
        ("HIGH", r"\bHIGH\b|^HH?$"),
        ("ABNORMAL", r"^A$|^ABN"),
    ):
        if re.search(spelling, word):
            return meaning
    return "NORMAL" if word in ("N", "NORMAL") else ""
