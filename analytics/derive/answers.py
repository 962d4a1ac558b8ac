"""Coded answers, in the spellings in which transfers deliver them."""

import re
from functools import reduce
from math import nan
from operator import or_

import pandas as pd

from analytics.derive.results.distinct import per_value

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


def is_yes(answers: pd.Series) -> pd.Series:
    return per_value(answers, lambda answer: answer.upper() in YES, "bool")


def is_no(answers: pd.Series) -> pd.Series:
    return per_value(answers, lambda answer: answer.upper() in NO, "bool")


def is_unclear(answers: pd.Series) -> pd.Series:
    """Answered, but with neither yes nor no: `Unknown`, `Pending`, `X`."""
    understood = (*YES, *NO, "", "NA", "N/A", "NOT APPLICABLE")
    return per_value(answers, lambda answer: answer.upper() not in understood, "bool")


def toxicity_grade(answers: pd.Series) -> pd.Series:
    """1 to 5 from `3`, `3.0`, `G3` or `Grade 3 - severe`; NaN from anything else."""
    return per_value(
        answers, lambda answer: float(found[1]) if (found := _GRADE.match(answer)) else nan, "float64"
    )


def is_fatal(ae: pd.DataFrame) -> pd.Series:
    """Whether an event's outcome, seriousness criteria, grade, severity or coded term report a death."""
    graded = (tells_of_death(scale) | (toxicity_grade(scale) == 5) for scale in (ae.AETOXGR, ae.AESEV))
    coded = per_value(ae.AEDECOD, lambda term: term.upper() in _DEATH_TERMS, "bool")
    return reduce(or_, (tells_of_death(ae.AEOUT), is_yes(ae.AESDTH), coded, *graded))


def tells_of_death(answers: pd.Series) -> pd.Series:
    """`Death`, `Subject died` and `Adverse event, fatal`, but not `Non-fatal` or `Death of a relative`."""
    return per_value(
        answers, lambda answer: bool(_DEATH.search(answer) and not _NO_DEATH.search(answer)), "bool"
    )


def first_given(*columns: pd.Series) -> pd.Series:
    """For each row, the first of these texts that is not empty."""
    text = columns[0]
    for fallback in columns[1:]:
        if (is_empty := text == "").any():
            text = text.mask(is_empty, fallback)
    return text
