"""Dates that cannot be right."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import is_fatal
from analytics.derive.disposition import deaths
from analytics.findings import Severity
from analytics.study_data import StudyData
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
    "A record that starts then was left out, and one that ends then counts as ongoing. Correct the date.",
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
_DAY = len("yyyy-mm-dd")


def order_of_dates(data: StudyData) -> Iterator[Oddity]:
    for domain, table in data.domains.items():
        start, end = f"{domain.upper()}STDTC", f"{domain.upper()}ENDTC"
        if start in table and end in table:
            suspects = table.loc[(table[end] != "") & (table[end] < table[start]), [start, end]]
            if len(suspects):
                is_reversed = periods(suspects[end]).LATEST < periods(suspects[start]).EARLIEST
                yield Oddity(_ENDS_FIRST, domain, end, suspects.index[is_reversed])
    ex = data.table("ex", "EXSTDTC", "EXOCCUR")
    yield Oddity(_UNDATED, "ex", "EXSTDTC", ex.index[(ex.EXSTDTC == "") & (ex.EXOCCUR != "N")])


def after_death(data: StudyData) -> Iterator[Oddity]:
    reports = deaths(data)
    died = reports[reports.DTC.str.len() >= _DAY].groupby("USUBJID").DTC.first().str[:_DAY]
    for domain, table in data.domains.items():
        if len(died) and domain not in _OUTLIVE and (name := record_date(domain, table)):
            theirs = table.loc[table.USUBJID.isin(died.index), ["USUBJID", name]]
            is_after = theirs[name].str[:_DAY] > theirs.USUBJID.map(died).astype("str")
            yield Oddity(_AFTER_DEATH, domain, name, theirs.index[is_after])


def beyond_the_cut(tables: Mapping[str, pd.DataFrame], cutoff: datetime, now: datetime) -> Iterator[Oddity]:
    """`tables` still hold what is later than the cut-off."""
    end_of_today = now.replace(hour=23, minute=59, second=59)
    for domain, table in tables.items():
        for name in (name for name in table if name.endswith("DTC")):
            yield Oddity(_IN_FUTURE, domain, name, table.index[is_later(table[name], end_of_today)])
    for domain, name in (("dm", "DTHDTC"), ("ae", "AEENDTC"), ("ds", "DSSTDTC")):
        table = tables.get(domain, pd.DataFrame())
        if name in table:
            later = table[is_later(table[name], cutoff)]
            yield Oddity(_LATER_DEATH, domain, name, later.index[_report_death(domain, later)])


def _report_death(domain: str, table: pd.DataFrame) -> pd.Series:
    answers = table.reindex(columns=["AEOUT", "AESDTH", "AETOXGR", "DSDECOD"], fill_value="").astype("str")
    return is_fatal(answers) | (answers.DSDECOD == "DEATH") | (domain == "dm")
