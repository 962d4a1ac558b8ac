"""Tumour burden: the waterfall plot, and each change in a marker or in the sum of target lesions."""

import pandas as pd

from analytics.derive.measured import LABS, names_of_tests
from analytics.derive.measurement_text import unit_text
from analytics.effects.tumour_burden import best_changes, greatest_rises, lesion_changes, marker_changes
from analytics.rows import each_row
from analytics.wording import as_collected, counted, fixed, listed, number
from reports.catalogue import Section, output
from reports.charts import Axis, Bars, Chart, Panel, Reference, no_chart
from reports.listings import Fields, day_cell, listed_records, listing, number_cell
from reports.results import Cell, Table
from reports.scope import Scope
from reports.summaries import distinct_groups, in_columns, summarised

_MARKER, _LESIONS = "marker", "lesions"
_LINES = {
    _LESIONS: ((20, -30), "Dashed: the rise of progression (20%) and the fall of a partial response (30%)."),
    _MARKER: ((-50,), "Dashed: a fall by half."),
}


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
    lines, meaning = _LINES[scope.choice or next(iter(_burdens(scope)))]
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
    footnotes = (meaning, *([left_out] if absent else []))
    return Chart((panel,), f"{name}: each participant's best change.", footnotes=footnotes)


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
