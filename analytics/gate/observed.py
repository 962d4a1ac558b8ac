"""Everything recorded of a cohort's sentinels since their dose, in order of time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.dates import periods
from analytics.derive.describe import describe
from analytics.derive.domains import domain_name, is_findings, is_occurrences
from analytics.derive.injection_sites import injection_site_results
from analytics.derive.measurement_text import result_grade_text, result_text
from analytics.derive.observations import observations
from analytics.derive.occurrences import occurrences
from analytics.derive.participants import study_day, with_participant
from analytics.derive.site_reactions import is_site_assessment, reaction_severities
from analytics.gate.cohorts import sentinel_doses
from analytics.rows import each_row
from analytics.rules.records import RESULTS, records_of
from analytics.safety.qtcf import in_any_category
from analytics.study_data import StudyData, derived
from analytics.wording import counted, fixed

KINDS = {"ae": "Adverse events", "lb": "Laboratory tests", "vs": "Vital signs", "eg": "ECG"}
_NOT_ABOUT_SAFETY = ("ex", "mh", "sv", "pc", "pp", "is")
# Results that are shown even when normal, in this order and under these names.
_ALWAYS_SHOWN = {
    "INTP": "Reading:",
    "QTCF": "QTcF",
    "SYSBP": "Systolic",
    "DIABP": "Diastolic",
    "PULSE": "Pulse",
    "HR": "Heart rate",
    "RESP": "Breathing",
    "TEMP": "Temperature",
}
_NOTHING_FOUND = ("Normal", "None", "Absent")
_LINE_LENGTH = "VASLEN"  # of the printed pain scale, which is no sign of a reaction
_HOURS_SHOWN = 96

# Participant, kind, date, moment, text, the flagged part of the text, and records.
Row = tuple[object, ...]


@dataclass(frozen=True)
class Observation:
    """An event, or one participant's results of one kind at one time. `hours` needs both times.

    `when` is the whole hours since dosing in the first days, and else the study `day`, which is NaN if unknown.
    `flagged` is the part of the `text` that needs a look: an event, or the flagged results.
    """

    participant: str
    kind: str
    when: str
    hours: float | None
    day: float
    text: str
    flagged: str
    records: tuple[str, ...]

    @property
    def notable(self) -> bool:
        return bool(self.flagged)


@derived
def observed(data: StudyData, cohort_id: str) -> tuple[Observation, ...]:
    who = [dose.participant for dose in sentinel_doses(data, cohort_id)]
    rows = [row for domain in sorted(data.domains) for row in _rows(data, domain, who)]
    if not rows:
        return ()
    table = pd.DataFrame(rows, columns=["USUBJID", "KIND", "DATE", "MOMENT", "TEXT", "FLAGGED", "RECORDS"])
    table = table.astype({"DATE": "datetime64[us]", "MOMENT": "datetime64[us]"})
    table = with_participant(data, table, "TRTSDT", "TRTSDTM")
    table = table.assign(
        HOURS=(table.MOMENT - table.TRTSDTM).dt.total_seconds() / 3600,
        DAY=study_day(data, table.DATE, table.TRTSDT),
    )
    return tuple(
        Observation(
            row.USUBJID,
            row.KIND,
            _when(row),
            None if pd.isna(row.HOURS) else row.HOURS,
            row.DAY,
            row.TEXT,
            row.FLAGGED,
            row.RECORDS,
        )
        for row in each_row(table.sort_values(["DAY", "HOURS", "KIND", "TEXT"]))
    )


def _when(row: Any) -> str:
    if pd.isna(row.DAY):
        return "Date unknown"
    if pd.isna(row.HOURS) and row.DAY <= _HOURS_SHOWN / 24:
        return f"Day {row.DAY:.0f}, no time"
    if row.HOURS < _HOURS_SHOWN:
        return f"{int(row.HOURS)} h" if row.HOURS >= 1 else "Under 1 h"
    return f"Day {row.DAY:.0f}"


def _rows(data: StudyData, domain: str, who: list[str]) -> Iterable[Row]:
    if domain in RESULTS:
        results = RESULTS[domain](data)
        own = results[results.USUBJID.isin(who) & results.POSTFL & results.DONE]
        return _by_time(KINDS[domain], own.assign(FLAGGED=_is_flagged(own)), _results_text)
    if domain == "ae":
        events = records_of(data, domain)
        return _each(data, KINDS[domain], events[events.USUBJID.isin(who)], notable=True)
    if domain not in _NOT_ABOUT_SAFETY and is_findings(data, domain):
        found = observations(data, domain)
        own = found[found.USUBJID.isin(who) & found.POSTFL]
        flagged = (own.SIGNIFICANT == "Y") | own.AVALC.str.startswith("Abnormal")
        own, at_site = own.assign(FLAGGED=flagged), is_site_assessment(own)
        others = _by_time(domain_name(domain), own[~at_site], _findings_text)
        return [*others, *(_site_rows(data, own[at_site]) if at_site.any() else ())]
    if domain not in _NOT_ABOUT_SAFETY and is_occurrences(data, domain):
        found = occurrences(data, domain)
        own = found[found.USUBJID.isin(who) & found.CONCOMITANT & ~found.PRIOR]
        return _each(data, domain_name(domain), own.assign(ASTDTM=periods(own.STDTC).MOMENT), notable=False)
    return ()


def _by_time(kind: str, results: pd.DataFrame, write: Callable[[list[Any]], str]) -> Iterator[Row]:
    samples = defaultdict(list)
    for row in each_row(results):
        samples[row.USUBJID, row.DTC].append(row)
    for (who, _), sample in samples.items():
        keys = tuple(dict.fromkeys(key for row in sample for key in getattr(row, "KEYS", (row.KEY,))))
        yield (
            who,
            kind,
            sample[0].ADT,
            sample[0].ADTM,
            write(sample),
            write(flagged) if (flagged := [row for row in sample if row.FLAGGED]) else "",
            keys,
        )


def _each(data: StudyData, kind: str, records: pd.DataFrame, *, notable: bool) -> Iterator[Row]:
    for row, text in zip(each_row(records), describe(data, records.KEY), strict=True):
        yield row.USUBJID, kind, row.ASTDT, row.ASTDTM, text, text * notable, (row.KEY,)


def _findings_text(sample: list[Any]) -> str:
    shown = [row for row in sample if row.FLAGGED or row.AVALC not in _NOTHING_FOUND]
    texts = [f"{row.PARAM}: {row.AVALC} {row.AVALU}".strip() for row in shown]
    if len(shown) < len(sample):
        texts.append(f"{counted(len(sample) - len(shown), 'other item' if texts else 'item')}, nothing found")
    return "; ".join(texts)


def _site_rows(data: StudyData, own: pd.DataFrame) -> Iterator[Row]:
    """A reaction is flagged if it is rated as present, or its size has a grade or could not be graded."""
    rated = reaction_severities(data)
    grades = {}
    if data.has("fa"):
        sizes = injection_site_results(data)
        grades = {
            row.KEY: result_grade_text(row) for row in each_row(sizes[sizes.GRADABLE & (sizes.ATOXGR != 0)])
        }
    flagged = own.FLAGGED | own.KEY.isin([*grades, *rated.KEY[rated.AVAL > 0]])
    graded = own.assign(FLAGGED=flagged, GRADED=[grades.get(key, "") for key in own.KEY])
    return _by_time("Injection site", graded, _site_text)


def _site_text(sample: list[Any]) -> str:
    """`Erythema: longest diameter 32 mm (grade 1), shortest diameter 23 mm; Tenderness: severity mild`"""
    signs = defaultdict(list)
    for row in sample:
        if row.FLAGGED or not (row.AVAL == 0 or row.AVALC in _NOTHING_FOUND or row.TESTCD == _LINE_LENGTH):
            reaction, _, test = row.PARAM.partition(": ")
            result = f"{test} {row.AVALC}".lower() + f" {row.AVALU}".rstrip()
            signs[reaction].append(result.strip() + (f" ({row.GRADED})" if row.GRADED else ""))
    return "; ".join(f"{name}: {', '.join(found)}" for name, found in signs.items()) or "No reaction"


def _is_flagged(results: pd.DataFrame) -> pd.Series:
    long_qt = in_any_category(results)
    return (
        results.ANRIND.isin(("LOW", "HIGH", "ABNORMAL"))
        | results.AVALC.str.startswith("Abnormal")
        | results.CLSIG
        | (results.GRADABLE & (results.ATOXGR != 0))
        | (long_qt & (results.PARAMCD == "QTCF"))
    )


def _results_text(sample: list[Any]) -> str:
    flagged = sorted(
        (row for row in sample if row.FLAGGED and row.TEST not in _ALWAYS_SHOWN), key=lambda row: row.PARAM
    )
    shown = [*(row for test in _ALWAYS_SHOWN for row in sample if test == row.TEST), *flagged]
    texts = [f"{_ALWAYS_SHOWN.get(row.TEST, row.PARAM)} {result_text(row)}{_flag(row)}" for row in shown]
    if len(shown) < len(sample) and (flagged or not texts):
        texts.append(
            f"{counted(len(sample) - len(shown), 'other result' if texts else 'result')}, none flagged"
        )
    return "; ".join(texts)


def _flag(row: Any) -> str:
    words = (
        row.ANRIND.lower() if row.ANRIND in ("LOW", "HIGH") else "",
        result_grade_text(row) if row.ATOXGR != 0 else "",
        f"{'+' if row.CHG >= 0 else '−'}{fixed(abs(row.CHG))} from baseline"
        if row.PARAMCD == "QTCF" and pd.notna(row.CHG)
        else "",
        row.POS.lower() if row.TEST == "SYSBP" and row.POS.upper() == "STANDING" else "",
        "clinically significant" if row.CLSIG and row.PARAMCD != "INTP" else "",
    )
    return f" ({', '.join(filter(None, words))})" if any(words) else ""
