"""The NOTE column, which gives the reason for anything imputed or not assessed."""

import numpy as np
import pandas as pd

from analytics.coded import Column


def notes(*cases: tuple[pd.Series, str]) -> pd.Series:
    """For each row, the sentences whose condition holds. The conditions have one index."""
    text = sentences(*((rows.to_numpy(bool), note) for rows, note in cases))
    return pd.Series(text.as_pandas(), cases[0][0].index, copy=False)


def sentences(*cases: tuple[np.ndarray, str]) -> Column:
    """`notes`, for records that are being derived."""
    return extended(Column.constant("", len(cases[0][0])), *cases)


def extended(text: Column, *cases: tuple[np.ndarray, str]) -> Column:
    for condition, sentence in cases:
        longer = Column([f"{note} {sentence}".lstrip() for note in text.values], text.codes)
        text = text.overwritten(condition, longer)
    return text
