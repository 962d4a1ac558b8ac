"""The diagram of what each possible next result would lead to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import nan

from analytics.designs.pathways import Branch, pathways
from analytics.designs.trial import Action, Trial
from analytics.gate.cohorts import first_doses
from analytics.gate.limits import closed
from analytics.gate.trial import advice_on
from analytics.gate.windows import dlt_review
from analytics.wording import counted
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, HeatCells, Line, Mark, Panel
from reports.outputs.dose_finding.view import blinded_note, latest_cohort, trial_of, uses_rates
from reports.results import Tone
from reports.scope import Scope

_COLUMN, _ROW = 1.16, 1.12
_ROWS_IN_A_PANEL = 10
_MOST_PATHS = 200
_KINDS = {
    Action.ESCALATE: ("Escalate", 0),
    Action.STAY: ("Stay", 1),
    Action.DEESCALATE: ("De-escalate", 2),
    Action.COMPLETE: ("MTD", 3),
    Action.STOP: ("Stop", 4),
}


@dataclass(frozen=True)
class _Box:
    branch: Branch
    column: int
    row: float
    rows_after: tuple[float, ...]


def _lies_ahead(scope: Scope) -> bool:
    """Once a later cohort has been dosed, what this one might have led to is no longer a question."""
    if scope.cohort is None or not uses_rates(scope):
        return False
    unstarted = (
        not first_doses(scope.data)[scope.cohort] and not scope.data.study.cohort(scope.cohort).backfill
    )
    return unstarted or scope.cohort == latest_cohort(scope)


def _to_dose(scope: Scope, trial: Trial) -> int:
    """The places on active drug that the cohort has still to fill. None can be at a closed level."""
    if closed(scope.data, trial, trial.current):
        return 0
    cohort = scope.data.study.cohort(str(scope.cohort))
    filled = sum(each.evaluable + len(each.pending) for each in trial.cohorts if each.label == cohort.label)
    places = dlt_review(scope.data, scope.record, cohort.id).to_enrol
    return max(min(cohort.size - (cohort.placebo or 0) - filled, places), 0)


def _outstanding(scope: Scope, trial: Trial) -> int:
    return len(trial.at(trial.current).pending) + _to_dose(scope, trial)


def _depths(scope: Scope) -> dict[str, str]:
    if outstanding := _outstanding(scope, trial_of(scope)):
        paths = (outstanding + 1) * (scope.data.study.design.cohort_size + 1) ** 2
        further = {"2": "This cohort and the next two"} if paths <= _MOST_PATHS else {}
        return {"1": "This cohort and the next"} | further
    return {"2": "The next two cohorts", "1": "The next cohort"}


@output(
    "pathways",
    "What each result would lead to",
    Section.ESCALATION,
    50,
    needs=("ae",),
    applies=_lies_ahead,
    choices=_depths,
)
def pathways_diagram(scope: Scope) -> Chart:
    trial, advise = trial_of(scope), partial(advice_on, scope.data)
    branches = pathways(advise, trial, _to_dose(scope, trial), int(scope.choice or 1))
    summary = " ".join(f"{_text(trial, branch)}." for branch in branches)
    if not branches:
        return Chart((), summary, "The design advises no further cohort.")
    boxes = list(_placed(branches, 0, 0))
    columns, rows = max(box.column for box in boxes) + 1, sum(map(_height, branches))
    titles = ["Next cohort", "The cohort after"]
    if outstanding := _outstanding(scope, trial):
        titles.insert(0, f"The {counted(outstanding, 'result')} still to come")
    heads = HeatCells(
        tuple(column * _COLUMN for column in range(columns)),
        (_ROW,) * columns,
        tuple(titles[:columns]),
        tone=Tone.PLAIN,
    )
    x = Axis(hidden=True, limits=(-0.52, max(columns - 1, 1) * _COLUMN + 0.52))
    y = Axis(hidden=True, limits=(-rows * _ROW + 0.5, _ROW + 0.5))
    panel = Panel(
        x, y, (_connectors(boxes), heads, *_cells(trial, boxes)), height=(rows + 2) / _ROWS_IN_A_PANEL
    )
    notes = (
        "Read from left to right: each box is a possible result and the design's advice after it. It assumes that "
        "the advice is followed, that everyone becomes evaluable, and that no further stopping rule is met.",
        "DLT candidates, and anyone pending at another level, count as having no DLT. "
        "The MTD is the maximum tolerated dose.",
    )
    return Chart((panel,), summary, footnotes=(*notes, *blinded_note(scope)))


def _height(branch: Branch) -> int:
    return sum(map(_height, branch.then)) or 1


def _placed(branches: tuple[Branch, ...], column: int, top: int) -> Iterator[_Box]:
    """Each box stands midway beside those that follow from it."""
    for branch in branches:
        after = list(_placed(branch.then, column + 1, top))
        rows = tuple(box.row for box in after if box.column == column + 1)
        yield _Box(branch, column, (rows[0] + rows[-1]) / 2 if rows else top, rows)
        yield from after
        top += _height(branch)


def _connectors(boxes: list[_Box]) -> Line:
    x: list[float] = []
    y: list[float] = []
    for box in boxes:
        left, right = box.column * _COLUMN + 0.5, (box.column + 1) * _COLUMN - 0.5
        for row in box.rows_after:
            x += [left, (left + right) / 2, (left + right) / 2, right, nan]
            y += [-box.row * _ROW, -box.row * _ROW, -row * _ROW, -row * _ROW, nan]
    return Line(tuple(x), tuple(y), tone=Tone.MUTED)


def _cells(trial: Trial, boxes: list[_Box]) -> Iterator[Mark]:
    for action, (label, series) in _KINDS.items():
        if alike := [box for box in boxes if box.branch.advice.action is action]:
            yield HeatCells(
                tuple(box.column * _COLUMN for box in alike),
                tuple(-box.row * _ROW for box in alike),
                tuple(_text(trial, box.branch) for box in alike),
                label=label,
                series=series,
                notes=tuple(_note(trial, box.branch) for box in alike),
            )


def _note(trial: Trial, branch: Branch) -> str:
    """A joined branch has the reasons of its fewest DLTs, so only a single result shows them."""
    return " ".join(branch.advice.reasons) if branch.fewest == branch.most else _text(trial, branch)


def _text(trial: Trial, branch: Branch) -> str:
    dlts = (
        counted(branch.most, "DLT") if branch.fewest == branch.most else f"{branch.fewest}–{branch.most} DLTs"
    )
    advice = trial.in_short(branch.advice)
    eliminated = "; eliminated" if branch.dose in branch.advice.eliminated else ""
    return f"{dlts} in {branch.size} at {trial.name(branch.dose)}{eliminated} → {advice}"
