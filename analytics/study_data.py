"""One cut of one study as one reader may see it: the input of every analysis."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.sdtm import KEY, is_numeric
from analytics.study.definition import Study

P = ParamSpec("P")
T = TypeVar("T")
_NO_ROWS = pd.DataFrame()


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
        source = self.domains.get(domain, _NO_ROWS)
        no_text, no_numbers = Column.constant("", len(source)).as_pandas(), np.full(len(source), np.nan)
        absent = {name: no_numbers if is_numeric(name) else no_text for name in (KEY, "USUBJID", *columns)}
        return pd.DataFrame(
            {name: source[name].array if name in source else empty for name, empty in absent.items()},
            source.index,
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
