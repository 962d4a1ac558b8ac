"""The cut-off: later records are left out, and what ends later is ongoing."""

from collections.abc import Iterable
from datetime import datetime, time
from zoneinfo import ZoneInfo

import pandas as pd

from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.wording import day_and_time
from data.intake.dates import read_date

_END_OF_DAY = time(23, 59, 59)
_DAY = len("yyyy-mm-dd")


def parse_cutoff(text: str) -> datetime:
    """A cut-off without a time is the end of that day. One with an offset keeps it."""
    iso = read_date(text.strip()) or ""
    if len(iso) < _DAY:
        raise Refusal(f'The cut-off "{text}" is not a date. Write it like 2026-03-05 or 2026-03-05T18:00.')
    if len(iso) == _DAY:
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


def default_cutoff(tables: Iterable[pd.DataFrame], now: datetime) -> datetime:
    """The end of the latest collection date that is not in the future.

    If that is today, the latest record's own time: the same files must give the same cut an hour later.
    """
    dates = (table[name] for table in tables for name in table if name.endswith("DTC") and name[:2] != "RF")
    latest = max(
        (column[~is_later(column, now)].max() for column in dates if (~is_later(column, now)).any()),
        default="",
    )
    if not latest:
        return datetime.combine(now, time())
    moment = datetime.fromisoformat(latest + "-01-01"[len(latest) - len("yyyy") :])
    return moment if moment.date() == now.date() else datetime.combine(moment, _END_OF_DAY)


def is_later(dates: pd.Series, moment: datetime) -> pd.Series:
    """ISO 8601 sorts as text, and a partial date sorts where the period it could mean begins."""
    return dates > moment.isoformat(timespec="seconds")


def record_date(domain: str, table: pd.DataFrame) -> str | None:
    """The column that says when a record began. A participant's DM record has none."""
    names = (f"{domain.upper()}STDTC", f"{domain.upper()}DTC") if domain != "dm" else ()
    return next((name for name in names if name in table), None)


def as_of(domain: str, table: pd.DataFrame, cutoff: datetime) -> pd.DataFrame:
    prefix, begins = domain.upper(), record_date(domain, table)
    if begins:
        dates = table[begins]
        if domain == "ds" and "DSDTC" in table:
            dates = dates.where(dates != "", table.DSDTC)
        if (later := is_later(dates, cutoff)).any():
            table = table[~later]
    consequences: dict[str, dict[str, object]] = {
        "DTHDTC": {"DTHFL": ""},
        "AEENDTC": {"AEOUT": "NOT RECOVERED/NOT RESOLVED", "AEENDY": float("nan")},
        **({f"{prefix}ENDTC": {f"{prefix}ENDY": float("nan")}} if domain != "ae" else {}),
    }
    for name in [name for name in table if name.endswith("DTC") and name != begins]:
        if (later := is_later(table[name], cutoff)).any():
            undone = {name: "", **consequences.get(name, {})}
            table = table.assign(
                **{c: table[c].mask(later, value) for c, value in undone.items() if c in table}
            )
    return table
