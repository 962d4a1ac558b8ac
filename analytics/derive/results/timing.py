"""When each result was taken, and on which side of the first dose."""

import re

import numpy as np

from analytics.coded import Column
from analytics.dates import end_of_day, periods_of
from analytics.derive.participants import study_days
from analytics.derive.terms import any_of
from analytics.records import Records, filled
from analytics.study_data import StudyData

_BEFORE, _UNSAID, _AFTER = -1, 0, 1
_CONSUMED = ("TPTNUM", "TPTREF", "ELTM", "SAFFL", "TRTSDT", "TRTSDTM", "NAME")
_HOUR = np.timedelta64(1, "h")
_DOSING = r"(DOS|INFUS|INJECT|ADMIN|TREAT|DRUG)"
_BEFORE_TREATMENT = re.compile("(?<!POST)(?<!POST.)(?<!AFTER )(?:SCREEN|BASELINE)", re.IGNORECASE)
_AMOUNT = r"(?<![\d.])(?=[\d.]*[1-9])[\d.]+"
_SAYS_BEFORE = re.compile(
    rf"\bPRE\b|\bPRE.?{_DOSING}|\b(BEFORE|PRIOR( TO)?)\b(.*{_DOSING}|$)|^-\s*(PT)?\d|[\s(]-\d"
    rf"|{_BEFORE_TREATMENT.pattern}"
)
# Minutes beside a posture are those of the rest before a reading, not of the time since the dose.
_SAYS_AFTER = re.compile(
    rf"\bPOST\b|\bPOST.?{_DOSING}|\b(AFTER|DURING|END OF|INTO|MID)\b.*{_DOSING}|\bEOI\b"
    rf"|^(?!.*(BEFORE|PRIOR)).*({_AMOUNT}[ -]?(H|HRS?|HOURS?)(?![A-Z])|\b(H|HR|HOUR) ?{_AMOUNT})"
    rf"|^(?!.*(BEFORE|PRIOR|SUPINE|STAND|SITT|SEAT|LYING|REST|RECUMB)).*{_AMOUNT}[ -]?(M|MINS?|MINUTES?)\b"
)


def timed(data: StudyData, table: Records) -> Records:
    """The results in order of participant and time, with their timing columns and a NOTE."""
    when, planned = periods_of(table.DTC), _planned_side(table)
    surely_after = filled(table.TRTSDTM, end_of_day(table.TRTSDT)) < when.EARLIEST
    surely_before = filled(table.TRTSDTM, table.TRTSDT) >= when.LATEST
    on_dose_day = when.DATE == table.TRTSDT
    # Away from the day of the first dose, "pre-dose" may be of a later one.
    named = (planned != _UNSAID) & on_dose_day | table.VISIT.where(_BEFORE_TREATMENT.search)
    in_doubt = table.SAFFL & ~surely_after & ~surely_before & ~named
    is_post = table.SAFFL & (surely_after | (planned == _AFTER) & on_dose_day | in_doubt & ~on_dose_day)
    settings = data.study.measurements
    unscheduled, repeated = (
        any_of(settings.unscheduled),
        re.compile(rf"(?i)\b(?:{any_of(settings.repeated)})\b"),
    )
    table = table.assign(
        ADT=when.DATE,
        ADTM=when.MOMENT,
        ADY=study_days(data, when.DATE, table.TRTSDT),
        HOURS=(when.MOMENT - table.TRTSDTM) / _HOUR,
        AVISIT=table.VISIT.mapped(lambda visit: _without(repeated, visit)),
        ATPT=table.TPT.mapped(lambda point: _without(repeated, point)),
        ATPTN=table.TPTNUM,
        SCHEDULED=~table.VISIT.mentions(unscheduled) & ~table.TPT.mentions(unscheduled),
        POSTFL=is_post,
        CAN_BE_BASELINE=table.SAFFL & ~is_post & (planned != _AFTER),
        UNTIMED=in_doubt & on_dose_day,
        NOTE=Column.constant("", len(table))
        .overwritten(
            in_doubt & on_dose_day,
            "Taken on the day of the first dose, and read as before it for want of a time.",
        )
        .overwritten(
            in_doubt & ~on_dose_day,
            "An incomplete date: it could be after the first dose, and counts as such.",
        ),
    )
    in_order = (table.USUBJID, when.EARLIEST, planned, table.VISITNUM, table.TPTNUM, table.SEQ)
    return table.without(*_CONSUMED).sorted_by(*in_order)


def _planned_side(table: Records) -> np.ndarray:
    """What the time point's name, its planned offset from a dose or the visit's name says, in that order."""
    from_dose = table.TPTREF.where(lambda anchor: re.search(_DOSING, anchor.upper()))
    side = table.TPT.each(_side, "int8")
    side = np.where((side == _UNSAID) & from_dose, table.ELTM.each(_offset_side, "int8"), side)
    return np.where(side == _UNSAID, table.VISIT.each(_side, "int8"), side)


def _side(name: str) -> int:
    words = " ".join(name.upper().replace("_", " ").split())
    if _SAYS_BEFORE.search(words):
        return _BEFORE
    return _AFTER if _SAYS_AFTER.search(words) else _UNSAID


def _offset_side(duration: str) -> int:
    if not duration:
        return _UNSAID
    return _AFTER if "-" not in duration and re.search("[1-9]", duration) else _BEFORE


def _without(words: re.Pattern[str], name: str) -> str:
    if not words.search(name):
        return name
    return re.sub(r"\(\s*\)", "", words.sub("", name)).strip(" -–:,") or name
