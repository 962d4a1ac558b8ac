"""Where the trial stands: its cell of the decision table, toxicity by dose, and its path."""

from collections.abc import Iterator, Sequence

from analytics.designs.beta import exact_interval
from analytics.designs.design import Design
from analytics.designs.registry import design_for
from analytics.designs.trial import CohortResult, Trial
from analytics.gate.cohorts import escalates, started
from analytics.gate.results import Standing, Window
from analytics.gate.windows import dlt_review
from analytics.wording import MISSING, counted, percent, share
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, ErrorBars, Line, Panel, Reference, side_by_side
from reports.decision_table import IF_CONFIRMED, NOW, columns_around, decision_table
from reports.outputs.dose_finding.view import (
    arm_of,
    arms,
    blinded_note,
    candidates_at_the_level,
    supposing,
    trial_of,
    uses_rates,
)
from reports.outputs.gate.cells import participant_dots
from reports.results import Cell, Column, NotAssessed, Row, Table, Tone
from reports.scope import Scope

_FULL_NAMES = 5  # levels whose doses fit under the axis


def _has_table(scope: Scope) -> bool:
    return design_for(scope.data.study).decision_table() is not None


@output(
    "decision-table",
    "Decision table",
    Section.ESCALATION,
    10,
    needs=("ae",),
    applies=_has_table,
    choices=arms,
)
def marked_decision_table(scope: Scope) -> Table | NotAssessed:
    design, trial = design_for(scope.data.study), trial_of(scope)
    table, level = design.decision_table(), trial.at(trial.current)
    if table is None:
        return NotAssessed(f"{design.name} has no decision table.")
    now = f"Now: {trial.observed(trial.current)}"
    now += f", and {len(level.pending)} more may yet have one." if level.pending else "."
    marks = {(level.evaluable, level.dlts): NOW}
    at_worst = trial_of(supposing(scope, candidates_at_the_level(scope), True)).at(trial.current)
    if at_worst.dlts > level.dlts:
        now += f" With every candidate confirmed, it would be {at_worst.dlts} of {at_worst.evaluable}."
        marks[at_worst.evaluable, at_worst.dlts] = IF_CONFIRMED
    titrating = design.step(design.tally(trial)).titrating[0]
    if titrating:
        now += " The table does not apply during titration, while participants are treated one at a time."
    if titrating or (design.time_to_event and level.pending):
        marks = {}
    notes = (now, f"{design.name}. {design.summary}", *blinded_note(scope))
    return decision_table(design, table, columns_around(design, at_worst.evaluable, most=9), marks, notes)


@output(
    "toxicity-chart",
    "Toxicity by dose",
    Section.ESCALATION,
    30,
    needs=("ae",),
    applies=uses_rates,
    choices=arms,
)
def toxicity_chart(scope: Scope) -> Chart:
    design, trial = design_for(scope.data.study), trial_of(scope)
    tried = [trial.at(dose) for dose in trial.doses if trial.at(dose).evaluable]
    summary = "The estimated DLT rate at each dose level with its 95% interval, beside the rate seen and the target."
    if not tried:
        return Chart((), summary, "Nobody is evaluable yet.")
    fitted = {dose: fit for dose, fit in enumerate(design.estimates(design.tally(trial)), 1) if fit}
    estimates = ErrorBars(
        tuple(dose - 1.08 for dose in fitted),
        tuple(100 * fit.rate for fit in fitted.values()),
        tuple(100 * fit.low for fit in fitted.values()),
        tuple(100 * fit.high for fit in fitted.values()),
        label="The design's estimate",
        notes=tuple(
            f"{trial.name(dose)}: {percent(fit.rate)} ({percent(fit.low)} to {percent(fit.high)}); "
            f"probability of overdose {percent(fit.overdose)}"
            for dose, fit in fitted.items()
        ),
    )
    counts = {level.dose: f": {level.dlts}/{level.evaluable}" for level in tried}
    in_full = len(trial.levels) <= _FULL_NAMES
    names = tuple(
        (level.label if in_full else level.id) + counts.get(dose, "")
        for dose, level in enumerate(trial.levels, 1)
    )
    x = Axis("Dose level: participants with a DLT / evaluable", names)
    target = Reference(100 * design.target, text=f"{_target_name(design)} {percent(design.target)}")
    panel = Panel(x, Axis("DLT rate, %", limits=(-4, 110)), (estimates, _seen(tried)), (target,))
    notes = (
        "Each line is a 95% interval: where the true DLT rate most likely lies. That of the rate seen is "
        "exact, from the level's count alone. The design's rests on assumptions, and can be much narrower.",
        *_uncounted(scope),
    )
    return Chart((panel,), summary, footnotes=notes)


def _seen(tried: Sequence[CohortResult]) -> ErrorBars:
    intervals = [exact_interval(level.dlts, level.evaluable) for level in tried]
    return ErrorBars(
        tuple(level.dose - 0.92 for level in tried),
        tuple(100 * level.dlts / level.evaluable for level in tried),
        tuple(100 * low for low, _ in intervals),
        tuple(100 * high for _, high in intervals),
        label="Rate seen",
        tone=Tone.MUTED,
        notes=tuple(
            f"{share(level.dlts, level.evaluable, 0)}; {percent(low)} to {percent(high)}"
            for level, (low, high) in zip(tried, intervals, strict=True)
        ),
    )


