"""Concentration-QT: the effect at each dose's Cmax, the checks of the models, and their terms."""

from collections.abc import Callable, Mapping

from analytics.boundaries import above
from analytics.derive.allocation import PLACEBO, allocation
from analytics.effects.qt_checks import (
    DELAY_P,
    HEART_RATE_LIMIT,
    LEAST_DELAY_HOURS,
    NOTABLE_MS,
    NOTABLE_POINTS,
    greatest_rate_change,
    hysteresis,
)
from analytics.effects.qt_effects import effects_at_cmax, fitted
from analytics.effects.qt_models import BASELINE, LEVEL, SLOPE, TREATMENT, geometric_mean
from analytics.effects.qt_pairs import QtPairs, qt_pairs
from analytics.statistics.estimates import Interval, NotCalculated
from analytics.wording import MISSING, counted, fixed, number
from reports.catalogue import Compute, Section, output
from reports.outputs.effects.models import (
    interval_cell,
    n_cell,
    not_calculated_cell,
    or_not_calculated,
    p_cell,
    rulings_of,
)
from reports.results import Cell, Column, Row, Table, Tone
from reports.scope import Scope
from reports.summaries import heading_row

_MODELS = {False: "Random-intercept model", True: "White-paper model"}
_FEW_FOR_BOOTSTRAP = 10


def _applies(scope: Scope) -> bool:
    """It needs the allocation, so a blinded reader is never offered it."""
    data = scope.data
    return not data.blinded and data.has("pc") and bool((allocation(data) == PLACEBO).any())


def qt_output(id: str, title: str, order: int, detail: bool = False) -> Callable[[Compute], Compute]:
    register = output(id, title, Section.QT, order, needs=("eg",), applies=_applies, detail=detail)
    return lambda compute: register(or_not_calculated(compute))


def pairs_of(scope: Scope) -> QtPairs:
    return qt_pairs(scope.data, rulings_of(scope))


@qt_output("qt-effect", "Placebo-corrected change in QTcF at each dose's Cmax", 10)
def effect_at_cmax(scope: Scope) -> Table:
    pairs, limit = pairs_of(scope), scope.data.study.concentration_qt.limit_ms
    effects: dict[bool, dict[str, Interval]] = {False: {}, True: {}}
    failures = dict.fromkeys(_MODELS, "No ECG has a measurable concentration.")
    for white_paper in _MODELS:
        try:
            effects[white_paper] = effects_at_cmax(scope.data, rulings_of(scope), white_paper)
        except NotCalculated as reason:
            failures[white_paper] = str(reason)
    checked, rows = {dose: {cell.tone for cell in _checks(pairs, dose)} for dose in pairs.peaks}, []
    for white_paper, name in _MODELS.items():
        rows.append(heading_row(name))
        for dose, peaks in pairs.peaks.items():
            cmax = geometric_mean(peaks) if len(peaks) else None
            cells = [
                Cell(scope.data.study.level(dose).label),
                n_cell(peaks.index),
                Cell(number(cmax, 3), cmax),
            ]
            if effect := effects[white_paper].get(dose):
                other = effects[not white_paper].get(dose)
                doubts = {
                    "no ECG was taken at so high a concentration": above(cmax, pairs.rows.CONC.max()),
                    "a check failed": any(Tone.WATCH in tones for tones in checked.values()),
                    "the other model does not confirm it": not other or other.high >= limit,
                    "a check could not be made": Tone.UNKNOWN in checked[dose],
                }
                cells += [interval_cell(effect, 1), _verdict(effect, limit, doubts)]
            else:
                cells += [Cell(MISSING), not_calculated_cell(failures[white_paper])]
            rows.append(Row(tuple(cells), 1))
    titles = ("n", f"Geometric mean Cmax ({pairs.unit})", "ΔΔQTcF in ms (90% CI)")
    columns = (Column("Dose"), *(Column(title, numeric=True) for title in titles), Column("Upper limit"))
    return Table(columns, tuple(rows), "", _notes(scope, pairs))


