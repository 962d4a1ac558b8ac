"""Tumour response: each participant's outcomes, the swimmer plot and the waterfall plot."""

from typing import Any

import pandas as pd

from analytics.dates import DAYS_PER_MONTH
from analytics.derive.measured import LABS, names_of_tests
from analytics.derive.measurement_text import unit_text
from analytics.effects.response import assessments, has_lesions, outcomes
from analytics.effects.time_to_event import COMPLETE, NOT_EVALUABLE, PARTIAL, PROGRESSION, STABLE
from analytics.effects.tumour_burden import best_changes, greatest_rises, lesion_changes, marker_changes
from analytics.rows import each_row
from analytics.wording import MISSING, as_collected, counted, fixed, listed, number
from reports.catalogue import Section, delivered, output
from reports.charts import Axis, Bars, Chart, Panel, Points, Reference, Spans, Symbol, no_chart
from reports.listings import Fields, day_cell, listed_records, listing, number_cell
from reports.results import Cell, Table, Tone
from reports.scope import Scope
from reports.summaries import count_row, distinct_groups, group_columns, in_columns, summarised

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
_MARKER, _LESIONS = "marker", "lesions"
# Percent changes: progression and partial response by RECIST 1.1, and the halving of a marker.
_LESION_LINES, _MARKER_LINES = (20, -30), (-50,)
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
    people = people.sort_values("TREATED", ascending=False, kind="stable", ignore_index=True)
    people = people.assign(LANE=people.index.astype("float64"))
    who, weeks = tuple(people.USUBJID), tuple((people.TREATED + 1) / 7)
    notes = tuple(f"{one}: treated for {fixed(end, 1)} weeks" for one, end in zip(who, weeks, strict=True))
    bars = Spans(tuple(people.LANE), (0,) * len(who), weeks, tone=Tone.MUTED, notes=notes, participants=who)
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
        (bars, *(points for points in events if points.x)),
        height=max(0.6, len(people) / _LANES_PER_PANEL),
    )
    how = "Each bar runs from the first dose to the last."
    return Chart(
        (panel,), f"Each participant's treatment and tumour assessments over time. {how}", footnotes=(how,)
    )


def _burdens(scope: Scope) -> dict[str, str]:
    marker = scope.data.study.response.marker
    names = {_MARKER: names_of_tests(scope.data, LABS).get(marker, marker)} if marker else {}
    return names | ({_LESIONS: "Sum of target lesions"} if scope.data.has("tr") else {})


def _changes(scope: Scope) -> tuple[str, pd.DataFrame]:
    choice = scope.choice or next(iter(_burdens(scope)))
    return _burdens(scope)[choice], (marker_changes if choice == _MARKER else lesion_changes)(scope.data)


@output(
    "waterfall",
    "Best percent change from baseline",
    Section.RESPONSE,
    30,
    applies=lambda scope: bool(_burdens(scope)),
    choices=_burdens,
)
def waterfall(scope: Scope) -> Chart:
    name, changes = _changes(scope)
    best = best_changes(in_columns(scope, changes)).reset_index(drop=True)
    if best.empty:
        return no_chart(f"{name}: nobody has both a baseline and a later result.")
    marks = []
    for index, (label, members) in enumerate(distinct_groups(scope)):
        own = best[best.USUBJID.isin(members)]
        notes = tuple(
            f"{row.USUBJID}: {fixed(row.PCHG, 1)}% on day {number(row.ADY)}" for row in each_row(own)
        )
        marks.append(
            Bars(
                tuple(own.index),
                tuple(own.PCHG),
                label=label,
                series=index,
                notes=notes,
                participants=tuple(own.USUBJID),
            )
        )
    lines = _LESION_LINES if scope.choice == _LESIONS else _MARKER_LINES
    panel = Panel(
        Axis(categories=tuple(best.USUBJID)),
        Axis("Best change from baseline (%)"),
        tuple(mark for mark in marks if mark.positions),
        tuple(Reference(at) for at in lines),
        name,
    )
    absent = sorted(set(summarised(scope)) - set(best.USUBJID))
    left_out = (
        f"No baseline or no later result in {counted(len(absent), 'participant')}: {listed(absent, most=6)}."
    )
    footnotes = (f"Dashed: {listed(f'{at:+}%' for at in lines)}.", *([left_out] if absent else []))
    return Chart((panel,), f"{name}: each participant's best change.", footnotes=footnotes)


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


@output(
    "burden-listing",
    "Each change from baseline",
    Section.RESPONSE,
    50,
    applies=lambda scope: bool(_burdens(scope)),
    choices=_burdens,
    detail=True,
)
def change_listing(scope: Scope) -> Table:
    name, changes = _changes(scope)
    changes = listed_records(scope, changes)
    best = set(best_changes(changes).KEY)
    worst = set(greatest_rises(changes).KEY)
    fields: Fields = {
        "Date": lambda row: as_collected(row.DTC),
        "Day": lambda row: day_cell(row.DTC, row.ADY),
        "Baseline": lambda row: Cell(number(row.BASE), row.BASE),
        "Result": lambda row: Cell(number(row.AVAL), row.AVAL),
        "Change": lambda row: Cell(number(row.CHG), row.CHG),
        "Unit": lambda row: unit_text(row.AVALU),
        "Percent change": lambda row: number_cell(row.PCHG, 1),
        "Extreme": lambda row: "Best" if row.KEY in best else "Greatest rise" if row.KEY in worst else "",
    }
    return listing(changes, fields, f"{name}: nobody has both a baseline and a later result.")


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
