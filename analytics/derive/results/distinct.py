"""Text columns repeat a few values many times, so they are read once per distinct value."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from analytics.coded import Column


def per_value(column: pd.Series, read: Callable[[str], Any], dtype: str) -> pd.Series:
    texts = Column.of_series(column)
    values = texts.mapped(read).as_pandas() if dtype == "str" else texts.each(read, dtype)
    return pd.Series(values, column.index, copy=False)
