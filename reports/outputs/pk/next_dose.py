"""The exposure that the next dose is predicted to give, against the limits."""

from math import exp

import numpy as np

from analytics.gate.exposure import Outlook, against_limit, cautions, limit_text, limit_unit
from analytics.pk.next_dose import forecasts, next_levels
from analytics.pk.prediction import Prediction
from analytics.pk.units import with_commas
from analytics.statistics.estimates import NotCalculated
from analytics.study.pk import ExposureLimit
from analytics.wording import fixed, percent, significant
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, ErrorBars, Line, Panel, Points, Reference
from reports.outputs.pk.view import has_releases, not_calculated, on_page, sees_profiles
from reports.results import Cell, Row, Table, Tone, columns
from reports.scope import Scope

_PK = Section.PHARMACOLOGY
TONES = {
    Outlook.ABOVE: Tone.ALERT,
    Outlook.MAY_EXCEED: Tone.WATCH,
    Outlook.BELOW_AT_FIRST: Tone.UNKNOWN,
    Outlook.BELOW: Tone.CLEAR,
}


def predicts(scope: Scope) -> bool:
    return (sees_profiles(scope) or has_releases(scope)) and bool(next_levels(scope.data, scope.cohort))


def _shown(scope: Scope, found: Prediction, limit: ExposureLimit | None) -> tuple[str, float]:
    """A value stays in its limit's unit."""
    return (limit_unit(limit), 1) if limit else on_page(scope.data.study.pk, found.unit)


def figures(scope: Scope, found: Prediction, limit: ExposureLimit | None) -> tuple[str, str]:
    """The value with its unit, and the interval."""
    (unit, factor), each = _shown(scope, found, limit), found.interval
    value, low, high = (
        with_commas(significant(factor * end, 3)) for end in (each.value, each.low, each.high)
    )
    return f"{value} {unit}", f"{low} to {high}"


def _cells(scope: Scope, found: Prediction | NotCalculated, limit: ExposureLimit | None) -> tuple[Cell, ...]:
    """The value, its interval, the model, and how it stands to the limit."""
    if isinstance(found, NotCalculated):
        return not_calculated(str(found)), Cell(""), Cell(""), Cell(limit_text(limit) if limit else "")
    against, slope = Cell(""), found.model.slope
    if limit:
        verdict = against_limit(found, limit)
        against = Cell(f"{verdict.capitalize()} of {limit_text(limit)}", tone=TONES[verdict])
    model = f"Slope {fixed(slope.value, 2)}" if slope else "Slope of 1 assumed"
    if found.accumulation:
        model += f", accumulation × {fixed(found.accumulation.ratio, 2)}"
    elif found.may_accumulate:
        model += ", accumulation not measured"
    value, interval = figures(scope, found, limit)
    return (
        Cell(value, _shown(scope, found, limit)[1] * found.interval.value),
        Cell(interval),
        Cell(model),
        against,
    )


@output("pk-next-dose", "Predicted exposure at the next dose", _PK, 20, applies=predicts)
def next_dose(scope: Scope) -> Table:
    settings = scope.data.study.pk
    interval = f"{percent(settings.prediction_level)} prediction interval"
    titles = columns(
        "Dose level", "Parameter", "Predicted", interval, "Model", *["Limit"] * bool(settings.limits)
    )
    every = forecasts(scope.data, scope.record.pk, scope.cohort)
    rows = tuple(
        Row((Cell(each.level.label), Cell(each.name), *_cells(scope, each.found, each.limit))[: len(titles)])
        for each in every
    )
    source = "the released summaries" if scope.data.blinded else "each participant's values"
    footnotes = (
        *(
            f"{each.name} at {each.level.id}: {caution[0].lower()}{caution[1:]}"
            for each in every
            if each.limit and isinstance(each.found, Prediction)
            for caution in cautions(each.found, each.limit)
        ),
        "Cmax is the highest concentration. AUC, the area under the curve, is the exposure over its span of time.",
        f"Geometric mean from {source} after the first full dose, by the power model: a slope of 1 is proportional "
        "to the dose. The interval is for one participant, so someone in a cohort may well lie above it.",
        "Kinetics may change at a higher dose.",
    )
    return Table(titles, rows, "There is no higher dose level.", footnotes)


@output("pk-next-dose-plot", "Exposure by dose, with the prediction", _PK, 25, applies=predicts)
def next_dose_plot(scope: Scope) -> Chart:
    panels = []
    for forecast in forecasts(scope.data, scope.record.pk, scope.cohort):
        level, limit, found = forecast.level, forecast.limit, forecast.found
        if isinstance(found, NotCalculated) or (scope.data.study.pk.limits and not limit):
            continue
        (unit, factor), each = _shown(scope, found, limit), found.interval
        doses, values = zip(*((group.dose, factor * exp(group.mean)) for group in found.groups), strict=True)
        along = np.linspace(min(*doses, level.dose), max(*doses, level.dose), 20).tolist()
        middle, low, high = ((factor * end,) for end in (each.value, each.low, each.high))
        marks = (
            Line(
                tuple(along),
                tuple(factor * found.model.at(dose) for dose in along),
                dashed=True,
                tone=Tone.MUTED,
                label="Model of one dose",
            ),
            Points(doses, values, label="Cohort's geometric mean" if scope.data.blinded else "Participant"),
            ErrorBars((level.dose,), middle, low, high, series=1, label="Predicted, with its interval"),
        )
        top = 1.1 * max(*values, factor * each.high, limit.above if limit else 0)
        lines = (Reference(limit.above, text="Limit", tone=Tone.ALERT),) if limit else ()
        axes = Axis(f"Dose ({level.unit})", limits=(0, 1.1 * along[-1])), Axis(unit, limits=(0, top))
        panels.append(Panel(*axes, marks, lines, f"{forecast.name}, up to {level.id}"))
    summary = "Exposure against dose so far, and its prediction for the next dose level."
    return Chart(tuple(panels), summary, "There is nothing to predict from yet.", 2)
