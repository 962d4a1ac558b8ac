"""Coded answers and terms, in one spelling each."""

import re
from collections.abc import Iterable

from data.files.cells import folded

_CRITERIA = frozenset(["SCAN", "SCONG", "SDISAB", "SDTH", "SHOSP", "SLIFE", "SOD", "SMIE"])
_OF_EVENTS = frozenset(["YN", "SER", "CONTRT", "DLT", "TRTEM", "OCCUR", "PRESP", "ONGO", "SI", "AESI", "DIS"])
_FLAGS = _CRITERIA | _OF_EVENTS | {"BLFL", "LOBXFL", "DRVFL", "FAST", "CLSIG", "ACPTFL"}
_ANSWERED = frozenset(["SEV", "REL", "OUT", "ACN"])
_CODED = _ANSWERED | {"POS", "SPEC", "NRIND", "STAT", "ROUTE", "DOSFRQ", "ENRF", "ENRTPT", "TESTCD"}
_CODED_COLUMNS = frozenset(
    ["DOMAIN", "RDOMAIN", "SEX", "RACE", "ETHNIC", "AGEU", "EPOCH", "DSDECOD", "DSCAT", "DSSCAT"]
)
_FREELY_SPELT = frozenset(["TERM", "DECOD", "BODSYS", "SOC", "TRT", "TEST", "TPT", "CAT"])
_FULL_STOP = re.compile(r"(?<=[A-Z]{2})\.$")
_ANSWERS = {
    **dict.fromkeys(("Y", "YES", "TRUE", "T", "1", "1.0", "SERIOUS", "DLT"), "Y"),
    **dict.fromkeys(("N", "NO", "FALSE", "F", "0", "0.0", "NON-SERIOUS", "NOT SERIOUS", "NO DLT"), "N"),
}
_SEXES = {"MALE": "M", "FEMALE": "F", "UNKNOWN": "U"}
_GRADE = re.compile(
    r"(?:GRADE|GR?)?\.? ?([0-5])(?:[.,]0+)?(?:$| ?[-:=(–]? ?[A-Z]{4}(?!.*\b(?:[1-5]|II+|I?V)\b))"
)
_WORDED = {"MILD": "1", "MODERATE": "2", "SEVERE": "3", "LIFE": "4", "DEATH": "5", "FATAL": "5"}
_NUMERALS = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5"}


def is_flag(column: str) -> bool:
    return column == "DTHFL" or column[2:] in _FLAGS


def answer(text: str) -> str:
    """Y or N; any other answer in capitals."""
    return _ANSWERS.get(text.upper(), text.upper())


def spellings(column: str, values: Iterable[str]) -> dict[str, str]:
    """For each of a column's values, its standard spelling. One that is not understood stays as it is."""
    capitals = {value: " ".join(value.upper().split()) for value in values}
    if is_flag(column) or column[2:] in _ANSWERED:
        capitals = {value: _FULL_STOP.sub("", text) for value, text in capitals.items()}
    if is_flag(column):
        return {value: answer(text) for value, text in capitals.items()}
    if column == "SEX":
        return {value: _SEXES.get(text, text) for value, text in capitals.items()}
    if column[2:] == "TOXGR":
        return {value: _grade(text) or value for value, text in capitals.items()}
    if column[2:] == "SEV":
        return {value: text.removesuffix(" ADVERSE EVENT") for value, text in capitals.items()}
    if column[2:] in _CODED or column in _CODED_COLUMNS:
        return capitals
    # Of several spellings, mixed case is the one that keeps abbreviations legible.
    ranked = sorted(capitals, key=lambda value: (value.isupper() or value.islower(), value), reverse=True)
    chosen = {folded(value): " ".join(value.split()) for value in ranked}
    return {value: chosen[folded(value)] for value in capitals}


def _grade(text: str) -> str | None:
    """None where the text names a second grade, as in `2, later 4` and `1 - severe`."""
    if not (grade := _GRADE.match(text)):
        return _NUMERALS.get(text.removeprefix("GRADE "))
    word = re.search("|".join(_WORDED), text)
    return None if word and _WORDED[word[0]] > grade[1] else grade[1]


def has_spellings(column: str) -> bool:
    is_named = column in _CODED_COLUMNS or column == "VISIT"
    return is_named or is_flag(column) or column[2:] in _CODED | _FREELY_SPELT | {"TOXGR"}
