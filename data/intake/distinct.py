"""A column has far fewer distinct values than rows, so each is converted once."""

from collections.abc import Callable, Mapping

import pandas as pd


def converted(column: pd.Series, convert: Callable[[str], object], dtype: str = "str") -> pd.Series:
    codes, values = pd.factorize(column)
    results = pd.array([convert(value) for value in values.tolist()], dtype=dtype)
    return pd.Series(results.take(codes), index=column.index, dtype=dtype)


def replaced(column: pd.Series, replacements: Mapping[str, str]) -> pd.Series:
    if all(old == new for old, new in replacements.items()):
        return column
    return converted(column, lambda value: replacements.get(value, value))


def distinct(column: pd.Series) -> list[str]:
    """The values that are not missing, in order of appearance."""
    return [value for value in column.unique().tolist() if value]


def folded(text: str) -> str:
    """Text without regard to letter case or spacing."""
    return " ".join(text.casefold().split())
