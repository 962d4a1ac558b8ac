"""Dates that cannot be right."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np

from analytics.dates import WHOLE_DATE
from analytics.findings import MISDATED, Severity
from data.files.cells import Cells
from data.intake.checks.measurements import with_ranges
from data.intake.checks.records import are_fatal
from data.intake.cutoff import is_later, record_date
from data.intake.problems import Check, Oddity

_ENDS_FIRST = Check(
    "ends-before-start", Severity.WATCH, "Records that end before they start", "Correct one of the two dates."
)
_AFTER_DEATH = Check(
    "after-death",
    Severity.WATCH,
    "Records dated after the participant's death",
    "They count as they stand. Correct their date or the date of death.",
)
_IN_FUTURE = Check(
    "in-future",
    Severity.ALERT,
    "Dates in the future",
    "A record that starts then was left out, and one that ends then counts as ongoing. Correct the date, "
    "or the study file's timezone.",
)
_MISDATED = Check(
    MISDATED,
    Severity.ALERT,
    "Safety records dated in the future",
    "They were left out, so no rule reads them. Correct the date, or the study file's timezone.",
)
_LONG_BEFORE = Check(
    "long-before",
    Severity.WATCH,
    "Records dated more than half a year before the first dose",
    "They count as before treatment. Check the year.",
)
_LATER_DEATH = Check(
    "later-death",
    Severity.ALERT,
    "A death after the cut-off",
    "The files report it, but this data cut ends earlier. Import again with a later cut-off before deciding.",
)
_UNDATED = Check(
    "undated-dose",
    Severity.ALERT,
    "Dosing records without a date",
    "Nothing can be placed before or after such a dose. Add the date.",
)
# Leaving the study and the details of a death are often recorded afterwards.
_OUTLIVE = ("dd", "dm", "ds", "dv", "ts")
_HALF_A_YEAR = np.timedelta64(183, "D")


def order_of_dates(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    for domain, table in tables.items():
        start, end = f"{domain.upper()}STDTC", f"{domain.upper()}ENDTC"
        if end in table:
            is_reversed = table[end].paired(table[start], _if_earlier).where()
            yield Oddity(_ENDS_FIRST, domain, end, table.index[is_reversed])
    ex = tables["ex"]
    yield Oddity(_UNDATED, "ex", "EXSTDTC", ex.index[~ex["EXSTDTC"].where() & ~ex["EXOCCUR"].among(["N"])])


def long_before(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    """In January, last year's number is a common slip, and it takes a record out of every count."""
    ex = tables["ex"].only("USUBJID", "EXSTDTC").take(tables["ex"]["EXSTDTC"].where())
    latest_first = sorted(zip(ex["USUBJID"].texts(), ex["EXSTDTC"].texts(), strict=True), reverse=True)
    first_doses = dict(latest_first)
    for domain in (domain for domain in ("ae", "eg", "lb", "vs") if domain in tables):
        table, name = tables[domain], record_date(domain, tables[domain])
        dosed = table["USUBJID"].each(lambda one: _day(first_doses.get(one, "")), "datetime64[D]")
        is_early = dosed - table[name].each(_day, "datetime64[D]") > _HALF_A_YEAR
        yield Oddity(_LONG_BEFORE, domain, name, table.index[is_early])


def after_death(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    died: dict[str, str] = {}
    for domain, name, reports in _death_reports(tables):
        dead = tables[domain].only("USUBJID", name).take(reports)
        died = {
            one: date[:WHOLE_DATE]
            for one, date in zip(dead["USUBJID"].texts(), dead[name].texts(), strict=True)
            if date
        } | died
    for domain, table in tables.items():
        if died and domain not in _OUTLIVE and (name := record_date(domain, table)):
            theirs = table.only("USUBJID", name).take(table["USUBJID"].among(died))
            is_after = theirs["USUBJID"].replaced(died).paired(theirs[name], _if_earlier).where()
            yield Oddity(_AFTER_DEATH, domain, name, theirs.index[is_after])


def beyond_the_cut(tables: Mapping[str, Cells], cutoff: datetime, now: datetime) -> Iterator[Oddity]:
    """`tables` still hold what is later than the cut-off."""
    for domain, table in tables.items():
        for name in (name for name in table.columns if name.endswith("DTC")):
            if (later := is_later(table[name], now)).any():
                matters = _bear_on_safety(domain, table) & (name == record_date(domain, table))
                yield Oddity(_MISDATED, domain, name, table.index[later & matters])
                yield Oddity(_IN_FUTURE, domain, name, table.index[later & ~matters])
    onsets = [("ae", "AESTDTC", are_fatal(tables["ae"]))] if "ae" in tables else []
    for domain, name, reports in (*_death_reports(tables), *onsets):
        table = tables[domain]
        yield Oddity(_LATER_DEATH, domain, name, table.index[reports & is_later(table[name], cutoff)])


def _bear_on_safety(domain: str, table: Cells) -> np.ndarray:
    """Events, and results outside their range. A dose or a visit in the future may simply be planned."""
    values, low, high = with_ranges(domain.upper(), table)
    return (values < low) | (values > high) | (domain == "ae")


def _day(date: str) -> str:
    return date[:WHOLE_DATE] if len(date) >= WHOLE_DATE else "NaT"


def _death_reports(tables: Mapping[str, Cells]) -> Iterator[tuple[str, str, np.ndarray]]:
    """Domain, date column and rows, the most direct report first."""
    yield "dm", "DTHDTC", tables["dm"]["DTHDTC"].where()
    if "ds" in tables:
        ds = tables["ds"]
        has_died = ds["DSDECOD"].otherwise(ds["DSTERM"]).mentions("^(?:DEATH|DIED)$")
        yield "ds", "DSSTDTC", has_died
        yield "ds", "DSDTC", has_died & ~ds["DSSTDTC"].where()
    if "ae" in tables:
        yield "ae", "AEENDTC", are_fatal(tables["ae"])


def _if_earlier(date: str, other: str) -> str:
    """The date, if it is before the other one as far as both are known."""
    known = min(len(date), len(other))
    return date if date[:known] < other[:known] else ""
