"""Coded answers, in the spellings in which transfers deliver them."""

import pandas as pd


def is_yes(answers: pd.Series) -> pd.Series:
    return answers.str.upper().isin(("Y", "YES", "TRUE", "1"))


def is_no(answers: pd.Series) -> pd.Series:
    return answers.str.upper().isin(("N", "NO", "FALSE", "0"))


def toxicity_grade(answers: pd.Series) -> pd.Series:
    """1 to 5 from `3`, `3.0`, `G3` or `Grade 3 - severe`; NaN from anything else."""
    digit = answers.str.extract(r"(?i)^(?:grade|g)?\s*([1-5])(?:\.0+)?(?:$|\s*[-:=(]?\s*[a-z]{4})")[0]
    return digit.astype("float64")


def is_fatal(ae: pd.DataFrame) -> pd.Series:
    """Whether an event's outcome, seriousness criteria or grade report a death."""
    outcome = ae.AEOUT.str.upper().str.contains("^(?:FATAL|DEATH|DIED)")
    return outcome | is_yes(ae.AESDTH) | (toxicity_grade(ae.AETOXGR) == 5)


def first_given(*columns: pd.Series) -> pd.Series:
    """For each row, the first of these texts that is not empty."""
    text = columns[0]
    for fallback in columns[1:]:
        text = text.where(text != "", fallback)
    return text
