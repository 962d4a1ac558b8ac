"""One participant's rows of a large table, without searching the table for each participant."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from analytics.study_data import StudyData, derived

Source = Callable[..., pd.DataFrame]


def own_records(data: StudyData, participant: str, source: Source, *arguments: str) -> pd.DataFrame:
    """The participant's rows of `source(data, *arguments)`, which must be a derived table."""
    return source(data, *arguments).take(_positions(data, source, arguments).get(participant, []))


@derived
def _positions(data: StudyData, source: Source, arguments: tuple[str, ...]) -> dict[str, Any]:
    return dict(source(data, *arguments).groupby("USUBJID").indices)
