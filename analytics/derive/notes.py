"""The NOTE column, which gives the reason for anything imputed or not assessed."""

import numpy as np
import pandas as pd

from analytics.coded import Column


def notes(*cases: tuple[pd.Series, str]) -> pd.Series:
    """For each row, the sentences whose condition holds. The conditions have one index."""
    index = cases[0][0].index
    text = extended(Column.constant("", len(index)), *((rows.to_numpy(bool), note) for rows, note in cases))
    return pd.Series(text.as_pandas(), index, copy=False)


def extended(text: Column, *cases: tuple[np.ndarray, str]) -> Column:
    for condition, sentence in cases:
        longer = Column([f"{note} {sentence}".lstrip() for note in text.values], text.codes)
        text = text.overwritten(condition, longer)
    return text
