"""On which side of the dose the name of a time point or visit, or a planned offset, puts a result."""

import re

import numpy as np

from analytics.coded import Column
from analytics.derive.terms import any_of
from analytics.records import Records
from analytics.study.measurements import SummarySettings

BEFORE, UNSAID, AFTER = -1, 0, 1
BEFORE_TREATMENT = "(?<!POST)(?<!POST.)(?<!AFTER )(?:SCREEN|BASELINE)"
_POSTURE = "SUPINE|STAND|SITT|SEAT|LYING|REST|RECUMB"
# Names under which a further reading still belongs to those before the dose.
SAME_OCCASION = rf"{_POSTURE}|PLICATE|READING|\bREP\b|^[0.]+ ?[A-Z]*$|^(T|HOUR) ?0$"
_DOSING = r"(DOS|INFUS|INJECT|ADMIN|TREAT|DRUG)"
_AMOUNT = r"(?<![\d.])(?=[\d.]*[1-9])[\d.]+"
_TOLERANCE = re.compile(r"(\d ?[A-Z]+) ?\([-+±][^)]*\)")
# In order of precedence: "4 h post-dose, pre-lunch" and "before the end of infusion" are after the dose.
_SPELLINGS = (
    (AFTER, rf"\bPOST.?{_DOSING}|\bEND OF (THE )?INFUS|\bEOI\b|DISCHARGE|\b(SECOND|2ND) {_DOSING}"),
    (BEFORE, rf"\bPRE\b|\bPRE.?{_DOSING}|\b(BEFORE|PRIOR( TO)?)\b(.*{_DOSING}|$)"),
    (BEFORE, rf"^T?-\s*(PT)?\d|[\s(]-\d|{BEFORE_TREATMENT}"),
    (AFTER, rf"\bPOST\b|\b(AFTER|DURING|END OF|INTO|MID)\b.*{_DOSING}|^T? ?\+ ?{_AMOUNT}|\b[CT]MAX\b"),
    (AFTER, r"\bEO[ST]\b|END OF STUDY|TERMINATION|DISCONTINUATION|WITHDRAWAL|FOLLOW.?UP"),
    (AFTER, rf"^(?!.*(BEFORE|PRIOR)).*({_AMOUNT}[ -]?(H|HRS?|HOURS?|HPD)(?![A-Z])|\b(H|HR|HOUR) ?{_AMOUNT})"),
    # Minutes beside a posture are those of the rest before a reading, not of the time since the dose.
    (AFTER, rf"^(?!.*(BEFORE|PRIOR|{_POSTURE})).*{_AMOUNT}[ -]?(M|MINS?|MINUTES?)\b"),
)


def side_of_time_point(table: Records, settings: SummarySettings) -> np.ndarray:
    """By its name, else by its planned offset, which is from the dose unless the record says otherwise."""
    named = side_by_name(table.TPT, settings)
    from_dose = table.TPTREF.mentions(_DOSING) | table.TPTREF.equals("") & ~table.TPT.mentions(_POSTURE)
    return np.where((named == UNSAID) & from_dose, table.ELTM.each(_offset_side, "int8"), named)


def side_by_name(names: Column, settings: SummarySettings) -> np.ndarray:
    """The study's own words come first."""
    side = names.each(_side, "int8")
    for own, words in ((BEFORE, settings.before_dose), (AFTER, settings.after_dose)):
        if words:
            side[names.mentions(rf"(?<!\w)(?:{any_of(words)})(?!\w)")] = own
    return side


def _side(name: str) -> int:
    words = _TOLERANCE.sub(r"\1", " ".join(name.upper().replace("_", " ").split()))
    return next((side for side, spelling in _SPELLINGS if re.search(spelling, words)), UNSAID)


def _offset_side(duration: str) -> int:
    if not duration:
        return UNSAID
    return AFTER if "-" not in duration and re.search("[1-9]", duration) else BEFORE
