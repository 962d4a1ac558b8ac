"""How numbers, dates and counts are written, on every page and in every export."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from math import isfinite

MISSING = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MICRO = re.compile(r"\bu(?=(?:g|mol|L)\b)")
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)


def fixed(value: float | None, decimals: int = 0) -> str:
    """A number with exactly this many decimals. Halves round away from zero."""
    if value is None or not isfinite(value):
        return MISSING
    # Twelve digits drop the binary noise that would put 2.675 below its half.
    rounded = _HALF_UP.quantize(Decimal(f"{value:.12g}"), Decimal(1).scaleb(-decimals))
    return f"{rounded if rounded else abs(rounded):f}"


def number(value: float | None, digits: int = 4) -> str:
    """A number to about this many significant digits, with all of its whole part and no trailing zeros."""
    if value is None or not isfinite(value):
        return MISSING
    text = fixed(value, max(0, digits - 1 - Decimal(value).adjusted()))
    return text.rstrip("0").rstrip(".") if "." in text else text


def significant(value: float | None, digits: int) -> str:
    """A number with exactly this many significant digits: `1.50`, `12300`."""
    if value is None or not isfinite(value):
        return MISSING
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(f"{value:.12g}")
    return fixed(float(rounded), max(0, digits - 1 - rounded.adjusted())) if value else "0"


def quantity(value: float | None, unit: str) -> str:
    """`212 U/L`"""
    return f"{number(value)} {printed_unit(unit)}".strip()


def printed_unit(unit: str) -> str:
    """`ug/m2` is `µg/m²`."""
    unit = _MICRO.sub("µ", unit)
    return unit.replace("10^9", "× 10⁹").replace("10^12", "× 10¹²").replace("m3", "m³").replace("m2", "m²")


def share(count: int, total: int, decimals: int = 1) -> str:
    """`3/12 (25.0%)`; no percentage beside a zero."""
    if not count or not total:
        return f"{count}/{total}"
    return f"{count}/{total} ({fixed(100 * count / total, decimals)}%)"


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 participant`, `3 participants`"""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str], conjunction: str = "and", most: int | None = None) -> str:
    """`a, b and c`; past `most` items, `a, b and 4 more`."""
    words = list(items)
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def day(moment: date | None) -> str:
    """`21 Dec 2026`, whatever the machine's locale."""
    if moment is None or moment != moment:  # pandas' missing time is not equal to itself
        return MISSING
    return f"{moment.day} {_MONTHS[moment.month - 1]} {moment.year}"


def day_and_time(moment: datetime | None) -> str:
    """`21 Dec 2026 08:30`, followed by the zone if the moment has one."""
    if moment is None or moment != moment:
        return MISSING
    return f"{day(moment)} {moment:%H:%M} {moment.tzname() or ''}".strip()


def as_collected(iso: str) -> str:
    """An ISO 8601 date with no more precision than it was collected with: `2026-03` is `Mar 2026`."""
    calendar, _, clock = iso.partition("T")
    year, month, day_of_month = [*calendar.split("-"), "", ""][:3]
    name = _MONTHS[int(month) - 1] if month.isdigit() else ""
    parts = (day_of_month.lstrip("0") if name else "", name, year, clock[:5])
    return " ".join(part for part in parts if part) or MISSING


def capitalised(text: str) -> str:
    """With a first capital. Unlike `str.capitalize`, it keeps the others: `QTcF` stays as it is."""
    return text[:1].upper() + text[1:]


def term(text: str) -> str:
    """A coded term that arrived in capitals, in sentence case. Mixed case is left as it is."""
    return text.capitalize() if text.isupper() else text


def percent(proportion: float | None, decimals: int = 0) -> str:
    """`0.253` is `25%`."""
    if proportion is None or not isfinite(proportion):
        return MISSING
    return f"{fixed(100 * proportion, decimals)}%"
