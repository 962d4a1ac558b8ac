"""One sheet's share of a domain, with the conventions by which its values are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from analytics.study.definition import Study
from analytics.study.mapping import DateFormat
from analytics.wording import listed
from data.files.sheet import Origin
from data.intake.allow_list import open_columns
from data.intake.distinct import distinct

_QUOTED_VALUES = 3
_QUOTED_LENGTH = 40


@dataclass(frozen=True, eq=False)
class Part:
    """`cells` is text under SDTM names. The last three fields are what the study file says, if anything."""

    name: str
    domain: str
    cells: pd.DataFrame
    origin: Origin
    decimal: str | None = None
    date_format: DateFormat | None = None
    date_formats: Mapping[str, DateFormat] = field(default_factory=dict)


def quoted(values: pd.Series) -> str:
    """`"a", "b", "c" and 2 more`"""
    texts = (
        text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…"
        for text in sorted(distinct(values))
    )
    return listed((f'"{text}"' for text in texts), most=_QUOTED_VALUES)


def shown(study: Study, domain: str, values: pd.Series) -> str:
    """` ("31/02/2026")` for a message. In a blinded study a stray value is quoted only if it is a date in an open
    column: any other could be a restricted value in the wrong place.
    """
    if study.blinded:
        is_open = bool(open_columns(study, domain, [str(values.name)]))
        values = values[values.str.fullmatch(r"\d+[-/.]\d+[-/.][\dT:. ]+") & is_open]
    return f" ({quoted(values)})" if len(values) else ""
