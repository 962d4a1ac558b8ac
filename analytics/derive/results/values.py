"""What each record of a findings domain measured: its number or bound, unit and reference range."""

import re
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from analytics.boundaries import above, at_least, at_most, below
from analytics.derive.answers import first_given
from analytics.derive.participants import participants
from analytics.derive.results.distinct import per_value
from analytics.grading.analytes import analytes, convert, unit_name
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


def collected_results(data: StudyData, domain: str, *further: str) -> pd.DataFrame:
    """The records of known participants, with each collected column under its name without the prefix.

    The standardised result is used where there is one, else the collected one, each with its own range.
    """
    prefix = domain.upper()
    names = {prefix + name: name for name in (*_COLLECTED, *further)}
    source = data.table(domain, "VISIT", "VISITNUM", *names).rename(columns=names)
    source = _of_known_participants(data, source)
    standardised = source.STRESN.notna() | (source.STRESC != "")
    text = first_given(source.STRESC, source.ORRES.mask(standardised, ""))
    least, most = _interval(text)
    is_bound = least < most
    number = source.STRESN.fillna(least.mask(is_bound))
    collected_unit = per_value(source.ORRESU, unit_name, "str")
    as_collected = ~standardised | (source.STRESU == "") & (
        (number == numbers(source.ORRES)) | (text == source.ORRES)
    )
    table = source.assign(
        PARAMCD=per_value(first_given(source.TESTCD, source.TEST), str.upper, "str"),
        PARAM=first_given(source.TEST, source.TESTCD),
        DONE=number.notna() | per_value(text, lambda result: result.upper() not in _NO_RESULT, "bool"),
        AVAL=number,
        AVALC=text,
        AVALU=per_value(source.STRESU, unit_name, "str").mask(as_collected, collected_unit),
        ORRESU=collected_unit,
        LEAST=least.where(is_bound, number),
        MOST=most.where(is_bound, number),
        CLSIG=per_value(source.CLSIG, lambda answer: answer.upper() in _SIGNIFICANT, "bool"),
    )
    if data.study.measurements.bounded_results == "use_bound":
        table["AVAL"] = number.fillna(per_value(text, lambda result: _parse(result)[1], "float64"))
    for limit, side in (("ANRLO", "LO"), ("ANRHI", "HI")):
        standard, original = source[f"STNR{side}"], numbers(source[f"ORNR{side}"])
        same_unit = (source.STRESU == "") | (source.STRESU == source.ORRESU)
        table[limit] = original.fillna(standard.where(same_unit)).where(as_collected, standard)
    return table.drop(columns=["TESTCD", "STRESC", "STRESN", "STRESU", "STNRLO", "STNRHI"])


def _of_known_participants(data: StudyData, source: pd.DataFrame) -> pd.DataFrame:
    """Looked up by position: a merge would copy every column of a large table."""
    known = participants(data)
    codes, names = pd.factorize(source.USUBJID)
    rows = pd.Index(known.USUBJID).get_indexer(names)[codes]
    theirs = known[["COHORT", "LEVEL", "SEX", "SAFFL", "TRTSDT", "TRTSDTM"]].take(rows[rows >= 0])
    return source[rows >= 0].reset_index(drop=True).assign(**theirs.reset_index(drop=True))


def identified(table: pd.DataFrame, domain: str, codes: dict[str, str]) -> pd.DataFrame:
    """With TEST and the usual name of each known test, and its collected range where it has no other."""
    known = analytes(domain)

    def standard(code: str) -> str:
        named = codes.get(code, code)
        return known[named].code if named in known else code

    test = per_value(table.PARAMCD, standard, "str")
    name = per_value(test, lambda code: known[code].name if code in known else "", "str")
    table = table.assign(TEST=test, PARAM=first_given(name, table.PARAM), NAME=table.PARAM)
    for limit, original in (("ANRLO", table.ORNRLO), ("ANRHI", table.ORNRHI)):
        rows = table.loc[table[limit].isna() & (original != ""), ["TEST", "ORRESU", "AVALU"]]
        if rows.empty:
            continue
        borrowed = in_units(numbers(original[rows.index]), domain, rows.TEST, rows.ORRESU, rows.AVALU)
        table[limit] = table[limit].fillna(borrowed)
    return table.drop(columns=["ORNRLO", "ORNRHI"])


def range_indicator(table: pd.DataFrame) -> pd.Series:
    """Against the record's range, where a value at a limit is normal; else as the laboratory flagged it."""
    low, high = table.ANRLO, table.ANRHI
    within = (
        (low.notna() | high.notna())
        & (low.isna() | at_least(table.LEAST, low))
        & (high.isna() | at_most(table.MOST, high))
    )
    flagged = per_value(table.NRIND, _flag, "str")
    return (
        flagged.mask(within, "NORMAL")
        .mask(below(table.MOST, low), "LOW")
        .mask(above(table.LEAST, high), "HIGH")
    )


def in_units(
    values: pd.Series, domain: str, tests: pd.Series, units: pd.Series, targets: pd.Series
) -> pd.Series:
    """Each value in its target unit; NaN where it does not convert."""
    differs = (units != targets) & values.notna()
    if not differs.any():
        return values
    converted = values.copy()
    for (test, unit, target), rows in values[differs].groupby(
        [tests[differs], units[differs], targets[differs]]
    ):
        converted[rows.index] = convert(rows, analytes(domain).get(test), unit, target)
    return converted


def numbers(texts: pd.Series) -> pd.Series:
    """The plain numbers among these texts; NaN for a bound or a word."""
    least, most = _interval(texts)
    return least.where(least == most)


def record_keys(rows: pd.DataFrame) -> tuple[str, ...]:
    """The records behind these rows: for an ECG time point, each of its replicates."""
    if "KEYS" not in rows:
        return tuple(rows[KEY].tolist())
    return tuple(dict.fromkeys(key for keys in rows.KEYS for key in keys))


def keys_of(row: Any) -> tuple[str, ...]:
    """The same for one row."""
    return getattr(row, "KEYS", (row.KEY,))


def _interval(texts: pd.Series) -> tuple[pd.Series, pd.Series]:
    codes, distinct = pd.factorize(texts)
    ends = np.array([_ends(*_parse(text)) for text in distinct.tolist()], dtype="float64").reshape(-1, 2)[
        codes
    ]
    return pd.Series(ends[:, 0], index=texts.index), pd.Series(ends[:, 1], index=texts.index)


def _parse(text: str) -> tuple[str, float]:
    found = _RESULT.fullmatch(text)
    return (found[1] or "", float(found[2])) if found else ("", nan)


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
