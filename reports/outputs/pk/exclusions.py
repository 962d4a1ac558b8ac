"""Who is in the PK analysis set, and what the doubtful values do to the results."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from analytics.pk.exclusions import analysis_set, with_and_without
from analytics.pk.suggestions import suggestions
from analytics.study.pk import PkSettings
from reports.outputs.pk.tables import brief, by_parameter, main_codes, parameter_label
from reports.outputs.pk.view import pk_output, series_of
from reports.results import Cell, Column, Row, Table
from reports.scope import Scope
from reports.summaries import category_rows, count_row, group_columns, heading_row, in_columns


@pk_output("pk-analysis-set", "PK analysis set", 205, choices=None, detail=True)
def set_summary(scope: Scope) -> Table:
    people = in_columns(scope, analysis_set(scope.data, scope.rulings))
    out = people[people.REASON != ""]
    rows = (
        count_row(scope, "In the PK analysis set", people[people.REASON == ""]),
        *category_rows(scope, out, "Excluded: " + out.REASON),
    )
    definition = (
        "On active drug, with a measurable concentration after a dose, and not excluded by the statistician."
    )
    return Table(group_columns(scope, "Set"), rows, "", (definition,))


def both_ways(scope: Scope, among: Collection[str]) -> Iterator[Scope]:
    """The scope with no exclusion at all, and then without these participants' doubtful values too."""
    proposed = (each.subject for each in suggestions(scope.data, scope.rulings, among))
    for rulings in with_and_without(scope.data, scope.rulings, proposed):
        yield replace(scope, record=replace(scope.record, pk=replace(scope.record.pk, rulings=rulings)))


@pk_output("pk-with-and-without", "Results with and without the doubtful values", 240, detail=True)
def side_by_side(scope: Scope) -> Table:
    settings = scope.data.study.pk
    full, reduced = map(series_of, both_ways(scope, scope.participants))
    rows: list[Row] = []
    for label, members in full.groups:
        changed = []
        for code, values in by_parameter(full, main_codes(settings)):
            first, second = ([*_cells(settings, code, members, side)] for side in (values, reduced.values))
            if first != second:
                changed.append(Row((Cell(parameter_label(settings, values)), *first, *second), 1))
        rows += [heading_row(label), *changed] if changed else []
    sides = (Column(title, side, True) for side in ("With them", "Without them") for title in ("n", "Result"))
    notes = (
        "Doubtful: every exclusion, and every value to look at again. Only results that differ are shown.",
        "Geometric mean (geometric CV); for tmax, median (range). The study's flags apply on both sides.",
    )
    return Table((Column(full.name), *sides), tuple(rows), "No doubtful value changes a result.", notes)


def _cells(settings: PkSettings, code: str, members: tuple[str, ...], values: pd.DataFrame) -> Iterator[Cell]:
    own = values[(code == values.PARAMCD) & values.USUBJID.isin(members) & values.ANLFL]
    yield Cell(str(len(own)), len(own), tuple(own.USUBJID))
    yield brief(settings, code, own, own.AVALU.nunique() > 1)
