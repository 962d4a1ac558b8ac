"""The dose ladder: levels as steps, participants as dots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

from analytics.gate.cohorts import escalates
from analytics.gate.ladder import LevelState, Rung, ladder
from analytics.gate.results import Standing
from analytics.wording import counted, listed
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, Mark, Panel, Spans
from reports.outputs.gate.cells import gravest_first, participant_dots
from reports.results import Cell, Row, Table, Tone, columns, count_cell
from reports.scope import Scope

_STATE_TONES = {
    LevelState.CLEARED: Tone.CLEAR,
    LevelState.OPEN: Tone.ACCENT,
    LevelState.PAUSED: Tone.WATCH,
    LevelState.PASSED: Tone.UNKNOWN,
    LevelState.PLANNED: Tone.MUTED,
    LevelState.ELIMINATED: Tone.ALERT,
    LevelState.BARRED: Tone.ALERT,
}
# Dots stand on their step in rows, within this width and height of a level.
_TREAD, _HEADROOM, _ROW, _FEWEST_IN_A_ROW = 0.94, 0.33, 0.16, 6


def _has_ladder(scope: Scope) -> bool:
    return escalates(scope.data.study)


@output("dose-ladder", "Dose ladder", Section.STUDY, 10, applies=_has_ladder)
def dose_ladder(scope: Scope) -> Chart:
    rungs = ladder(scope.data, scope.record).rungs
    panels = tuple(
        _panel(arm, [rung for rung in rungs if rung.level.arm == arm]) for arm in scope.data.study.arms
    )
    states = {state: [rung.level.id for rung in rungs if rung.state is state] for state in _STATE_TONES}
    summary = " ".join(f"{state.label}: {listed(ids)}." for state, ids in states.items() if ids)
    return Chart(panels, summary, footnotes=_caveats(scope))


def _panel(arm: str, rungs: Sequence[Rung]) -> Panel:
    # The first category is at the top, so the highest level comes first.
    levels = Axis(
        categories=tuple(rung.level.label for rung in reversed(rungs)), limits=(-0.9, len(rungs) - 0.7)
    )
    steps = Axis(limits=(-0.05, len(rungs)), hidden=True)
    marks = (*_steps(rungs), *_dots(rungs))
    # Large cohorts stand in more rows, and need taller steps.
    tall = max(1, (_rows(rungs)[1] - 1) * _ROW / _HEADROOM)
    return Panel(steps, levels, marks, title=arm, height=max(len(rungs) / 5 * tall, 0.8))


def _steps(rungs: Sequence[Rung]) -> Iterator[Mark]:
    for state, tone in _STATE_TONES.items():
        if steps := {step: rung for step, rung in enumerate(rungs) if rung.state is state}:
            yield Spans(
                tuple(len(rungs) - 1 - step for step in steps),
                tuple(steps),
                tuple(step + _TREAD for step in steps),
                label=state.label,
                tone=tone,
                notes=tuple(f"{rung.level.label}: {rung.reason}" for rung in steps.values()),
            )


def _rows(rungs: Sequence[Rung]) -> tuple[int, int]:
    """How many dots stand in a row, and in how many rows."""
    per_row = max(_FEWEST_IN_A_ROW, *(ceil(len(rung.windows) ** 0.5 * 1.7) for rung in rungs))
    return per_row, max(ceil(len(rung.windows) / per_row) for rung in rungs)


def _dots(rungs: Sequence[Rung]) -> Iterator[Mark]:
    per_row, rows = _rows(rungs)
    rise = _HEADROOM / max(rows - 1, 1) * (1 if rows > 2 else 0.7)
    places = {
        window: (
            step + _TREAD * (n % per_row + 0.5) / per_row,
            len(rungs) - 1.3 - step - rise * (n // per_row),
        )
        for step, rung in enumerate(rungs)
        for n, window in enumerate(gravest_first(rung.windows))
    }
    return participant_dots(places)


@output("dose-levels", "Dose levels", Section.STUDY, 20, applies=_has_ladder)
def dose_levels(scope: Scope) -> Table:
    rows = tuple(_row(scope, rung) for rung in ladder(scope.data, scope.record).rungs)
    titles = columns("Dose level", "Cohorts", "Dosed", "With a DLT, of the evaluable", "State", "Why")
    return Table(titles, rows, "", _caveats(scope))


def _row(scope: Scope, rung: Rung) -> Row:
    dosed = tuple(window.participant for window in rung.windows)
    with_dlt = count_cell((w.participant for w in rung.windows if w.standing is Standing.DLT), rung.evaluable)
    if waiting := sum(window.candidate for window in rung.windows):
        with_dlt = replace(with_dlt, text=f"{with_dlt.text}, and {counted(waiting, 'candidate')}")
    if not scope.data.has("ae"):
        with_dlt = Cell("Not assessed", tone=Tone.UNKNOWN)
    return Row(
        (
            Cell(rung.level.label),
            Cell(listed(cohort.id for cohort in rung.cohorts) or "None"),
            Cell(str(len(dosed)), len(dosed), dosed),
            with_dlt if dosed else Cell("–"),
            Cell(rung.state.label, tone=_STATE_TONES[rung.state]),
            Cell(rung.reason),
        )
    )


def _caveats(scope: Scope) -> tuple[str, ...]:
    caveats = (
        (ladder(scope.data, scope.record).paused, "Dosing is paused at every level."),
        (not scope.data.has("ae"), "DLTs are not assessed: this cut has no adverse event data."),
        (scope.data.study.blinded, "Participants on active drug and on placebo are shown alike."),
    )
    return tuple(text for applies, text in caveats if applies)
