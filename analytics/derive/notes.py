"""The NOTE column, which gives the reason for anything imputed or not assessed."""

import pandas as pd


def notes(*cases: tuple[pd.Series, str]) -> pd.Series:
    """For each row, the sentences whose condition holds."""
    text = pd.Series("", index=cases[0][0].index, dtype="str")
    for condition, sentence in cases:
        text = text.mask(condition, text + " " + sentence)
    return text.str.strip()
