"""Concentration-QT as pictures: the fit over deciles, the time courses, and every ECG."""

import numpy as np

from analytics.effects.qt_checks import HEART_RATE_LIMIT, time_course
from analytics.effects.qt_effects import Method, deciles, fitted
from analytics.effects.qt_models import CONFIDENCE, geometric_mean
from analytics.statistics.descriptives import descriptives
from analytics.statistics.estimates import NotCalculated
from analytics.wording import counted, fixed, number
from reports.charts import Axis, Chart, ErrorBars, Line, Mark, Panel, Points, Reference, Symbol
from reports.outputs.effects.qt import pairs_of, qt_output
from reports.results import Tone
from reports.scope import Scope

_CORRECTED = "ΔΔQTcF (ms)"


@qt_output("qt-deciles", "The white-paper model over deciles of concentration", 20)
def fit_over_deciles(scope: Scope) -> Chart:
    pairs, model = pairs_of(scope), fitted(scope.data, scope.rulings, Method.WHITE_PAPER)
    grid = tuple(np.linspace(0, pairs.rows.CONC.max(), 25).tolist())
    line = [model.effect(concentration).interval(CONFIDENCE) for concentration in grid]
    tenths = [(float(part.CONC.median()), descriptives(part.ADJUSTED)) for part in deciles(pairs.rows, model)]
    spans = [found.mean_interval(CONFIDENCE) if found.n > 1 else (found.mean,) * 2 for _, found in tenths]
    marks = (
        Line(grid, tuple(point.value for point in line), label="Model"),
        Line(grid, tuple(point.low for point in line), dashed=True, label="90% interval"),
        Line(grid, tuple(point.high for point in line), dashed=True, label="90% interval"),
        ErrorBars(
            tuple(middle for middle, _ in tenths),
            tuple(found.mean for _, found in tenths),
            tuple(low for low, _ in spans),
            tuple(high for _, high in spans),
            label="Observed, by decile",
            tone=Tone.PLAIN,
            notes=tuple(f"{fixed(found.mean, 1)} ms in {counted(found.n, 'ECG')}" for _, found in tenths),
        ),
    )
    limit = scope.data.study.concentration_qt.limit_ms
    references = (
        Reference(limit, text=f"{number(limit)} ms", tone=Tone.WATCH),
        *(
            Reference(geometric_mean(peaks), text=f"Cmax {dose}", vertical=True)
            for dose, peaks in pairs.peaks.items()
            if len(peaks)
        ),
    )
    panel = Panel(Axis(f"Concentration ({pairs.unit})"), Axis(_CORRECTED), marks, references, height=1.2)
    how = (
        "Each point is the mean, with its 90% interval, of a tenth of the ECGs on active drug, less what the "
        "model expects on placebo. Points that bend away from the line speak against a linear model."
    )
    return Chart((panel,), "The placebo-corrected change in QTcF against concentration.", footnotes=(how,))


@qt_output("qt-time-course", "Concentration, QTcF and heart rate over time", 40, detail=True)
def time_courses(scope: Scope) -> Chart:
    pairs = pairs_of(scope)
    courses = {scope.data.study.level(dose).label: time_course(pairs.rows, dose) for dose in pairs.peaks}
    if all(course.empty for course in courses.values()):
        raise NotCalculated("No time point has 2 ECGs both on a dose and on placebo.")
    titles = {
        "HOURS": "Hours since the first dose",
        "CONC": f"Concentration ({pairs.unit})",
        "CHG": _CORRECTED,
        "RATE": "ΔΔ heart rate (beats/min)",
    }

    def panel(x: str, y: str, title: str, *lines: float) -> Panel:
        marks = tuple(
            Line(
                tuple(course[x]),
                tuple(course[y]),
                markers=True,
                label=label,
                series=index,
                notes=tuple(f"{label}: {time}" for time in course.index),
            )
            for index, (label, course) in enumerate(courses.items())
            if course[y].notna().any()
        )
        return Panel(Axis(titles[x]), Axis(titles[y]), marks, tuple(map(Reference, lines)), title)

    panels = (
        panel("HOURS", "CONC", "Concentration"),
        panel("HOURS", "CHG", "QTcF", 0),
        panel("HOURS", "RATE", "Heart rate", -HEART_RATE_LIMIT, HEART_RATE_LIMIT),
        panel("CONC", "CHG", "Hysteresis: joined in order of time", 0),
    )
    how = "Means of each dose. ΔΔ is the change from baseline less that on pooled placebo."
    return Chart(tuple(one for one in panels if one.marks), how, columns=2, footnotes=(how,))


@qt_output("qt-scatter", "Each ECG against its concentration", 60, detail=True)
def scatter(scope: Scope) -> Chart:
    pairs = pairs_of(scope)
    rows = pairs.rows
    parts = {
        scope.data.study.level(dose).label: rows[rows.ACTIVE & (dose == rows.LEVEL)] for dose in pairs.peaks
    }
    marks: list[Mark] = [
        Points(
            tuple(own.CONC),
            tuple(own.CHG),
            Symbol.OPEN_CIRCLE,
            label=label,
            series=index,
            notes=tuple(own.USUBJID + ": " + own.TIME),
            participants=tuple(own.USUBJID),
        )
        for index, (label, own) in enumerate((parts | {"Placebo": rows[~rows.ACTIVE]}).items())
        if len(own)
    ]
    panel = Panel(
        Axis(f"Concentration ({pairs.unit})"), Axis("Change in QTcF (ms)"), tuple(marks), (Reference(0),)
    )
    return Chart(
        (panel,), "The change in QTcF from baseline at each ECG, against the concentration at that time."
    )
