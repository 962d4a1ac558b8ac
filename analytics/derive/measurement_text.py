"""Results in a clinician's words."""

from math import isnan
from typing import Any

import pandas as pd

from analytics.wording import as_collected, fixed, number, term


def describe_results(rows: pd.DataFrame) -> pd.Series:
    """`Alanine aminotransferase (ALT) 212 U/L, 5.3 × ULN, grade 3, day 8` for each row of a results table."""
    return pd.Series([_sentence(row) for row in rows.itertuples()], index=rows.index, dtype="str")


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
    return unit.replace("10^9", "× 10⁹").replace("10^12", "× 10¹²").replace("mm3", "mm³")


def range_text(row: Any) -> str:
    """`3.5–5.1`, `≤ 40`, `≥ 60` or nothing; marked where it is a textbook's."""
    if isnan(row.ANRLO) or isnan(row.ANRHI):
        limits = (("≥", row.ANRLO), ("≤", row.ANRHI))
        return "".join(f"{sign} {number(limit)}" for sign, limit in limits if not isnan(limit))
    return (
        f"{number(row.ANRLO)}–{number(row.ANRHI)}{' (textbook)' if getattr(row, 'TEXTBOOK', False) else ''}"
    )


def grade_text(row: Any) -> str:
    """`grade 3`, `at least grade 3`, `not graded`, or nothing for a test that the scale does not grade."""
    if not row.GRADABLE:
        return ""
    if isnan(row.ATOXGR):
        return "not graded"
    return f"{'at least ' if row.GRADE_OPEN else ''}grade {row.ATOXGR:.0f}"


def when_text(row: Any) -> str:
    """`day 8`, `day 1, 2 h post-dose`; without a study day, the date as collected."""
    if isnan(row.ADY):
        return as_collected(row.DTC) if row.DTC else "date unknown"
    return ", ".join(filter(None, (f"day {row.ADY:.0f}", row.ATPT.lower())))


def _sentence(row: Any) -> str:
    parts = (
        f"{row.PARAM} {result_text(row)}"
        if row.DONE and not isnan(row.LEAST)
        else f"{row.PARAM}: {result_text(row)}",
        _comparison(row),
        row.POS.lower() if row.POS.lower() not in row.ATPT.lower() else "",
        grade_text(row) if row.DONE and row.ATOXGR != 0 else "",
        when_text(row),
    )
    return ", ".join(filter(None, parts))


def _comparison(row: Any) -> str:
    """What the result is measured against: a limit that it passed, else the baseline that gave it a grade."""
    if row.ANRIND == "HIGH" and row.ANRHI > 0:
        multiple = row.LEAST / row.ANRHI
        return (
            f"{'over ' if row.LEAST < row.MOST else ''}{fixed(multiple, 1 if multiple >= 1.1 else 2)} × ULN"
        )
    if row.ANRIND == "LOW" and not isnan(row.ANRLO):
        return f"below the lower limit of {number(row.ANRLO)}"
    if not isnan(row.CHG) and (row.ATOXGR > 0 or row.TEST in ("QTCF", "QTCB")):
        return f"{'up' if row.CHG >= 0 else 'down'} {number(abs(row.CHG), 3)} from baseline"
    return ""
