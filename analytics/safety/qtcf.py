"""QTcF after the first dose, in the categories of ICH E14."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from operator import or_

import pandas as pd

from analytics.boundaries import above
from analytics.derive.measured import results_of_tests
from analytics.study_data import StudyData, derived


@dataclass(frozen=True)
class QtcCategory:
    """A value, or with `rise` its change from baseline, strictly above the limit in ms."""

    limit: int
    rise: bool = False

    @property
    def id(self) -> str:
        return f"{'rise_' if self.rise else ''}over_{self.limit}"

    @property
    def label(self) -> str:
        return f"{'Rise of over' if self.rise else 'Over'} {self.limit} ms"

    def assessed(self, results: pd.DataFrame) -> pd.Series:
        return self.values(results).notna()

    def met(self, results: pd.DataFrame) -> pd.Series:
        return above(self.values(results), self.limit)

    def values(self, results: pd.DataFrame) -> pd.Series:
        return results.CHG if self.rise else results.LEAST


CATEGORIES = (*map(QtcCategory, (450, 480, 500)), QtcCategory(30, rise=True), QtcCategory(60, rise=True))


def in_any_category(results: pd.DataFrame) -> pd.Series:
    return reduce(or_, (category.met(results) for category in CATEGORIES))


@derived
def post_dose_qtcf(data: StudyData) -> pd.DataFrame:
    results = results_of_tests(data, "eg", ("QTCF",))
    return results[results.POSTFL]


def qtcf_counts(data: StudyData, participants: Collection[str]) -> dict[str, int | None]:
    """Participants in each category; None where none of them could be assessed."""
    results = post_dose_qtcf(data)
    results = results.loc[results.USUBJID.isin(participants), ["USUBJID", "LEAST", "CHG"]]
    return {
        category.id: results.USUBJID[category.met(results)].nunique()
        if category.assessed(results).any()
        else None
        for category in CATEGORIES
    }
