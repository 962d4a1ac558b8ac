"""Tumour response: each participant's outcomes, and the swimmer plot."""

from typing import Any

import pandas as pd

from analytics.dates import DAYS_PER_MONTH
from analytics.effects.response import assessments, has_lesions, outcomes
from analytics.effects.time_to_event import COMPLETE, NOT_EVALUABLE, PARTIAL, PROGRESSION, STABLE
from analytics.wording import MISSING, fixed
from reports.catalogue import Section, delivered, output
from reports.charts import Axis, Chart, Panel, Points, Spans, Symbol, no_chart
from reports.listings import Fields, listed_records, listing
from reports.results import Cell, Table, Tone
from reports.scope import Scope
from reports.summaries import count_row, group_columns, in_columns

_NAMES = {
    COMPLETE: "Complete response",
    PARTIAL: "Partial response",
    STABLE: "Stable disease",
    PROGRESSION: "Progressive disease",
    NOT_EVALUABLE: "Not evaluable",
    "": "No assessment",
}
_SYMBOLS = {
    COMPLETE: Symbol.DIAMOND,
    PARTIAL: Symbol.TRIANGLE,
    STABLE: Symbol.OPEN_CIRCLE,
    PROGRESSION: Symbol.SQUARE,
}
_BEST = "The best response needs no confirmation, and ignores assessments after progression or a new therapy."
_LANES_PER_PANEL = 12


@output(
    "best-response",
    "Best overall response",
    Section.RESPONSE,
    10,
    applies=delivered("rs"),
    planned_as="tumour responses",
)
def best_response(scope: Scope) -> Table:
    found = in_columns(scope, outcomes(scope.data))
    rows = [
        *(count_row(scope, name, found[code == found.BOR]) for code, name in _NAMES.items()),
        count_row(scope, "Responders (complete or partial)", found[found.BOR.isin((COMPLETE, PARTIAL))]),
        count_row(
            scope,
            "Disease control (responders or stable)",
            found[found.BOR.isin((COMPLETE, PARTIAL, STABLE))],
        ),
    ]
    notes = (_BEST, "A participant without an assessment counts as a non-responder.")
    return Table(group_columns(scope, "Best response"), tuple(rows), "", notes)


@output("swimmer", "Time on treatment and responses", Section.RESPONSE, 20, applies=delivered("rs"))
def swimmer(scope: Scope) -> Chart:
    people = in_columns(scope, outcomes(scope.data)).dropna(subset="TREATED")
    if people.empty:
        return no_chart("Nobody has been dosed.")
    people = people.sort_values(["TREATED", "OS"], ascending=False, kind="stable", ignore_index=True)
    people = people.assign(LANE=people.index.astype("float64"), TREATED=people.TREATED + 1, START=0)
    bars = (
        _bars(people, "START", "TREATED", "On treatment", series=1),
        _bars(people[people.OS > people.TREATED], "TREATED", "OS", "Followed up", tone=Tone.MUTED),
    )
    scans = assessments(scope.data).merge(people[["USUBJID", "LANE"]])
    events = [
        *(
            _events(scans[code == scans.RESPONSE], "DAY", _NAMES[code], symbol)
            for code, symbol in _SYMBOLS.items()
        ),
        _events(people, "SWITCH", "New cancer therapy", Symbol.ARROW),
        _events(people, "DEATH", "Death", Symbol.CROSS, Tone.ALERT),
    ]
    panel = Panel(
        Axis("Weeks since the first dose"),
        Axis(categories=tuple(people.USUBJID + ", " + people.LEVEL)),
        (*(spans for spans in bars if spans.y), *(points for points in events if points.x)),
        height=max(0.6, len(people) / _LANES_PER_PANEL),
    )
    how = "Treatment runs from the first dose to the last, and follow-up to the last day known alive."
    return Chart(
        (panel,), f"Each participant's treatment and tumour assessments over time. {how}", footnotes=(how,)
    )


@output(
    "response-listing",
    "Each participant's response and survival",
    Section.RESPONSE,
    40,
    applies=delivered("rs"),
)
def outcome_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Best response": lambda row: _NAMES[row.BOR],
        "Progression-free survival (months)": lambda row: _months(row.PFS, row.PROGRESSED),
        "Outcome": lambda row: Cell(row.WHY, tone=Tone.UNKNOWN if pd.isna(row.PFS) else Tone.PLAIN),
        "Duration of response (months)": lambda row: _months(row.DOR, row.PROGRESSED),
        "Duration of disease control (months)": lambda row: _months(row.DODC, row.PROGRESSED),
        "Overall survival (months)": _survival,
    }
    notes = [
        f"A month has {DAYS_PER_MONTH} days. + marks a time that is censored: at the last evaluable "
        "assessment or, for overall survival, on the last day known alive.",
        _BEST,
    ]
    if not scope.data.study.response.scan_every_days:
        notes.append("The study file gives no interval between scans, so nobody is censored for missed ones.")
    if not has_lesions(scope.data):
        notes.append("This cut has no tumour measurements, so nobody is censored for lack of a baseline.")
    return listing(
        listed_records(scope, outcomes(scope.data)), fields, "Nobody has been dosed.", tuple(notes)
    )


def _bars(people: pd.DataFrame, start: str, end: str, label: str, **colour: Any) -> Spans:
    who, weeks = tuple(people.USUBJID), tuple(people[end] / 7)
    notes = tuple(
        f"{one}: {label.lower()} to week {fixed(at, 1)}" for one, at in zip(who, weeks, strict=True)
    )
    starts = tuple(people[start] / 7)
    return Spans(tuple(people.LANE), starts, weeks, label=label, notes=notes, participants=who, **colour)


def _events(rows: pd.DataFrame, column: str, label: str, symbol: Symbol, tone: Tone = Tone.PLAIN) -> Points:
    rows = rows.dropna(subset=column)
    weeks = tuple(rows[column] / 7)
    notes = tuple(
        f"{who}: {label.lower()} at {fixed(at, 1)} weeks" for who, at in zip(rows.USUBJID, weeks, strict=True)
    )
    return Points(
        weeks,
        tuple(rows.LANE),
        symbol,
        label=label,
        tone=tone,
        notes=notes,
        participants=tuple(rows.USUBJID),
    )


def _months(days: float, event: bool) -> Cell:
    if pd.isna(days):
        return Cell(MISSING)
    return Cell(fixed(days / DAYS_PER_MONTH, 1) + ("" if event else "+"), days / DAYS_PER_MONTH)


def _survival(row: Any) -> Cell:
    if pd.isna(row.OS):
        return Cell("Not calculated: a date is incomplete", tone=Tone.UNKNOWN)
    return _months(row.OS, row.DTHFL)