@output(
    "toxicity-table",
    "Estimates and probability of overdose",
    Section.ESCALATION,
    31,
    needs=("ae",),
    applies=uses_rates,
    choices=arms,
)
def toxicity_table(scope: Scope) -> Table:
    design, trial = design_for(scope.data.study), trial_of(scope)
    windows, rows = list(_windows(scope)), []
    for dose, fit in enumerate(design.estimates(design.tally(trial)), 1):
        level = trial.at(dose)
        here = [window for at, window in windows if at == dose]
        with_dlt, pending = (
            tuple(window.participant for window in here if window.standing is standing)
            for standing in (Standing.DLT, Standing.PENDING)
        )
        figures = ["Not assessed", MISSING, MISSING]
        if fit:
            figures = [percent(fit.rate), f"{percent(fit.low)} to {percent(fit.high)}", percent(fit.overdose)]
        seen = Cell(share(level.dlts, level.evaluable, 0) if here else MISSING, level.dlts, with_dlt)
        exact = (
            " to ".join(map(percent, exact_interval(level.dlts, level.evaluable)))
            if level.evaluable
            else MISSING
        )
        waiting = Cell(str(len(pending)) if here else MISSING, len(pending), pending)
        rows.append(
            Row(
                (
                    Cell(trial.level(dose).label),
                    seen,
                    Cell(exact),
                    waiting,
                    *map(Cell, figures),
                    _state(design, trial, dose),
                )
            )
        )
    numeric = (
        "DLTs / evaluable",
        "Exact 95% interval",
        "Pending",
        "Estimated DLT rate",
        "Its 95% interval",
        "Probability of overdose",
    )
    columns = (Column("Dose level"), *(Column(title, numeric=True) for title in numeric), Column("State"))
    notes = (*_estimate_notes(design), *_uncounted(scope), *blinded_note(scope))
    return Table(columns, tuple(rows), "The arm has no dose levels.", notes)


def _uncounted(scope: Scope) -> tuple[str, ...]:
    cohorts = started(scope.data, arm_of(scope))
    waiting = sum(dlt_review(scope.data, scope.record, cohort.id).candidates for cohort in cohorts)
    note = (
        f"Not counted as a DLT: {counted(waiting, 'participant')} with a candidate that awaits its verdict."
    )
    return (note,) if waiting else ()


def _target_name(design: Design) -> str:
    return "Target" if design.parameters.target else "Limit"


def _state(design: Design, trial: Trial, dose: int) -> Cell:
    if trial.barred_from and dose >= trial.barred_from:
        return Cell("Barred by a stopping rule", tone=Tone.ALERT)
    if dose > design.elimination(trial)[0]:
        return Cell("Eliminated" if design.eliminates_for_good else "Ruled out for now", tone=Tone.WATCH)
    level = trial.at(dose)
    if not (level.evaluable or level.pending):
        return Cell("No results", tone=Tone.MUTED)
    return Cell("This level", tone=Tone.ACCENT) if dose == trial.current else Cell("Tried")


def _estimate_notes(design: Design) -> Iterator[str]:
    yield f"The exact interval rests on the level's count alone. The estimates come from {design.estimated_by}."
    yield (
        "The probability of overdose is the chance, given the results so far, that the level's true DLT rate is "
        f"above {percent(design.overdose_above)}."
    )
    if not design.fits_a_model:
        yield (
            "Where few have been treated and none had a DLT, the estimates are optimistic: go by the exact "
            "interval. They describe the results, and do not decide the next dose."
        )


@output(
    "dose-path",
    "The path so far",
    Section.ESCALATION,
    40,
    needs=("ae",),
    applies=lambda scope: escalates(scope.data.study),
    choices=arms,
)
def dose_path(scope: Scope) -> Chart:
    study, levels = scope.data.study, scope.data.study.levels_in(arm_of(scope))
    windows, cohorts = list(_windows(scope)), started(scope.data, arm_of(scope))
    summary = (
        "Each cohort's participants at their dose level, in the order dosed, with those who had a DLT marked."
    )
    if not windows:
        return Chart((), summary, "Nobody has been dosed.")
    spots = {}
    for position, cohort in enumerate(cohorts):
        members = [(dose, window) for dose, window in windows if window.cohort == cohort.id]
        spacing = min(0.14, 0.8 / len(members))
        for index, (dose, window) in enumerate(members):
            spots[window] = (position + side_by_side(index, len(members), spacing), len(levels) - dose)
    path = [spot for window, spot in spots.items() if not study.cohort(window.cohort).backfill]
    line = Line(tuple(x for x, _ in path), tuple(y for _, y in path), tone=Tone.MUTED)
    names = tuple(cohort.label + " (backfill)" * cohort.backfill for cohort in cohorts)
    y_axis = Axis(categories=tuple(level.label for level in reversed(levels)))
    panel = Panel(
        Axis(categories=names), y_axis, (line, *participant_dots(spots)), height=max(0.7, len(levels) / 9)
    )
    note = "A participant whose own dose was later changed stays at the level of their cohort."
    return Chart((panel,), summary, footnotes=(note,))


def _windows(scope: Scope) -> Iterator[tuple[int, Window]]:
    """Everyone dosed in the arm, with their dose level counted from 1."""
    doses = [level.id for level in scope.data.study.levels_in(arm_of(scope))]
    for cohort in started(scope.data, arm_of(scope)):
        for window in dlt_review(scope.data, scope.record, cohort.id).windows:
            yield doses.index(cohort.dose_level) + 1, window
