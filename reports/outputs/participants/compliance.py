"""Protocol deviations, and assessments outside their window."""

from functools import partial
from typing import Any

import pandas as pd

from analytics.derive.analysis_sets import deviations, is_of_pandemic
from analytics.derive.record_text import phrases
from analytics.derive.visit_windows import windowed_assessments
from analytics.wording import as_collected, counted, term
from reports.catalogue import Section, delivered, output
from reports.listings import Fields, day_cell, listed_records, listing
from reports.results import Cell, Table, Tone
from reports.scope import Scope
from reports.summaries import class_and_term_rows, counts, group_columns, in_columns

_NONE = "No protocol deviation is recorded."
_PANDEMIC = "pandemic"


@output(
    "deviations",
    "Protocol deviations",
    Section.PARTICIPANTS,
    70,
    applies=delivered("dv"),
    planned_as="protocol deviations",
)
def deviation_summary(scope: Scope) -> Table:
    records = in_columns(scope, deviations(scope.data))
    rows = class_and_term_rows(records, "IMPORTANCE", partial(counts, scope), "Any deviation")
    return Table(group_columns(scope, "Deviation"), rows, _NONE)


def _deviation_choices(scope: Scope) -> dict[str, str]:
    of_pandemic = is_of_pandemic(listed_records(scope, deviations(scope.data))).any()
    return {"all": "All deviations", _PANDEMIC: "Related to COVID-19"} if of_pandemic else {}


@output(
    "deviations-listing",
    "Listing of protocol deviations",
    Section.PARTICIPANTS,
    72,
    applies=delivered("dv"),
    choices=_deviation_choices,
    detail=True,
)
def deviation_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Importance": lambda record: record.IMPORTANCE,
        "Kind": lambda record: record.TERM,
        "As reported": lambda record: (
            "" if record.REPORTED.casefold() == record.TERM.casefold() else record.REPORTED
        ),
        "Date": lambda record: as_collected(record.STDTC),
        "Day": lambda record: day_cell(record.STDTC, record.ASTDY),
    }
    records = listed_records(scope, deviations(scope.data))
    return listing(records[is_of_pandemic(records)] if scope.choice == _PANDEMIC else records, fields, _NONE)


@output(
    "visit-windows",
    "Assessments outside their window",
    Section.PARTICIPANTS,
    80,
    applies=lambda scope: bool(scope.data.study.visit_windows),
)
def outside_windows(scope: Scope) -> Table:
    checked = listed_records(scope, windowed_assessments(scope.data))
    fields: Fields = {
        "Assessment": lambda made: made.WHAT,
        "Visit": lambda made: phrases(term(made.VISIT), term(made.TPT)),
        "Due": lambda made: made.DUE,
        "Made": lambda made: as_collected(made.DTC),
        "Against the target": _distance,
    }
    return listing(
        checked[checked.OUTSIDE | checked.OFF.isna()],
        fields,
        "Not assessed: no record bears the name of a visit or time point that has a window."
        if checked.empty
        else "No assessment lies outside its window.",
        (f"{counted(len(checked), 'assessment')} had a window. One that was never made is not listed here.",),
    )


def _distance(made: Any) -> Cell:
    if pd.isna(made.OFF):
        return Cell(f"Not assessed: no {'date' if made.UNIT == 'day' else 'time'}", tone=Tone.UNKNOWN)
    return Cell(f"{counted(round(abs(made.OFF)), made.UNIT)} {'early' if made.OFF < 0 else 'late'}")
