"""Without the site's time zone, an offset is dropped. That keeps times in order only while they share it."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from analytics.study.definition import Study
from data.intake.dates import read_date
from data.intake.part import Part
from data.intake.problems import Problems

_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?(?:[zZ]|utc|UTC|[+-]\d\d(?::?\d\d)?)$", re.MULTILINE)
_NEAR = pd.Timedelta(days=1)


def check_offsets(parts: Sequence[Part], study: Study, problems: Problems) -> None:
    """Sites in different zones, and summer and winter, may differ. One participant's day may not."""
    if "timezone" in study.model_fields_set or not (found := list(_with_offsets(parts))):
        return
    times = pd.concat(found).sort_values(["who", "instant"])
    before = times.groupby("who")[["instant", "offset"]].shift()
    clashes = (times.instant - before.instant <= _NEAR) & (times.offset != before.offset)
    problems.refuse(
        times.index[clashes | clashes.shift(-1, fill_value=False)].to_numpy(),
        "times of one participant, within a day of each other, have different offsets from UTC. "
        'In the study file, set the site\'s timezone, such as "Europe/London".',
    )


def _with_offsets(parts: Sequence[Part]) -> Iterator[pd.DataFrame]:
    for part in parts:
        for name, column in part.cells.columns.items():
            if name.endswith("DTC") and _OFFSET.search("\n".join(column.values)):
                local = column.each(lambda text: _moment(text, False), "datetime64[s]")
                instant = column.each(lambda text: _moment(text, True), "datetime64[s]")
                times = {"who": part.cells["USUBJID"].texts(), "instant": instant, "offset": local - instant}
                yield pd.DataFrame(times, part.cells.index)[~np.isnat(instant)]


def _moment(text: str, in_utc: bool) -> datetime | None:
    iso = _OFFSET.search(text) and read_date(text, None, UTC if in_utc else None)
    return datetime.fromisoformat(iso) if iso and "T" in iso else None
