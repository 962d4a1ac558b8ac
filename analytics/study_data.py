"""One cut of one study as one reader may see it: the input of every analysis."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import pandas as pd

from analytics.sdtm import KEY, is_numeric
from analytics.study.definition import Study

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class StudyData:
    """`domains` holds tables as `analytics.sdtm` describes them, with nothing later than `cutoff`.

    When `blinded`, restricted columns, rows and domains were never loaded, so no analysis can reveal them.
    """

    study: Study
    cutoff: datetime
    domains: Mapping[str, pd.DataFrame]
    blinded: bool
    results: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def has(self, domain: str) -> bool:
        """Whether the domain was delivered. One that was not is "not assessed", never "nothing found"."""
        return domain in self.domains

    def table(self, domain: str, *columns: str) -> pd.DataFrame:
        """KEY, USUBJID and these columns. An absent column is all missing; an absent domain has no rows."""
        source = self.domains.get(domain, pd.DataFrame())
        return pd.DataFrame(
            {
                name: source[name] if name in source else _missing(name, source.index)
                for name in (KEY, "USUBJID", *columns)
            }
        )


def derived(compute: Callable[Concatenate[StudyData, P], T]) -> Callable[Concatenate[StudyData, P], T]:
    """Compute once per `StudyData` and (hashable) arguments. The result is shared: never alter it."""

    @wraps(compute)
    def remembered(data: StudyData, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (compute, args, tuple(kwargs.items()))
        if key not in data.results:
            data.results[key] = compute(data, *args, **kwargs)
        return data.results[key]

    return remembered


def _missing(column: str, index: pd.Index) -> pd.Series:
    if is_numeric(column):
        return pd.Series(float("nan"), index=index, dtype="float64")
    return pd.Series("", index=index, dtype="str")
