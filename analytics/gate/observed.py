"""Everything recorded of a cohort's sentinels since their dose, in order of time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analytics.dates import periods
from analytics.derive.describe import describe
from analytics.derive.domains import domain_name, is_findings, is_occurrences
from analytics.derive.measurement_text import grade_text, result_text
from analytics.derive.observations import observations
from analytics.derive.occurrences import occurrences
from analytics.derive.participants import study_day, with_participant
from analytics.derive.results.values import record_keys
from analytics.gate.cohorts import sentinel_doses
from analytics.rules.records import RESULTS, records_of
from analytics.safety.qtcf import CATEGORIES
from analytics.study_data import StudyData, derived
from analytics.wording import counted, fixed

KINDS = {"ae": "Adverse events", "lb": "Laboratory tests", "vs": "Vital signs", "eg": "ECG"}
_NOT_ABOUT_SAFETY = ("ex", "mh", "sv", "pc", "pp", "is")
_ALWAYS_SHOWN = ("SYSBP", "DIABP", "PULSE", "HR", "TEMP", "RESP", "QTCF", "INTP")
_HOURS_SHOWN = 96


@dataclass(frozen=True)
class Observation:
    """An event, or one participant's results of one kind at one time. `hours` needs both times.

    `when` is the hour since dosing in the first days, and else the study day.
    """

    participant: str
    kind: str
    when: str
    hours: float | None
    text: str
    notable: bool
    records: tuple[str, ...]


@derived
def observed(data: StudyData, cohort_id: str) -> tuple[Observation, ...]:
    who = [dose.participant for dose in sentinel_doses(data, cohort_id)]
    rows = [row for domain in sorted(data.domains) for row in _rows(data, domain, who)]
    if not rows:
        return ()
    table = pd.DataFrame(rows, columns=["USUBJID", "KIND", "DATE", "MOMENT", "TEXT", "NOTABLE", "RECORDS"])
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
            row.TEXT,
            row.NOTABLE,
            row.RECORDS,
        )
        for row in table.sort_values(["DAY", "HOURS", "KIND", "TEXT"]).itertuples()
    )


def _when(row: Any) -> str:
    if pd.isna(row.DAY):
        return "Date unknown"
    if pd.isna(row.HOURS) and row.DAY <= _HOURS_SHOWN / 24:
        return f"Day {row.DAY:.0f}, no time"
    if row.HOURS < _HOURS_SHOWN:
        return f"{fixed(row.HOURS)} h" if row.HOURS >= 1 else "Under 1 h"
    return f"Day {row.DAY:.0f}"


def _rows(data: StudyData, domain: str, who: list[str]) -> Iterator[tuple[object, ...]]:
    if domain in RESULTS:
        results = RESULTS[domain](data)
        own = results[results.USUBJID.isin(who) & results.POSTFL & results.DONE]
        for (participant, _), sample in own.assign(FLAGGED=_is_flagged(own)).groupby(["USUBJID", "DTC"]):
            when = sample.ADT.iloc[0], sample.ADTM.iloc[0]
            yield (
                participant,
                KINDS[domain],
                *when,
                _results_text(sample),
                sample.FLAGGED.any(),
                record_keys(sample),
            )
    elif domain not in _NOT_ABOUT_SAFETY and (records := _others(data, domain)) is not None:
        own = records[records.USUBJID.isin(who)]
        kind = KINDS.get(domain) or domain_name(domain)
        for row, text in zip(own.itertuples(), describe(data, own.KEY), strict=True):
            yield row.USUBJID, kind, row.DATE, row.MOMENT, text, row.NOTABLE, (row.KEY,)


def _others(data: StudyData, domain: str) -> pd.DataFrame | None:
    """Events, and the other domains' records from after the first dose, with DATE, MOMENT and NOTABLE."""
    if domain == "ae":
        events = records_of(data, domain)
        return events.assign(DATE=events.ASTDT, MOMENT=events.ASTDTM, NOTABLE=True)
    if is_findings(data, domain):
        found = observations(data, domain)
        return found.assign(DATE=found.ADT, MOMENT=found.ADTM, NOTABLE=found.SIGNIFICANT == "Y")[found.POSTFL]
    if is_occurrences(data, domain):
        found = occurrences(data, domain)
        begun = found.assign(DATE=found.ASTDT, MOMENT=periods(found.STDTC).MOMENT, NOTABLE=False)
        return begun[found.CONCOMITANT & ~found.PRIOR]
    return None


def _is_flagged(results: pd.DataFrame) -> pd.Series:
    long_qt = pd.concat([category.met(results) for category in CATEGORIES], axis="columns").any(
        axis="columns"
    )
    return (
        results.ANRIND.isin(("LOW", "HIGH", "ABNORMAL"))
        | results.AVALC.str.startswith("Abnormal")
        | results.CLSIG
        | (results.GRADABLE & (results.ATOXGR != 0))
        | (long_qt & (results.PARAMCD == "QTCF"))
    )


def _results_text(sample: pd.DataFrame) -> str:
    shown = sample[sample.FLAGGED | sample.TEST.isin(_ALWAYS_SHOWN)].sort_values(
        ["FLAGGED", "PARAM"], ascending=[False, True]
    )
    texts = [f"{row.PARAM} {result_text(row)}{_flag(row)}" for row in shown.itertuples()]
    if len(shown) < len(sample) and (sample.FLAGGED.any() or not texts):
        texts.append(
            f"{counted(len(sample) - len(shown), 'other result' if texts else 'result')}, none flagged"
        )
    return "; ".join(texts)


def _flag(row: Any) -> str:
    words = (
        row.ANRIND.lower() if row.ANRIND in ("LOW", "HIGH") else "",
        grade_text(row) if row.ATOXGR != 0 else "",
        f"{row.CHG:+.0f} from baseline" if row.PARAMCD == "QTCF" and pd.notna(row.CHG) else "",
        "clinically significant" if row.CLSIG and row.PARAMCD != "INTP" else "",
    )
    return f" ({', '.join(filter(None, words))})" if any(words) else ""
