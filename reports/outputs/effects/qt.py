"""Concentration-QT: the effect at each dose's Cmax, the checks of the models, and their terms."""

from collections.abc import Callable

from analytics.effects.qt_checks import (
    DELAY_P,
    HEART_RATE_LIMIT,
    LEAST_DELAY_HOURS,
    NOTABLE_MS,
    NOTABLE_POINTS,
    Checks,
    checks_of,
)
from analytics.effects.qt_effects import (
    Conclusion,
    Method,
    at_next_doses,
    conclusions,
    fitted,
    has_concentration_qt,
)
from analytics.effects.qt_models import BASELINE, CONFIDENCE, SLOPE, TREATMENT, geometric_mean
from analytics.effects.qt_pairs import QtPairs, qt_pairs
from analytics.statistics.estimates import NotCalculated
from analytics.wording import MISSING, counted, fixed, number
from reports.catalogue import Compute, Section, output
from reports.estimates import (
    interval_cell,
    n_cell,
    not_calculated_cell,
    or_not_calculated,
    p_cell,
)
from reports.results import Cell, Column, Row, Table, Tone
from reports.scope import Scope
from reports.summaries import heading_row

_FEW_FOR_BOOTSTRAP = 10


def qt_output(id: str, title: str, order: int, detail: bool = False) -> Callable[[Compute], Compute]:
    register = output(
        id,
        title,
        Section.QT,
        order,
        needs=("eg",),
        applies=lambda scope: has_concentration_qt(scope.data),
        detail=detail,
    )
    return lambda compute: register(or_not_calculated(compute))


def pairs_of(scope: Scope) -> QtPairs:
    return qt_pairs(scope.data, scope.rulings)


@qt_output("qt-effect", "Placebo-corrected change in QTcF at each dose's Cmax", 10)
def effect_at_cmax(scope: Scope) -> Table:
    pairs, limit = pairs_of(scope), scope.data.study.concentration_qt.limit_ms
    found, rows = conclusions(scope.data, scope.rulings), []
    for method in Method:
        rows.append(heading_row(method.value))
        for dose, peaks in pairs.peaks.items():
            cmax = geometric_mean(peaks) if len(peaks) else None
            about = (
                Cell(scope.data.study.level(dose).label),
                n_cell(peaks.index),
                Cell(number(cmax, 3), cmax),
            )
            rows.append(Row((*about, *_conclusion_cells(found[method, dose], limit)), 1))
    for level, cmax, conclusion in at_next_doses(scope.data, scope.rulings):
        about = (Cell(f"{level.label}, at its predicted Cmax"), Cell(MISSING), Cell(number(cmax, 3), cmax))
        rows.append(Row((*about, *_conclusion_cells(conclusion, limit)), 1))
    titles = ("n", f"Geometric mean Cmax ({pairs.unit})", "ΔΔQTcF in ms (90% CI)")
    columns = (Column("Dose"), *(Column(title, numeric=True) for title in titles), Column("Upper limit"))
    return Table(columns, tuple(rows), "", _notes(scope, pairs))


@qt_output("qt-checks", "Checks for heart rate and hysteresis", 30)
def checks(scope: Scope) -> Table:
    pairs = pairs_of(scope)
    found = {scope.data.study.level(dose).label: checks_of(pairs.rows, dose) for dose in pairs.peaks}
    rows = (Row((Cell(label), _rate_cell(own), _hysteresis_cell(own))) for label, own in found.items())
    notes = (
        f"A mean placebo-corrected change of more than {HEART_RATE_LIMIT} beats/min makes Fridericia's "
        "correction doubtful.",
        f"Hysteresis: the mean ΔΔQTcF is above {NOTABLE_MS} ms at {NOTABLE_POINTS} time points, peaks at least "
        f"{LEAST_DELAY_HOURS} h after the concentration, and is higher then with one-sided p < {DELAY_P}. "
        "The models assume no delay.",
    )
    return Table(
        (Column("Dose"), Column("Greatest change in heart rate"), Column("Hysteresis")),
        tuple(rows),
        "",
        notes,
    )


