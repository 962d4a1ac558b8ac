"""Numbers as they are written: decimal commas, thousands separators and bounds such as `<7`."""

import re
from collections.abc import Iterable
from math import isfinite, nan

from analytics.grading.analytes import is_unit

_BOUND = r"(?P<bound>[<>]=?|[≤≥])? ?(?P<sign>[-+−])?"
_SPACERS = " \u00a0\u202f\u2009'’"
_FORMS = {
    mark: re.compile(
        rf"{_BOUND}(?P<whole>[1-9]\d{{0,2}}(?:[{other}{_SPACERS}]\d{{3}})+|\d+|(?=[{mark}]\d))"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<power>[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
is_plain = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?", re.ASCII).fullmatch
_FLAGGED = re.compile(r"([<>]? ?\d[\d.,]*) ?(?:HH?|LL?|\([HL]\)|[*!↑↓]+)")
_AMOUNT = re.compile(r"([<>]?\d[\d.,]*) ?([^\d\s.,].*)")
_DOSE_UNIT = re.compile(r"(?i)(?:(?:[mnuµ]|mc)?g|ml|iu)(?:/(?:kg|m2|m²))?")
_RANGE = re.compile(r"[(\[]?(-?\d[\d.,]*) ?(?:[-–]|to) ?(\+?\d[\d.,]*)[)\]]?")
_OPEN_RANGE = re.compile(r"[(\[]?([<>≤≥])=? ?(\d[\d.,]*)[)\]]?")
_PLAIN_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "+": ""})


def plain_number(text: str, mark: str) -> str | None:
    """With a decimal point, without separators, and with its bound if it has one. None if it is no number."""
    match = _FORMS[mark].fullmatch(text)
    if not match:
        return None
    signs = ((match["bound"] or "") + (match["sign"] or "")).translate(_PLAIN_SIGNS)
    whole = "".join(filter(str.isdigit, match["whole"])) or "0"
    return signs + whole + (f".{match['fraction']}" if match["fraction"] else "") + (match["power"] or "")


def without_flag(result: str) -> str:
    """`180 H` and `180*` are 180: whether a result is out of range is told by its range."""
    flagged = _FLAGGED.fullmatch(result)
    return flagged[1] if flagged else result


def amount_in(text: str) -> tuple[str, str] | None:
    """The number and the unit of a dose or a result in one cell: `500 mg`, `180 U/L`."""
    amount = _AMOUNT.fullmatch(text)
    return (
        (amount[1], amount[2]) if amount and (is_unit(amount[2]) or _DOSE_UNIT.fullmatch(amount[2])) else None
    )


def limits_in(text: str) -> tuple[str, str] | None:
    """The lower and the upper limit of a range in one cell: `10 - 50`, `<21` or `>60`."""
    if both := _RANGE.fullmatch(text):
        return both[1], both[2]
    if one := _OPEN_RANGE.fullmatch(text):
        return ("", one[2]) if one[1] in "<≤" else (one[2], "")
    return None


def read_number(plain: str) -> float:
    """The value of a `plain_number`; NaN for a bound and for any other text."""
    return number if is_plain(plain) and isfinite(number := float(plain)) else nan


def marks_shown(values: Iterable[str]) -> set[str]:
    """The decimal marks that some value leaves no doubt about: `1,5` does, `1,500` does not."""
    marks = set()
    for text in values:
        if "." in text or "," in text:
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def is_ambiguous(text: str) -> bool:
    return ("." in text or "," in text) and all(form.fullmatch(text) for form in _FORMS.values())
