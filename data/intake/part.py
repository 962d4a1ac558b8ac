"""One sheet's share of a domain, with the conventions by which its values are read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from analytics.study.definition import Study
from analytics.study.mapping import DateFormat
from analytics.wording import listed
from data.files.cells import Cells
from data.files.sheet import Origin
from data.intake.allow_list import open_columns

_QUOTED_VALUES = 3
_QUOTED_LENGTH = 40


@dataclass(frozen=True, eq=False)
class Part:
    """`cells` is text under SDTM names. The last three fields are what the study file says, if anything."""

    name: str
    domain: str
    cells: Cells
    origin: Origin
    decimal: str | None = None
    date_format: DateFormat | None = None
    date_formats: Mapping[str, DateFormat] = field(default_factory=dict)


def quoted(values: Iterable[str]) -> str:
    """`"a", "b", "c" and 2 more`"""
    texts = (text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…" for text in sorted(values))
    return listed((f'"{text}"' for text in texts), most=_QUOTED_VALUES)


def quoted_dates(study: Study, domain: str, column: str, values: list[str]) -> str:
    """` ("31/02/2026")` for a message. A blinded study's message quotes only what looks like a date in an open
    column: anything else could be a restricted value in the wrong place.
    """
    if study.blinded:
        is_open = open_columns(study, domain, [column])
        values = [text for text in values if is_open and re.fullmatch(r"\d+[-/.]\d+[-/.][\dT:. ]+", text)]
    return f" ({quoted(values)})" if values else ""
