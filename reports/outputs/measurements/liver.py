"""The Liver section's tables."""

from functools import partial
from itertools import groupby
from math import isnan
from typing import Any

import pandas as pd

from analytics.dates import DAY
from analytics.derive.domains import domain_name
from analytics.derive.measurement_text import multiple_text, result_text, short_name, when_text
from analytics.rows import each_row
from analytics.safety.liver import HYS_LAW_AMINOTRANSFERASE, HYS_LAW_BILIRUBIN, hys_law_cases, liver_results
from analytics.safety.liver_signals import (
    SYMPTOM_DAYS,
    liver_categories,
    liver_peaks,
    monitoring_triggers,
    other_causes,
)
from analytics.wording import counted, listed, number
from reports.catalogue import Result, Section, output
from reports.listings import listed_records
from reports.outputs.measurements.counts import UNKNOWN, assessed_row, records_by_participant, unassessed_rows
from reports.outputs.other.general import occurrence_listing
from reports.results import Cell, Column, NotAssessed, Row, Table, Tone, participant_cell
from reports.scope import Scope
from reports.summaries import group_columns, heading_row

liver_output = partial(output, section=Section.LIVER, needs=("lb",))
NO_LIVER_TESTS = NotAssessed(
    "None of these participants has both an ALT or AST and a bilirubin, with reference ranges, after the first dose."
)
_PEAK_COLUMNS = tuple(
    map(Column, ("Participant", "ALT or AST", "Total bilirubin", "Order of the peaks", "ALP"))
)


def peaks_in(scope: Scope) -> pd.DataFrame:
    peaks = liver_peaks(scope.data)
    return listed_records(scope, peaks)


def unassessed_note(scope: Scope) -> tuple[str, ...]:
    missing = sorted(set(scope.participants) - set(peaks_in(scope).USUBJID))
    why = "for want of an ALT or AST and a bilirubin, with reference ranges, after the first dose"
    return (f"Not assessed, {why}: {listed(missing, most=8)}.",) if missing else ()


def order_of_peaks(gap: float) -> str:
    if isnan(gap):
        return "Order unknown"
    if gap == 0:
        return "Same day"
    return f"Bilirubin {counted(abs(int(gap)), 'day')} {'later' if gap > 0 else 'earlier'}"


@liver_output("hys-law", "Potential Hy's law cases", order=10)
def hys_law(scope: Scope) -> Result:
    assessed = len(peaks_in(scope))
    if not assessed:
        return NO_LIVER_TESTS
    cases = hys_law_cases(scope.data)
    rows = tuple(_peak_row(scope, case, case.RECORDS) for case in each_row(listed_records(scope, cases)))
    window = scope.data.study.liver.hys_law_days
    rule = (
        f"ALT or AST at least {HYS_LAW_AMINOTRANSFERASE} × ULN with bilirubin at least {HYS_LAW_BILIRUBIN} × ULN "
        f"up to {window} days later, both after the first dose. The highest such results are shown, "
        "with the highest ALP on their days, which excludes nobody."
    )
    empty = f"No potential Hy's law case in the {counted(assessed, 'participant')} who could be assessed."
    return Table(_PEAK_COLUMNS, rows, empty, (rule, *unassessed_note(scope)))


@liver_output("liver-categories", "New liver abnormalities", order=30)
def categories(scope: Scope) -> Result:
    rows = []
    for title, members in groupby(liver_categories(scope.data), lambda category: category.group):
        own = list(members)
        rows.append(heading_row(title))
        rows += [
            assessed_row(
                scope,
                category.label,
                records_by_participant(category.found),
                category.assessed,
                tone=Tone.WATCH,
            )
            for category in own
        ]
        rows += unassessed_rows(scope, own[0].assessed)
    notes = (
        "Participants with such a result after the first dose. A single test counts only if its baseline was not "
        "already over the limit.",
        f"Bilirubin counts up to {scope.data.study.liver.hys_law_days} days after the raised ALT or AST.",
        f"Symptoms are nausea, vomiting, loss of appetite, abdominal pain or fatigue within {SYMPTOM_DAYS} days of it.",
        "Liver events are found by words in their term or organ class, such as hepatic, jaundice or transaminase.",
    )
    return Table(group_columns(scope, "Category"), tuple(rows), "", notes)


