"""Exposure against dose: dose-normalised values, the power model, and comparisons between levels."""

from collections.abc import Iterator
from math import exp, log

import pandas as pd

from analytics.gate.cohorts import escalates
from analytics.pk.limits import analyte_of
from analytics.pk.names import exposure_codes, parameter_names
from analytics.pk.parameters import parameters
from analytics.pk.power_model import PowerModel, power_model
from analytics.pk.prediction import at_doses, full_dose_values
from analytics.pk.summaries import mean_difference
from analytics.statistics.descriptives import descriptives
from analytics.statistics.estimates import Estimate, NotCalculated
from analytics.statistics.ratios import geometric_ratio
from analytics.wording import fixed, number
from reports.catalogue import Section, output
from reports.charts import Axis, Boxes, Chart, Line, Panel, Points
from reports.estimates import not_calculated_cell, p_cell
from reports.outputs.pk.view import (
    amount,
    arms_of,
    not_calculated,
    on_page,
    sees_profiles,
    with_unit,
)
from reports.results import Cell, Row, Table, Tone, columns
from reports.scope import Scope
from reports.summaries import heading_row

_PLOTTED = ("CMAX", "AUCLST", "AUCIFO")
_ALSO_COMPARED = ("TMAX", "LAMZHL", "CLO", "CLFO", "VZO", "VZFO")
_ALL_LEVELS = "The main analyte after the first full dose, at every dose level so far."
_SO_FAR = "AUC(0–last) is lower in a cohort whose sampling is not finished."
_NO_VALUES = "No participant has a value that can be used."


def _has_doses(scope: Scope) -> bool:
    return sees_profiles(scope) and escalates(scope.data.study)


def _values(scope: Scope, arm: str, code: str) -> pd.DataFrame:
    return full_dose_values(scope.data, scope.rulings, arm, analyte_of(scope.data), code)


