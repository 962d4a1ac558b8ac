"""Coded answers, in the spellings in which transfers deliver them."""

import re
from math import nan

import pandas as pd

from analytics.derive.results.distinct import per_value

YES, NO = ("Y", "YES", "TRUE", "1"), ("N", "NO", "FALSE", "0")
_GRADE = re.compile(r"(?i)(?:grade|g)?\s*([1-5])(?:\.0+)?(?:$|\s*[-:=(]?\s*[a-z]{4})")


def is_yes(answers: pd.Series) -> pd.Series:
    return per_value(answers, lambda answer: answer.upper() in YES, "bool")


def is_no(answers: pd.Series) -> pd.Series:
    return per_value(answers, lambda answer: answer.upper() in NO, "bool")


def toxicity_grade(answers: pd.Series) -> pd.Series:
    """1 to 5 from `3`, `3.0`, `G3` or `Grade 3 - severe`; NaN from anything else."""
    return per_value(
        answers, lambda answer: float(found[1]) if (found := _GRADE.match(answer)) else nan, "float64"
    )


def is_fatal(ae: pd.DataFrame) -> pd.Series:
    """Whether an event's outcome, seriousness criteria or grade report a death."""
    outcome = per_value(ae.AEOUT, lambda text: text.upper().startswith(("FATAL", "DEATH", "DIED")), "bool")
    return outcome | is_yes(ae.AESDTH) | (toxicity_grade(ae.AETOXGR) == 5)


def first_given(*columns: pd.Series) -> pd.Series:
    """For each row, the first of these texts that is not empty."""
    text = columns[0]
    for fallback in columns[1:]:
        if (is_empty := text == "").any():
            text = text.mask(is_empty, fallback)
    return text
