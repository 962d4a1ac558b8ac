"""Coded answers, in the spellings in which transfers deliver them."""

import re
from math import nan

import numpy as np
import pandas as pd

from analytics.derive.results.distinct import per_value
from analytics.records import Records

YES, NO = ("Y", "YES", "TRUE", "1"), ("N", "NO", "FALSE", "0")
_DEATH = re.compile(r"(?i)\b(?:death|died|dead|deceased|fatal)\b")
_NO_DEATH = re.compile(
    r"(?i)\b(?:non|not|no|other than)[ -](?:death|dead|fatal)|family|relative|spouse|wife|husband|mother|father"
)
_DEATH_TERMS = ("DEATH", "SUDDEN DEATH", "SUDDEN CARDIAC DEATH", "CARDIAC DEATH", "COMPLETED SUICIDE")
_GRADE = re.compile(r"(?i)(?:grade|g)?\s*([1-5])(?:\.0+)?(?:$|\s*[-:=(]?\s*[a-z]{4}(?!.*\b[1-5]\b))")
# Of an ECG or a physical examination, from the mildest.
INTERPRETATIONS = (
    "Normal",
    "Abnormal, not clinically significant",
    "Abnormal",
    "Abnormal, clinically significant",
)


def says_yes(answer: str) -> bool:
    return answer.upper() in YES


def says_no(answer: str) -> bool:
    return answer.upper() in NO


def is_yes(answers: pd.Series) -> pd.Series:
    return per_value(answers, says_yes, "bool")


def is_no(answers: pd.Series) -> pd.Series:
    return per_value(answers, says_no, "bool")


def is_unclear(answers: pd.Series) -> pd.Series:
    """Answered, but with neither yes nor no: `Unknown`, `Pending`, `X`."""
    understood = (*YES, *NO, "", "NA", "N/A", "NOT APPLICABLE")
    return per_value(answers, lambda answer: answer.upper() not in understood, "bool")


def toxicity_grade(answer: str) -> float:
    """1 to 5 from `3`, `3.0`, `G3` or `Grade 3 - severe`; NaN from anything else."""
    return float(found[1]) if (found := _GRADE.match(answer)) else nan


def is_fatal(ae: Records) -> np.ndarray:
    """Whether an event's outcome, seriousness criteria, grade, severity or coded term report a death."""

    def is_grade_5(answer: str) -> bool:
        return tells_of_death(answer) or toxicity_grade(answer) == 5

    return (
        ae.AEOUT.where(tells_of_death)
        | ae.AESDTH.where(says_yes)
        | ae.AEDECOD.where(lambda term: term.upper() in _DEATH_TERMS)
        | ae.AETOXGR.where(is_grade_5)
        | ae.AESEV.where(is_grade_5)
    )


def tells_of_death(answer: str) -> bool:
    """`Death`, `Subject died` and `Adverse event, fatal`, but not `Non-fatal` or `Death of a relative`."""
    return bool(_DEATH.search(answer) and not _NO_DEATH.search(answer))


def first_given(*columns: pd.Series) -> pd.Series:
    """For each row, the first of these texts that is not empty."""
    text = columns[0]
    for fallback in columns[1:]:
        if (is_empty := text == "").any():
            text = text.mask(is_empty, fallback)
    return text