def _subjects(scope: Scope, codes: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    """Each arm and parameter of the study, with its name."""
    present = set(parameters(scope.data, scope.rulings).PARAMCD)
    names = parameter_names(scope.data.study.pk)
    for arm in arms_of(scope):
        yield from ((arm, c, f"{arm}: " * bool(arm) + names[c].label) for c in codes if c in present)


def _drawable(scope: Scope, notes: list[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for arm, code, name in _subjects(scope, _PLOTTED):
        try:
            if (values := _values(scope, arm, code)).empty:
                raise NotCalculated(_NO_VALUES)
        except NotCalculated as reason:
            notes.append(f"{name} is not drawn. {reason}")
        else:
            yield arm, name, values


def _points(values: pd.DataFrame, x: pd.Series, y: pd.Series) -> Points:
    notes = tuple(f"{who}: {number(value)}" for who, value in zip(values.USUBJID, y, strict=True))
    return Points(tuple(x), tuple(y), label="Participant", notes=notes, participants=tuple(values.USUBJID))


@output("pk-dose-normalised", "Exposure per dose", Section.PHARMACOLOGY, 300, applies=_has_doses)
def dose_normalised(scope: Scope) -> Chart:
    study, panels = scope.data.study, []
    notes = [f"{_ALL_LEVELS} Boxes at the same height mean proportional exposure."]
    for arm, name, values in _drawable(scope, notes):
        levels = [level for level in study.levels_in(arm) if level.id in set(values.LEVEL)]
        unit, factor = on_page(study.pk, values.AVALU.iloc[0])
        per_dose = values.AVAL * factor / values.DOSE
        found = [descriptives(per_dose[level.id == values.LEVEL]) for level in levels]
        ends = ((each.minimum, each.q1, each.median, each.q3, each.maximum) for each in found)
        boxes = Boxes(tuple(map(float, range(len(levels)))), *zip(*ends, strict=True), tone=Tone.MUTED)
        places = values.LEVEL.map({level.id: float(index) for index, level in enumerate(levels)})
        height = Axis(f"{unit} per {levels[0].unit}", limits=(0, 1.1 * per_dose.max()))
        axes = Axis(categories=tuple(level.label for level in levels)), height
        panels.append(Panel(*axes, (boxes, _points(values, places, per_dose)), title=f"{name} per dose"))
    return Chart(
        tuple(panels), "Box plots of exposure divided by dose.", _NO_VALUES, 3, footnotes=tuple(notes)
    )


def _fitted(values: pd.DataFrame) -> tuple[PowerModel, Estimate]:
    model = power_model(at_doses(values))
    if model.slope is None:
        raise NotCalculated("The model needs 4 values and two different doses.")
    return model, model.slope


@output("pk-power-model", "Dose proportionality", Section.PHARMACOLOGY, 310, applies=_has_doses)
def proportionality(scope: Scope) -> Table:
    rows = []
    for arm, code, name in _subjects(scope, exposure_codes(scope.data.study.pk)):
        try:
            model, estimate = _fitted(values := _values(scope, arm, code))
        except NotCalculated as reason:
            rows.append(Row((Cell(name), *[Cell("")] * 3, not_calculated(str(reason)))))
            continue
        slope = estimate.interval(0.95)
        is_wide = slope.low < 0.5 and slope.high > 1.5
        verdict = Cell("The interval is too wide to tell" if is_wide else "Proportionality is not rejected")
        if not slope.low <= 1 <= slope.high:
            verdict = Cell(
                f"Rises {'faster' if slope.low > 1 else 'more slowly'} than the dose", tone=Tone.WATCH
            )
        n = Cell(str(model.n), model.n, tuple(values.USUBJID))
        interval = f"{fixed(slope.low, 2)} to {fixed(slope.high, 2)}"
        rows.append(Row((Cell(name), n, Cell(fixed(slope.value, 3), slope.value), Cell(interval), verdict)))
    footnote = f"{_ALL_LEVELS} Least squares of ln(value) on ln(dose); a slope of 1 is proportional."
    return Table(
        columns("Parameter", "n", "Slope", "95% CI", "Conclusion"),
        tuple(rows),
        _NO_VALUES,
        (footnote, _SO_FAR),
    )


@output("pk-power-plot", "The power model", Section.PHARMACOLOGY, 320, applies=_has_doses, detail=True)
def power_plot(scope: Scope) -> Chart:
    settings, panels, notes = scope.data.study.pk, [], [_ALL_LEVELS]
    for _, name, values in _drawable(scope, notes):
        try:
            model, _ = _fitted(values)
        except NotCalculated as reason:
            notes.append(f"{name} is not drawn. {reason}")
            continue
        unit, ends = values.AVALU.iloc[0], (float(values.DOSE.min()), float(values.DOSE.max()))
        factor = on_page(settings, unit)[1]
        unity = tuple(factor * exp(model.y + log(dose) - model.x) for dose in ends)
        marks = (
            Line(ends, unity, dashed=True, tone=Tone.MUTED, label="Proportional"),
            Line(ends, tuple(factor * model.at(dose) for dose in ends), label="Fitted"),
            _points(values, values.DOSE, values.AVAL * factor),
        )
        axes = Axis(f"Dose ({values.DOSEU.iloc[0]})", log=True), Axis(on_page(settings, unit)[0], log=True)
        panels.append(Panel(*axes, marks, title=name))
    summary = "Exposure against dose on log scales, with the fitted and the proportional line."
    return Chart(tuple(panels), summary, "The model needs values at two doses.", 3, footnotes=tuple(notes))


@output(
    "pk-dose-comparison",
    "Comparison between doses",
    Section.PHARMACOLOGY,
    330,
    applies=_has_doses,
    detail=True,
)
def comparison(scope: Scope) -> Table:
    study, rows = scope.data.study, []
    for arm, code, name in _subjects(scope, (*exposure_codes(study.pk), *_ALSO_COMPARED)):
        try:
            values = _values(scope, arm, code)
        except NotCalculated as reason:
            rows.append(Row((Cell(name), not_calculated(str(reason)), *[Cell("")] * 3)))
            continue
        levels = [level for level in study.levels_in(arm) if level.id in set(values.LEVEL)]
        groups = {level.label: values[level.id == values.LEVEL] for level in levels}
        if len(groups) > 1:
            rows.append(heading_row(with_unit(study.pk, name, values.AVALU.iloc[0])))
            lowest = next((label for label in groups if len(groups[label]) > 1), next(iter(groups)))
            higher = [label for label in groups if label != lowest]
            rows += [
                _compared(scope, groups, label, lowest, code in exposure_codes(study.pk)) for label in higher
            ]
    titles = columns(
        "Levels",
        "Difference of means (95% CI)",
        "p",
        "Ratio of geometric means (90% CI)",
        "Ratio per dose (90% CI)",
    )
    footnote = f"{_ALL_LEVELS} One-way analysis of variance against the lowest level with two values. No p is adjusted."
    return Table(titles, tuple(rows), "Only one dose level has values so far.", (footnote,))


def _compared(scope: Scope, groups: dict[str, pd.DataFrame], test: str, base: str, per_dose: bool) -> Row:
    label = Cell(f"{test} against {base}", participants=(*groups[test].USUBJID, *groups[base].USUBJID))
    try:
        ratios = [geometric_ratio({name: own.AVAL for name, own in groups.items()}, test, base).interval(0.9)]
        if per_dose:
            scaled = {name: own.AVAL / own.DOSE for name, own in groups.items()}
            ratios.append(geometric_ratio(scaled, test, base).interval(0.9))
    except NotCalculated as reason:
        return Row((label, not_calculated_cell(reason), *[Cell("")] * 3), 1)
    estimate = mean_difference({name: own.AVAL.to_numpy() for name, own in groups.items()}, test, base)
    found, unit = estimate.interval(0.95), groups[test].AVALU.iloc[0]
    value, low, high = (
        amount(scope.data.study.pk, each, unit) for each in (found.value, found.low, found.high)
    )
    cells = [Cell(f"{fixed(r.value, 3)} ({fixed(r.low, 2)} to {fixed(r.high, 2)})", r.value) for r in ratios]
    p = p_cell(estimate.p)
    return Row((label, Cell(f"{value} ({low} to {high})"), p, *cells, *[Cell("")] * (2 - len(cells))), 1)
