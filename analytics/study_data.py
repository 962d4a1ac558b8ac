"""One cut of one study as one reader may see it: the input of every analysis."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.coded import Column
from analytics.coded_tables import CodedTables, as_working, spelled_out
from analytics.findings import Finding
from analytics.records import Records
from analytics.sdtm import KEY, is_numeric
from analytics.study.definition import Study

P = ParamSpec("P")
T = TypeVar("T")
_NO_ROWS = pa.table({KEY: pa.array([], pa.large_string())})


@dataclass(frozen=True, eq=False)
class StudyData:
    """`domains` holds tables as `analytics.sdtm` describes them, with nothing later than `cutoff`.

    When `blinded`, restricted columns, rows and domains were never loaded, so no analysis can reveal them.
    `checks` is what the import found odd, as far as this reader may know.
    """

    study: Study
    cutoff: datetime
    domains: Mapping[str, pd.DataFrame]
    blinded: bool
    checks: tuple[Finding, ...] = ()
    results: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def has(self, domain: str) -> bool:
        """Whether the domain was delivered. One that was not is "not assessed", never "nothing found"."""
        return domain in self.domains

    def delivered(self, domain: str, column: str) -> bool:
        return column in self.coded(domain).schema.names

    def table(self, domain: str, *columns: str) -> pd.DataFrame:
        """KEY, USUBJID and these columns. An absent column is all missing; an absent domain has no rows."""
        source = self.coded(domain)
        present = set(source.schema.names)
        no_text, no_numbers = Column.constant("", len(source)).as_pandas(), np.full(len(source), np.nan)
        absent = {name: no_numbers if is_numeric(name) else no_text for name in (KEY, "USUBJID", *columns)}
        return pd.DataFrame(
            {name: spelled_out(source[name]) if name in present else empty for name, empty in absent.items()}
        )

    def records(self, domain: str, *columns: str) -> Records:
        """The same as `table`, in the form in which derivations work."""
        source, names = self.coded(domain), (KEY, "USUBJID", *columns)
        present = set(source.schema.names)
        found = Records({name: as_working(source[name]) for name in names if name in present})
        return found.assign(
            **{name: np.nan if is_numeric(name) else "" for name in names if name not in present}
        )

    def coded(self, domain: str) -> pa.Table:
        """The whole domain as `analytics.coded_tables` holds it."""
        return self._tables.coded(domain) if self.has(domain) else _NO_ROWS

    @cached_property
    def _tables(self) -> CodedTables:
        return CodedTables.of(self.domains)


def derived(compute: Callable[Concatenate[StudyData, P], T]) -> Callable[Concatenate[StudyData, P], T]:
    """Compute once per `StudyData` and (hashable) arguments. The result is shared: never alter it."""

    @wraps(compute)
    def remembered(data: StudyData, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (compute, args, tuple(kwargs.items()))
        if key not in data.results:
            data.results[key] = compute(data, *args, **kwargs)
        return data.results[key]

    return remembered
