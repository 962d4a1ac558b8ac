"""When each result was taken, and on which side of the first dose."""

import re

import numpy as np
import pandas as pd

from analytics.dates import periods
from analytics.derive.participants import study_day
from analytics.derive.results.distinct import per_value
from analytics.study_data import StudyData

_BEFORE, _UNSAID, _AFTER = -1, 0, 1
_CONSUMED = ["TPTNUM", "TPTREF", "ELTM", "SAFFL", "TRTSDT", "TRTSDTM", "NAME"]
_DOSING = r"(DOS|INFUS|INJECT|ADMIN|TREAT|DRUG)"
_SAYS_BEFORE = re.compile(
    rf"\bPRE\b|\bPRE.?{_DOSING}|\b(BEFORE|PRIOR TO)\b.*{_DOSING}|^-\s*\d|SCREEN|BASELINE"
)
_BEFORE_TREATMENT = re.compile("SCREEN|BASELINE", re.IGNORECASE)
_SAYS_AFTER = re.compile(
    rf"\bPOST\b|\bPOST.?{_DOSING}|\b(AFTER|DURING|END OF|INTO|MID)\b.*{_DOSING}|\bEOI\b"
    r"|^\+?\s*(?=[\d.]*[1-9])[\d.]+\s*(H|HRS?|HOURS?|MINS?|MINUTES?)$|^(H|HR|HOUR)\s*(?=[\d.]*[1-9])[\d.]+$"
)


def timed(data: StudyData, table: pd.DataFrame) -> pd.DataFrame:
    """The results in order of participant and time, with their timing columns and a NOTE."""
    when = periods(table.DTC)
    participant = pd.factorize(table.USUBJID, sort=True)[0]
    planned = _planned_side(table)
    earliest = when.EARLIEST
    order = np.lexsort((table.SEQ, table.TPTNUM, table.VISITNUM, planned, earliest, participant))
    dose_from = table.TRTSDTM.fillna(table.TRTSDT)
    dose_until = table.TRTSDTM.fillna(table.TRTSDT + pd.Timedelta(days=1, seconds=-1))
    surely_after = earliest > dose_until
    surely_before = dose_from >= when.LATEST
    on_dose_day = when.DATE == table.TRTSDT
    # Away from the day of the first dose, "pre-dose" may be of a later one.
    screening = per_value(table.VISIT, lambda visit: bool(_BEFORE_TREATMENT.search(visit)), "bool")
    named = (planned != _UNSAID) & on_dose_day | screening
    in_doubt = table.SAFFL & ~surely_after & ~surely_before & ~named
    is_post = table.SAFFL & (surely_after | (planned == _AFTER) & on_dose_day | in_doubt & ~on_dose_day)
    settings = data.study.measurements
    unscheduled, repeated = _any_of(settings.unscheduled, ""), _any_of(settings.repeated, r"\b")
    note = pd.Series("", index=table.index, dtype="str")
    table = table.assign(
        ADT=when.DATE,
        ADTM=when.MOMENT,
        ADY=study_day(data, when.DATE, table.TRTSDT),
        HOURS=(when.MOMENT - table.TRTSDTM).dt.total_seconds() / 3600,
        AVISIT=per_value(table.VISIT, lambda visit: _without(repeated, visit), "str"),
        ATPT=per_value(table.TPT, lambda point: _without(repeated, point), "str"),
        ATPTN=table.TPTNUM,
        SCHEDULED=~per_value(table.VISIT, lambda visit: bool(unscheduled.search(visit)), "bool")
        & ~per_value(table.TPT, lambda point: bool(unscheduled.search(point)), "bool"),
        POSTFL=is_post,
        CAN_BE_BASELINE=table.SAFFL & ~is_post & (planned != _AFTER),
        UNTIMED=in_doubt & on_dose_day,
        NOTE=note.mask(
            in_doubt & on_dose_day,
            "Taken on the day of the first dose, and read as before it for want of a time.",
        ).mask(
            in_doubt & ~on_dose_day,
            "An incomplete date: it could be after the first dose, and counts as such.",
        ),
    )
    return table.drop(columns=_CONSUMED).take(order).reset_index(drop=True)


def _planned_side(table: pd.DataFrame) -> pd.Series:
    """What the time point's name, its planned offset from a dose or the visit's name says, in that order."""
    from_dose = per_value(table.TPTREF, lambda anchor: bool(re.search(_DOSING, anchor.upper())), "bool")
    side = per_value(table.TPT, _side, "int8")
    side = side.mask((side == _UNSAID) & from_dose, per_value(table.ELTM, _offset_side, "int8"))
    return side.mask(side == _UNSAID, per_value(table.VISIT, _side, "int8"))


def _side(name: str) -> int:
    words = name.upper().replace("_", " ")
    if _SAYS_BEFORE.search(words):
        return _BEFORE
    return _AFTER if _SAYS_AFTER.search(words) else _UNSAID


def _offset_side(duration: str) -> int:
    if not duration:
        return _UNSAID
    return _AFTER if "-" not in duration and re.search("[1-9]", duration) else _BEFORE


def _any_of(words: tuple[str, ...], edge: str) -> re.Pattern[str]:
    alternatives = "|".join(re.escape(word) for word in words if word)
    return re.compile(rf"{edge}(?:{alternatives}){edge}" if alternatives else "(?!)", re.IGNORECASE)


def _without(words: re.Pattern[str], name: str) -> str:
    if not words.search(name):
        return name
    return re.sub(r"\(\s*\)", "", words.sub("", name)).strip(" -–:,") or name
