"""Results in a clinician's words."""

import re
from math import isnan
from typing import Any

import pandas as pd

from analytics.rows import each_row
from analytics.wording import as_collected, capitalised, fixed, number, printed_unit, term

DESCRIBED = [
    *("PARAM", "TEST", "DONE", "AVAL", "AVALC", "AVALU", "LEAST", "MOST"),
    *("ANRLO", "ANRHI", "ANRIND", "BASE", "BNRIND", "CHG"),
    *("GRADABLE", "ATOXGR", "GRADE_OPEN", "ASSUMED"),
    *("DTC", "ADY", "ATPT", "POS"),
]
_CODE = re.compile(r"[A-Z]\d|\b(ECG|EO[IST]|PK|FU)\b")


def describe_results(rows: pd.DataFrame) -> pd.Series:
    """`Alanine aminotransferase (ALT) 212 U/L, 5.3 × ULN, grade 3, day 8` for each row of a results table."""
    return pd.Series(
        [describe_result(row) for row in each_row(rows[DESCRIBED])], index=rows.index, dtype="str"
    )


def result_text(row: Any) -> str:
    """`212 U/L`, `<7 µmol/L`, `Negative` or `no result`"""
    if not row.DONE:
        return "no result"
    if isnan(row.LEAST):
        return term(row.AVALC)
    is_bound = row.LEAST < row.MOST and row.AVALC
    return f"{row.AVALC if is_bound else number(row.AVAL)} {unit_text(row.AVALU)}".strip()


def unit_text(unit: str) -> str:
    """A unit for print. Ratios have none."""
    if unit.upper() in ("1", "RATIO", "FRACTION"):
        return ""
    return printed_unit(unit)


def multiple_text(multiple: float, of: str = "ULN") -> str:
    """`5.3 × ULN`; but `2.97 × ULN`, which at one decimal would seem to have reached 3."""
    text = fixed(multiple, 1)
    if text.endswith((".0", ".5")) and not fixed(multiple, 2).endswith("0"):
        text = fixed(multiple, 2)
    return f"{text} × {of}"


def visit_text(name: str) -> str:
    """A name that arrived in capitals in lower case, but for codes such as C1D8 and EOT."""
    if not name.isupper():
        return name
    return " ".join(word if _CODE.search(word) else word.lower() for word in name.split())


def point_text(visit: str, *details: str) -> str:
    """`Day 1, 2 h post-dose, supine`"""
    text = ", ".join(visit_text(name) for name in (visit, *details) if name)
    return capitalised(text)


def short_name(name: str) -> str:
    """`ALT` for `Alanine aminotransferase (ALT)`; a name without an abbreviation as it is."""
    abbreviation = re.search(r"\((\w?[A-Z]{2,})\)$", name)
    return abbreviation[1] if abbreviation else name


def range_text(row: Any) -> str:
    """`3.5–5.1`, `≤ 40`, `≥ 60` or nothing; marked where it is a textbook's."""
    if isnan(row.ANRLO) or isnan(row.ANRHI):
        limits = (("≥", row.ANRLO), ("≤", row.ANRHI))
        return "".join(f"{sign} {number(limit)}" for sign, limit in limits if not isnan(limit))
    return (
        f"{number(row.ANRLO)}–{number(row.ANRHI)}{' (textbook)' if getattr(row, 'TEXTBOOK', False) else ''}"
    )


def result_grade_text(row: Any) -> str:
    """`grade 3`, `at least grade 3`, `not graded`, or nothing for a test that the scale does not grade."""
    if not row.GRADABLE:
        return ""
    if isnan(row.ATOXGR):
        return "not graded"
    grade = f"{'at least ' if row.GRADE_OPEN else ''}grade {row.ATOXGR:.0f}"
    return f"{grade} if symptomatic" if row.ASSUMED else grade


def when_text(row: Any) -> str:
    """`day 8`, `day 1, 2 h post-dose`; without a study day, the date as collected."""
    if isnan(row.ADY):
        return as_collected(row.DTC) if row.DTC else "date unknown"
    return ", ".join(filter(None, (f"day {row.ADY:.0f}", visit_text(row.ATPT))))


def describe_result(row: Any) -> str:
    parts = (
        f"{row.PARAM} {result_text(row)}"
        if row.DONE and not isnan(row.LEAST)
        else f"{row.PARAM}: {result_text(row)}",
        _comparison(row),
        "" if row.POS.lower() in row.ATPT.lower() else row.POS.lower(),
        result_grade_text(row) if row.DONE and row.ATOXGR != 0 else "",
        when_text(row),
    )
    return ", ".join(filter(None, parts))


def _comparison(row: Any) -> str:
    """What the result is measured against: a limit that it passed, else the baseline that gave it a grade."""
    if row.ANRIND == "HIGH" and row.ANRHI > 0:
        over = "over " if row.LEAST < row.MOST else ""
        # A high baseline sets the grade of a liver test, which the multiple of ULN alone would not explain.
        from_baseline = row.BNRIND == "HIGH" and not isnan(row.CHG) and row.BASE > 0
        also = f", {multiple_text(row.AVAL / row.BASE, 'baseline')}" if from_baseline else ""
        return f"{over}{multiple_text(row.LEAST / row.ANRHI)}{also}"
    if row.ANRIND == "LOW" and not isnan(row.ANRLO):
        return f"below the lower limit of {number(row.ANRLO)}"
    if abs(row.CHG) > 0 and (row.ATOXGR > 0 or row.TEST in ("QTCF", "QTCB")):
        return f"{'up' if row.CHG >= 0 else 'down'} {number(abs(row.CHG), 3)} from baseline"
    return ""
