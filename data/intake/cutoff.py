"""The cut-off: later records are left out, and what ends later is ongoing."""

from collections.abc import Iterable
from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from analytics.coded import Column
from analytics.dates import WHOLE_DATE
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.wording import day_and_time
from data.files.cells import Cells
from data.intake.dates import read_date

_END_OF_DAY = time(23, 59, 59)
_CONSEQUENCES = {"DTHDTC": {"DTHFL": ""}, "AEENDTC": {"AEOUT": "NOT RECOVERED/NOT RESOLVED"}}


def parse_cutoff(text: str) -> datetime:
    """A cut-off without a time is the end of that day. One with an offset keeps it."""
    iso = read_date(text.strip()) or ""
    if len(iso) < WHOLE_DATE:
        raise Refusal(f'The cut-off "{text}" is not a date. Write it like 2026-03-05 or 2026-03-05T18:00.')
    if len(iso) == WHOLE_DATE:
        return datetime.combine(datetime.fromisoformat(iso), _END_OF_DAY)
    try:
        return datetime.fromisoformat(text.strip()).replace(microsecond=0)
    except ValueError:
        return datetime.fromisoformat(iso)


def wall_clock(study: Study, moment: datetime) -> datetime:
    if moment.tzinfo:
        moment = moment.astimezone(ZoneInfo(study.timezone))
    return moment.replace(tzinfo=None, microsecond=0)


def stated_cutoff(cutoff: datetime, now: datetime) -> datetime:
    """Today as a cut-off means until now."""
    if cutoff > now and cutoff != datetime.combine(now, _END_OF_DAY):
        raise Refusal(
            f"The cut-off, {day_and_time(cutoff)}, is in the future: at the site it is {day_and_time(now)}."
        )
    return min(cutoff, now)


def default_cutoff(tables: Iterable[Cells], now: datetime) -> datetime:
    """The end of the latest collection date that is not in the future.

    If that is today, the latest record's own time: the same files must give the same cut an hour later.
    """
    columns = (table[name] for table in tables for name in table.columns if _is_collected(name))
    present = now.isoformat()
    latest = max((date for column in columns for date in column.values if date <= present), default="")
    if not latest:
        return datetime.combine(now, time())
    moment = datetime.fromisoformat(latest + "-01-01"[len(latest) - len("yyyy") :])
    return moment if moment.date() == now.date() else datetime.combine(moment, _END_OF_DAY)


def _is_collected(column: str) -> bool:
    """DM's reference dates are worked out from other domains, or planned."""
    return column.endswith("DTC") and not column.startswith("RF")


def is_later(dates: Column, moment: datetime) -> np.ndarray:
    """ISO 8601 sorts as text, and a partial date sorts where the period it could mean begins."""
    text = moment.isoformat(timespec="seconds")
    return (
        dates.where(text.__lt__) if max(dates.values, default="") > text else np.zeros(len(dates.codes), bool)
    )


def record_date(domain: str, table: Cells) -> str:
    """The column that says when a record began. A participant's DM record has none."""
    names = (f"{domain.upper()}STDTC", f"{domain.upper()}DTC") if domain != "dm" else ()
    return next((name for name in names if name in table), "")


def as_of(domain: str, table: Cells, cutoff: datetime) -> Cells:
    begins = table[record_date(domain, table)]
    table = table.take(~is_later(begins.otherwise(table["DSDTC"]) if domain == "ds" else begins, cutoff))
    for name in [name for name in table.columns if name.endswith("DTC")]:
        if (later := is_later(table[name], cutoff)).any():
            undone = {name: "", name.replace("DTC", "DY"): "", **_CONSEQUENCES.get(name, {})}
            table = table.assign(
                {c: table[c].overwritten(later, text) for c, text in undone.items() if c in table}
            )
    return table
