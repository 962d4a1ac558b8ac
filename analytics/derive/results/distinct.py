"""Text columns repeat a few values many times, so they are read once per distinct value."""

from collections.abc import Callable
from typing import Any

import pandas as pd


def per_value(column: pd.Series, read: Callable[[str], Any], dtype: str) -> pd.Series:
    codes, distinct = pd.factorize(column)
    return pd.Series([read(text) for text in distinct], dtype=dtype).take(codes).set_axis(column.index)