@liver_output("liver-monitoring", "Results that call for liver monitoring", order=50, detail=True)
def monitoring(scope: Scope) -> Result:
    results, triggers = liver_results(scope.data), monitoring_triggers(scope.data)
    if not (results.USUBJID.isin(scope.participants) & results.POSTFL & results.XULN.notna()).any():
        return NotAssessed(
            "These participants have no liver test with a reference range after the first dose."
        )
    not_repeated = Cell("Not repeated", tone=Tone.WATCH)
    rows = tuple(
        Row(
            (
                participant_cell(trigger.USUBJID, [trigger.KEY]),
                _result_cell(results, trigger.Index),
                *(
                    _result_cell(results, row) if row >= 0 else not_repeated
                    for row in (trigger.REPEAT, trigger.LATEST)
                ),
            )
        )
        for trigger in each_row(listed_records(scope, triggers))
    )
    limits = scope.data.study.liver.monitor_at
    rule = listed(
        (f"{'bilirubin' if test == 'BILI' else test} {number(at)} × ULN" for test, at in limits.items()), "or"
    )
    columns = tuple(
        map(Column, ("Participant", "First result at the trigger", "Next result", "Latest result"))
    )
    return Table(
        columns,
        rows,
        "No result calls for liver monitoring.",
        (f"The triggers are at least {rule}.",),
        listing=True,
    )


def _is_monitored(scope: Scope) -> bool:
    return bool(monitoring_triggers(scope.data).USUBJID.isin(scope.participants).any())


@liver_output(
    "liver-other-causes",
    "Liver history, paracetamol and substance use of those monitored",
    order=55,
    applies=_is_monitored,
    detail=True,
)
def possible_causes(scope: Scope) -> Result:
    if not _is_monitored(scope):
        return NotAssessed("No result of these participants calls for liver monitoring.")
    absent = [domain_name(domain).lower() for domain in ("mh", "cm", "su") if not scope.data.has(domain)]
    notes = [
        "Found by words such as hepatic, biliary, alcohol and paracetamol; a brand name may hide a medicine."
    ]
    notes += [f"Not assessed, for want of data: {listed(absent)}."] if absent else []
    records = listed_records(scope, other_causes(scope.data))
    return occurrence_listing(records, "Record", "Nothing of the kind is recorded.", *notes)


@liver_output("liver-peaks", "Each participant's peaks", order=60, detail=True)
def peak_listing(scope: Scope) -> Result:
    rows = tuple(_peak_row(scope, peak, ()) for peak in each_row(peaks_in(scope)))
    notes = ("ALP is from the day on which ALT or AST peaked.", *unassessed_note(scope))
    return Table(_PEAK_COLUMNS, rows, "", notes, listing=True) if rows else NO_LIVER_TESTS


def _peak_row(scope: Scope, peak: Any, records: tuple[str, ...]) -> Row:
    results = liver_results(scope.data)
    gap = (results.ADT[peak.BILIRUBIN] - results.ADT[peak.ENZYME]) / DAY
    enzyme, bilirubin = _result_cell(results, peak.ENZYME), _result_cell(results, peak.BILIRUBIN)
    alp = UNKNOWN if isnan(peak.ALP) else Cell(multiple_text(peak.ALP), peak.ALP)
    who = participant_cell(peak.USUBJID, records or enzyme.records + bilirubin.records)
    return Row((who, enzyme, bilirubin, Cell(order_of_peaks(gap)), alp))


def _result_cell(results: pd.DataFrame, label: int) -> Cell:
    row = results.loc[label]
    multiple = "" if isnan(row.XULN) or isnan(row.AVAL) else multiple_text(row.XULN)
    text = ", ".join(filter(None, (f"{short_name(row.PARAM)} {result_text(row)}", multiple, when_text(row))))
    return Cell(text, None if isnan(row.XULN) else row.XULN, (row.USUBJID,), (row.KEY,))
