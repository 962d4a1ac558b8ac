"""Records as phrases. Each function takes one row of its analysis table, and shows dates as collected."""

import re
from typing import Any

import pandas as pd

from analytics.dates import WHOLE_DATE
from analytics.derive.adverse_events import SERIOUSNESS_CRITERIA
from analytics.derive.causality import STRENGTHS
from analytics.wording import as_collected, fixed, listed, number, quantity, term

SEXES = {"F": "Female", "M": "Male"}
_FREQUENCIES = {
    "ONCE": "once",
    "QD": "daily",
    "BID": "twice daily",
    "TID": "three times daily",
    "QID": "four times daily",
    "QW": "weekly",
    "PRN": "as needed",
}


def dated(collected: str, study_day: float) -> str:
    """`3 Mar 2026 08:30 (day 8)`. A partial date has no study day."""
    if not collected:
        return "an unknown date"
    known = len(collected) >= WHOLE_DATE and pd.notna(study_day)
    return as_collected(collected) + (f" (day {fixed(study_day)})" if known else "")


def phrases(*parts: str) -> str:
    return ", ".join(part for part in parts if part)


def grade_text(grade: float) -> str:
    return "not graded" if pd.isna(grade) else f"grade {fixed(grade)}"


def relation_text(event: Any) -> str:
    if pd.isna(event.STRENGTH):
        return f"relation {f'“{event.AEREL}”' if event.AEREL else 'not reported'} (counted as related)"
    adverbs = ("not related", "unlikely to be related", "possibly related", "probably related", "related")
    counted = (
        " (counted as related)" if event.RELATED and STRENGTHS.index("Possible") > event.STRENGTH else ""
    )
    return adverbs[int(event.STRENGTH)] + counted


def seriousness_text(event: Any) -> str:
    """Empty for an event that is serious on no reading."""
    met = [
        words
        for column, words in SERIOUSNESS_CRITERIA.items()
        if getattr(event, column).upper() in ("Y", "YES") or (column == "AESDTH" and event.FATAL)
    ]
    if event.SERIOUS:
        return f"serious ({listed(met)})" if met else "serious"
    return f"not reported as serious despite {listed(met) or 'threat to life'}" if event.RULESER else ""


def outcome_text(outcome: str) -> str:
    """`RECOVERED/RESOLVED WITH SEQUELAE` is `recovered with sequelae`."""
    return re.sub(r"\s*/\s*(?:not )?resolv(?:ed|ing)", "", outcome.lower())


def end_text(event: Any) -> str:
    if event.ONGOING:
        return "ongoing"
    return f"until {as_collected(event.AEENDTC)}" if event.AEENDTC else "end date not recorded"


def event_text(event: Any) -> str:
    return phrases(
        event.TERM,
        grade_text(event.ATOXGR),
        relation_text(event),
        seriousness_text(event),
        "fatal" if event.FATAL else "",
        "flagged as a DLT" if event.DLTFL else "",
        f"from {dated(event.AESTDTC, event.ASTDY)}",
        end_text(event),
        "" if event.TRTEMFL else "not treatment-emergent",
    )


def frequency_text(frequency: str) -> str:
    return _FREQUENCIES.get(frequency.upper(), frequency.lower())


def regimen(amount: float, unit: str, frequency: str, route: str) -> str:
    """`500 mg, twice daily, oral`, with whatever is known."""
    return phrases(
        "" if pd.isna(amount) else quantity(amount, unit or "(no unit)"),
        frequency_text(frequency),
        route.lower(),
    )


def dose_text(dose: Any) -> str:
    ended = dose.EXENDTC and dose.EXENDTC[:WHOLE_DATE] != dose.EXSTDTC[:WHOLE_DATE]
    return phrases(
        dose.TREATMENT,
        regimen(dose.EXDOSE, dose.EXDOSU, dose.EXDOSFRQ, dose.EXROUTE),
        "" if dose.GIVEN else "not given",
        dated(dose.EXSTDTC, dose.ASTDY) + (f" to {as_collected(dose.EXENDTC)}" if ended else ""),
        f"changed because of {term(dose.EXADJ).lower()}" if dose.EXADJ else "",
    )


def occurrence_text(record: Any) -> str:
    end = f" to {as_collected(record.ENDTC)}" if record.ENDTC and record.ENDTC != record.STDTC else ""
    return phrases(
        record.TERM,
        "" if pd.isna(record.GRADE) else grade_text(record.GRADE),
        regimen(record.DOSE, record.DOSU, record.DOSFRQ, record.ROUTE),
        f"for {record.INDC.lower()}" if record.INDC else "",
        f"from {dated(record.STDTC, record.ASTDY)}{end}",
        "ongoing" if record.ONGOING else "",
    )


def observed_text(result: Any) -> str:
    value = result.AVALC if pd.isna(result.AVAL) else number(result.AVAL, 6)
    return phrases(
        f"{value} {result.AVALU}".strip(),
        ""
        if pd.notna(result.AVAL) or result.DETAIL.casefold() in (value.casefold(), "", "y", "n")
        else result.DETAIL,
        {"Y": "clinically significant", "N": "not clinically significant"}.get(result.SIGNIFICANT, ""),
    )


def observation_text(result: Any) -> str:
    return phrases(f"{result.PARAM}: {observed_text(result)}", dated(result.DTC, result.ADY), result.POINT)


def participant_text(participant: Any) -> str:
    return phrases(
        SEXES.get(participant.SEX.upper(), term(participant.SEX)) or "Sex not recorded",
        "" if pd.isna(participant.AGE) else f"aged {number(participant.AGE)}",
        "" if participant.SAFFL else "not dosed",
        "died" if participant.DTHFL else "",
    )