@qt_output("qt-checks", "Checks for heart rate and hysteresis", 30)
def checks(scope: Scope) -> Table:
    pairs = pairs_of(scope)
    rows = (Row((Cell(scope.data.study.level(dose).label), *_checks(pairs, dose))) for dose in pairs.peaks)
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
    for white_paper, title in _MODELS.items():
        try:
            model = fitted(scope.data, rulings_of(scope), white_paper)
            found = {name: model.term(place) for place, name in names.items() if place < model.x.shape[1]}
        except NotCalculated as reason:
            rows.append(heading_row(f"{title}: not calculated. {reason}"))
            continue
        rows.append(heading_row(title))
        for name, term in found.items():
            value, low, high = (number(end, 3) for end in vars(term.interval(LEVEL)).values())
            cells = (Cell(f"{value} ({low} to {high})", term.value), Cell(fixed(term.df, 1)), p_cell(term.p))
            rows.append(Row((Cell(name), *cells), 1))
        if model.inference.fit.singular:
            notes.append(
                f"{title}: the fit is singular, since the data support fewer random effects than it has."
            )
    columns = (Column(title, numeric=True) for title in ("Estimate (90% CI)", "Degrees of freedom", "p"))
    return Table((Column("Term"), *columns), tuple(rows), "", tuple(notes))


def _verdict(effect: Interval, limit: float, doubts: Mapping[str, bool]) -> Cell:
    if effect.high >= limit:
        return Cell(f"{number(limit)} ms is not excluded", tone=Tone.WATCH)
    for doubt in filter(doubts.get, doubts):
        return Cell(f"Below {number(limit)} ms, but {doubt}", tone=Tone.UNKNOWN)
    return Cell(f"Below {number(limit)} ms", tone=Tone.CLEAR)


def _checks(pairs: QtPairs, dose: str) -> tuple[Cell, Cell]:
    try:
        change = greatest_rate_change(pairs.rows, dose)
        tone = Tone.WATCH if abs(change) > HEART_RATE_LIMIT else Tone.PLAIN
        rate = Cell(
            f"{fixed(change, 1)} beats/min" + ", above the limit" * (tone is Tone.WATCH), change, tone=tone
        )
    except NotCalculated as reason:
        rate = not_calculated_cell(reason)
    try:
        found = hysteresis(pairs.rows, dose)
    except NotCalculated as reason:
        return rate, not_calculated_cell(reason)
    verdict = "Delayed" if found.delayed else "No sign" if found.p is None else "Later, but within chance"
    peaks = f"concentration peaks at {number(found.concentration_peak, 2)} h, QTcF at {number(found.effect_peak, 2)} h"
    return rate, Cell(f"{verdict}: {peaks}", tone=Tone.WATCH if found.delayed else Tone.PLAIN)


def _notes(scope: Scope, pairs: QtPairs) -> tuple[str, ...]:
    settings, rows = scope.data.study.concentration_qt, pairs.rows
    active, placebo = rows.USUBJID[rows.ACTIVE].nunique(), rows.USUBJID[~rows.ACTIVE].nunique()
    until = f" up to {number(settings.until_hours)} h" if settings.until_hours else ""
    notes = [
        f"{counted(len(rows), 'ECG')}{until} from all cohorts: {active} participants on active drug and {placebo} "
        "on placebo. The result holds only for the concentrations studied.",
        f"The random-intercept model has concentration and treatment. Its interval is bias-corrected, from "
        f"{settings.resamples:,} resamples of participants within each arm (seed {settings.seed})."
        + " With so few in an arm it tends to be too narrow."
        * (min(active, placebo) < _FEW_FOR_BOOTSTRAP),
        "ΔΔQTcF is the change from baseline less the change on placebo.",
        "The white-paper model adds time, baseline and a random slope. Its interval is by Kenward-Roger.",
    ]
    if len(pairs.left_out):
        notes.append(
            f"Left out for want of a baseline, an allocation or a sample within "
            f"{number(settings.pair_within_minutes)} min: {counted(len(pairs.left_out), 'ECG')}."
        )
    return tuple(notes)
