"""Each biomarker over time, and its AUEC, Emax and time of Emax."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from analytics.derive.measured import LABS, names_of_tests
from analytics.derive.measurement_text import unit_text
from analytics.effects.biomarkers import effect_parameters, effects, percent_change
from analytics.wording import MISSING, counted, number
from reports.catalogue import Result, Section, output
from reports.charts import Axis, Chart, ErrorBars, Panel, Reference, side_by_side
from reports.estimates import not_calculated_cell
from reports.listings import Fields, listed_records, listing
from reports.outputs.effects.groups import (
    STATISTICS,
    blind_note,
    decimals_for,
    lines_by_group,
    placebo_apart,
    statistic_cells,
)
from reports.outputs.measurements.choices import Chosen
from reports.outputs.measurements.plots import nothing_to_draw
from reports.outputs.measurements.statistics import visit_notes
from reports.results import Cell, Column, NotAssessed, Row, Table
from reports.scope import Scope
from reports.summaries import group_columns, heading_of, heading_row, in_columns

Draw = Callable[[Scope, Chosen], Result]
_SIDE_BY_SIDE = 0.5
_GREATEST = {"up": "highest effect", "down": "lowest effect", "either": "effect furthest from zero"}


def _tests(scope: Scope) -> dict[str, str]:
    """Those that this reader has data of come first."""
    names, codes = names_of_tests(scope.data, LABS), scope.data.study.biomarkers.tests
    present = {code: names[code] for code in codes if code in names}
    return (
        present
        if scope.data.blinded and present
        else present | {code: names.get(code, code) for code in codes}
    )


def _per_biomarker(id: str, title: str, order: int, detail: bool = False) -> Callable[[Draw], Draw]:
    def register(draw: Draw) -> Draw:
        @output(
            id,
            title,
            Section.BIOMARKERS,
            order,
            needs=("lb",),
            applies=lambda scope: bool(scope.data.study.biomarkers.tests),
            choices=_tests,
            detail=detail,
        )
        def compute(scope: Scope) -> Result:
            code = scope.choice or next(iter(_tests(scope)))
            if code not in names_of_tests(scope.data, LABS):
                kept = " that a blinded reader may see" if scope.data.blinded else ""
                return NotAssessed(f"This cut has no result of {code}{kept}.")
            return draw(placebo_apart(scope), Chosen(scope.data, LABS, code, None))

        return draw

    return register


@_per_biomarker("biomarker-means", "Mean change in a biomarker", 10)
def mean_changes(scope: Scope, chosen: Chosen) -> Chart:
    visits = _visits(scope, chosen).dropna(subset="CHG")
    if visits.empty:
        return nothing_to_draw(chosen)
    points = pd.Index(visits.POINT.unique())
    panels = tuple(
        Panel(
            Axis(categories=tuple(points)),
            Axis(title),
            _means(scope, visits, points, column),
            (Reference(0),),
            chosen.name * (column == "CHG"),
        )
        for column, title in _changes(chosen).items()
    )
    notes = ("Means ± SD.", *_blind_notes(scope), *visit_notes(scope, chosen))
    return Chart(
        panels, f"{chosen.name}: mean change from baseline by time point.", shared_x=True, footnotes=notes
    )


@_per_biomarker("biomarker-parameters", "Greatest effect and area under the effect curve", 20)
def parameters(scope: Scope, chosen: Chosen) -> Table:
    found = in_columns(scope, effect_parameters(scope.data, chosen.code))
    rows = []
    for column, title in _parameter_titles(chosen).items():
        decimals = decimals_for(found[column])
        cells = [
            statistic_cells(found[found.USUBJID.isin(g.participants)], column, decimals) for g in scope.groups
        ]
        names = ("n", "Median (min, max)") if column == "TEMAX" else ("n", "Mean (SD)", "Median (min, max)")
        rows += [heading_row(title), *(Row((Cell(name), *(own[name] for own in cells)), 1) for name in names)]
    failed = [
        f"Not calculated for {counted(len(same), 'participant')}. {reason}"
        for reason, same in found[found.REASON != ""].groupby("REASON")
    ]
    notes = (_definition(chosen), *failed, *blind_note(scope))
    empty = f"There is no result of {chosen.name} after dosing."
    return Table(group_columns(scope, chosen.name), tuple(rows) if len(found) else (), empty, notes)


@_per_biomarker("biomarker-lines", "Each participant's change over time", 30, detail=True)
def individual_changes(scope: Scope, chosen: Chosen) -> Chart:
    rows = in_columns(scope, effects(scope.data, chosen.code)).dropna(subset=["CHG", "HOURS"])
    if rows.empty:
        return nothing_to_draw(chosen)
    rows = pd.concat([rows.drop_duplicates("USUBJID").assign(HOURS=0.0, CHG=0.0, PCHG=0.0), rows])
    panels = []
    for column, title in _changes(chosen).items():
        notes = [
            f"{who}: {number(value)} at {number(hour)} h"
            for who, value, hour in rows[["USUBJID", column, "HOURS"]].to_numpy()
        ]
        marks = lines_by_group(scope.groups, rows.assign(NOTE=notes, DAYS=rows.HOURS / 24), "DAYS", column)
        panels.append(
            Panel(Axis("Days since the first dose"), Axis(title), marks, (Reference(0),), chosen.name)
        )
    summary = f"{chosen.name}: each participant's change from baseline."
    return Chart(tuple(panels), summary, columns=2, footnotes=blind_note(scope))


@_per_biomarker("biomarker-by-visit", "Values, changes and percent changes by time point", 40, detail=True)
def by_time_point(scope: Scope, chosen: Chosen) -> Table:
    visits, rows = _visits(scope, chosen), []
    of_change = ("Mean (SD)", "Median (min, max)")
    parts = {"AVAL": STATISTICS, "CHG": of_change, "PCHG": of_change}
    decimals = dict.fromkeys(("AVAL", "CHG"), decimals_for(visits.AVAL)) | {"PCHG": 0}
    for group in scope.groups:
        rows.append(heading_row(heading_of(group)))
        own = visits.loc[visits.USUBJID.isin(group.participants), ["USUBJID", "KEY", "POINT", *parts]]
        for point, then in own.groupby("POINT", sort=False):
            found = {column: statistic_cells(then, column, decimals[column]) for column in parts}
            cells = (found[column][name] for column, names in parts.items() for name in names)
            rows.append(Row((Cell(str(point)), *cells), 1))
    titles = {"AVAL": chosen.with_unit(chosen.name), **_changes(chosen)}
    columns = (
        Column(name, titles[column], numeric=True) for column, names in parts.items() for name in names
    )
    return Table(
        (Column("Time point"), *columns),
        tuple(rows) if len(visits) else (),
        f"There is no scheduled result of {chosen.name}.",
        (*blind_note(scope), *visit_notes(scope, chosen)),
    )


@_per_biomarker("biomarker-listing", "Each participant's greatest effect and area", 50, detail=True)
def parameter_listing(scope: Scope, chosen: Chosen) -> Table:
    titles = {"BASE": chosen.with_unit("Baseline"), **_parameter_titles(chosen), "UNTIL": "Area ends (h)"}
    fields: Fields = {
        **{title: _figure(column) for column, title in titles.items()},
        "Note": lambda row: not_calculated_cell(row.REASON) if row.REASON else "",
    }
    found = listed_records(scope, effect_parameters(scope.data, chosen.code))
    return listing(
        found, fields, f"There is no result of {chosen.name} after dosing.", (_definition(chosen),)
    )


def _figure(column: str) -> Callable[[object], Cell]:
    def cell(row: object) -> Cell:
        value = getattr(row, column)
        return Cell(MISSING) if np.isnan(value) else Cell(number(value), value)

    return cell


def _visits(scope: Scope, chosen: Chosen) -> pd.DataFrame:
    needed = chosen.visits[["KEY", "USUBJID", "POINT", "AVAL", "BASE", "CHG"]]
    visits = in_columns(scope, needed).dropna(subset="AVAL")
    return visits.assign(PCHG=percent_change(visits))


def _changes(chosen: Chosen) -> dict[str, str]:
    return {"CHG": chosen.with_unit("Change"), "PCHG": "Percent change"}


def _means(scope: Scope, visits: pd.DataFrame, points: pd.Index, column: str) -> tuple[ErrorBars, ...]:
    marks = []
    for index, group in enumerate(scope.groups):
        own = visits.loc[visits.USUBJID.isin(group.participants) & visits[column].notna(), ["POINT", column]]
        found = own.groupby("POINT", sort=False)[column].agg(["mean", "std", "count"]).fillna(0)
        shift = side_by_side(index, len(scope.groups), _SIDE_BY_SIDE / len(scope.groups))
        notes = tuple(
            f"{group.label}: mean {number(mean)} in {counted(n, 'participant')}"
            for mean, n in zip(found["mean"], found["count"], strict=True)
        )
        y, low, high = (tuple(found["mean"] + side * found["std"]) for side in (0, -1, 1))
        x = tuple((points.get_indexer(found.index) + shift).tolist())
        marks.append(ErrorBars(x, y, low, high, joined=True, label=group.label, series=index, notes=notes))
    return tuple(mark for mark in marks if mark.x)


def _blind_notes(scope: Scope) -> tuple[str, ...]:
    absent = len(scope.data.study.biomarkers.tests) - len(_tests(scope))
    hidden = [f"Not shown, since restricted or not delivered: {counted(absent, 'further biomarker')}."]
    return (*blind_note(scope), *(hidden if absent else ()))


def _parameter_titles(chosen: Chosen) -> dict[str, str]:
    in_percent = chosen.data.study.biomarkers.effect == "percent"
    unit = "%" if in_percent else unit_text(chosen.results.AVALU.iloc[0])
    return {
        "EMAX": f"Greatest effect, Emax ({unit})" if unit else "Greatest effect, Emax",
        "TEMAX": "Time of Emax (h)",
        "AUEC": f"AUEC ({unit} × h)" if unit else "AUEC (h)",
    }


def _definition(chosen: Chosen) -> str:
    settings = chosen.data.study.biomarkers
    end = f"{number(settings.until_hours)} h" if settings.until_hours else "each participant's last sample"
    return (
        f"The effect is the {'percent ' * (settings.effect == 'percent')}change from baseline, and Emax the "
        f"{_GREATEST[settings.tests[chosen.code]]}. AUEC is its net area from the first dose to {end}."
    )