@qt_output("qt-terms", "Terms of the models", 50, detail=True)
def terms(scope: Scope) -> Table:
    names = {
        SLOPE: f"Slope (ms per {pairs_of(scope).unit})",
        TREATMENT: "Active drug against placebo (ms)",
        BASELINE: "Baseline QTcF (ms per ms)",
    }
    rows, notes = [], ["Intervals and degrees of freedom are by Kenward-Roger."]
    for method in Method:
        title = method.value
        try:
            model = fitted(scope.data, scope.rulings, method)
            found = {name: model.term(place) for place, name in names.items() if place < model.x.shape[1]}
        except NotCalculated as reason:
            rows.append(heading_row(f"{title}: not calculated. {reason}"))
            continue
        rows.append(heading_row(title))
        for name, term in found.items():
            span = term.interval(CONFIDENCE)
            value, low, high = (number(end, 3) for end in (span.value, span.low, span.high))
            cells = (Cell(f"{value} ({low} to {high})", term.value), Cell(fixed(term.df, 1)), p_cell(term.p))
            rows.append(Row((Cell(name), *cells), 1))
        if model.inference.fit.singular:
            notes.append(
                f"{title}: the fit is singular, since the data support fewer random effects than it has."
            )
    columns = (Column(title, numeric=True) for title in ("Estimate (90% CI)", "Degrees of freedom", "p"))
    return Table((Column("Term"), *columns), tuple(rows), "", tuple(notes))


def _conclusion_cells(found: Conclusion | NotCalculated, limit: float) -> tuple[Cell, Cell]:
    if isinstance(found, NotCalculated):
        return Cell(MISSING), not_calculated_cell(found)
    if not found.excluded:
        verdict = Cell(f"{number(limit)} ms is not excluded", tone=Tone.WATCH)
    elif found.doubt:
        verdict = Cell(f"Below {number(limit)} ms, but {found.doubt}", tone=Tone.UNKNOWN)
    else:
        verdict = Cell(f"Below {number(limit)} ms", tone=Tone.CLEAR)
    return interval_cell(found.effect, 1), verdict


def _rate_cell(checks: Checks) -> Cell:
    change = checks.rate_change
    if isinstance(change, NotCalculated):
        return not_calculated_cell(change)
    text = f"{fixed(change, 1)} beats/min"
    return (
        Cell(f"{text}, above the limit", change, tone=Tone.WATCH)
        if checks.rate_is_changed
        else Cell(text, change)
    )


def _hysteresis_cell(checks: Checks) -> Cell:
    found = checks.hysteresis
    if isinstance(found, NotCalculated):
        return not_calculated_cell(found)
    verdict = "Delayed" if found.delayed else "No sign" if found.p is None else "Later, but within chance"
    peaks = f"concentration peaks at {number(found.concentration_peak, 2)} h, QTcF at {number(found.effect_peak, 2)} h"
    return Cell(f"{verdict}: {peaks}", tone=Tone.WATCH if found.delayed else Tone.PLAIN)


def _notes(scope: Scope, pairs: QtPairs) -> tuple[str, ...]:
    settings, rows = scope.data.study.concentration_qt, pairs.rows
    active, placebo = rows.USUBJID[rows.ACTIVE].nunique(), rows.USUBJID[~rows.ACTIVE].nunique()
    until = f" up to {number(settings.until_hours)} h" if settings.until_hours else ""
    few = min(active, placebo) < _FEW_FOR_BOOTSTRAP
    narrow = " With so few in an arm it tends to be too narrow." if few else ""
    notes = [
        "ΔΔQTcF is the change from baseline less the change on placebo.",
        f"{counted(len(rows), 'ECG')}{until} from all cohorts: {active} participants on active drug and {placebo} "
        "on placebo. The result holds only for the concentrations studied.",
        f"The random-intercept model has concentration and treatment. Its interval is bias-corrected, from "
        f"{settings.resamples:,} resamples of participants within each arm (seed {settings.seed}).{narrow}",
        "The white-paper model adds time, baseline and a random slope. Its interval is by Kenward-Roger.",
    ]
    if len(pairs.left_out):
        notes.append(
            f"Left out for want of a baseline, an allocation or a sample within "
            f"{number(settings.pair_within_minutes)} min: {counted(len(pairs.left_out), 'ECG')}."
        )
    return tuple(notes)
