"""Each participant's results of one test over time."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.derive.measured import Measured
from analytics.derive.measurement_text import DESCRIBED, describe_result, short_name
from analytics.derive.results.grades import terms_by_test
from analytics.grading.analytes import analytes, convert, unit_name
from analytics.grading.thresholds import Basis, Direction
from analytics.rows import each_row, grouped
from analytics.safety.worst_results import gravity
from analytics.study.definition import Study
from analytics.wording import counted
from reports.charts import Axis, Chart, Line, Mark, Panel, Points, Reference
from reports.outputs.measurements.choices import Chosen
from reports.outputs.measurements.plots import nothing_to_draw, range_band
from reports.results import Tone
from reports.scope import Scope

_NAMED_LINES = 8
# A little over a day, to take in a 24-hour sample that was late.
_FIRST_HOURS, _CROWDED = 26, 3


class Spot(NamedTuple):
    who: str
    x: float
    y: float
    text: str
    grade: float = nan

    @property
    def note(self) -> str:
        return self.who and f"{self.who}: {self.text}"


_GAP = Spot("", nan, nan, "")


def participant_lines(scope: Scope, chosen: Chosen) -> Chart:
    results = chosen.results.filter([*DESCRIBED, "USUBJID", "HOURS", "POSTFL", "NEWL", "NEWH", "TEXTBOOK"])
    results = results[results.USUBJID.isin(scope.participants) & results.AVAL.notna() & results.ADY.notna()]
    if results.empty:
        return nothing_to_draw(chosen)
    rows = list(each_row(results))
    spots = [
        Spot(row.USUBJID, day, row.AVAL, describe_result(row), row.ATOXGR)
        for row, day in zip(rows, days(scope, results).tolist(), strict=True)
    ]
    people = list(grouped(rows, "USUBJID"))
    new = sorted(
        (row for row in rows if (row.NEWL or row.NEWH) and row.ATOXGR > 0), key=gravity, reverse=True
    )
    worst = list(grouped(new, "USUBJID"))
    named = people if len(people) <= _NAMED_LINES else worst[: _NAMED_LINES // 2]
    band, notes = range_band(results)
    limits = band or first_grades(scope.data.study, chosen.measured, results)
    quantity = Axis(chosen.with_unit(short_name(chosen.name)))
    first_dose = Reference(scope.data.study.first_day, text="First dose", vertical=True)
    panels = [Panel(Axis("Study day"), quantity, _marks(spots, named), (*limits, first_dose), chosen.name)]
    early = [(row, spot) for row, spot in zip(rows, spots, strict=True) if abs(row.HOURS) <= _FIRST_HOURS]
    times = Counter(who for who, _ in {(row.USUBJID, row.HOURS) for row, _ in early if row.POSTFL})
    if max(times.values(), default=0) >= _CROWDED:
        marks = _marks([spot._replace(x=row.HOURS) for row, spot in early], named)
        title = f"{short_name(chosen.name)}: around the first dose"
        panels.append(
            Panel(
                Axis("Hours since the first dose"),
                quantity,
                marks,
                (*limits, replace(first_dose, at=0)),
                title,
            )
        )
    if limits and not band:
        notes += ("A dashed line across is where a grade begins.",)
    summary = (
        f"{chosen.name} over time in {counted(len(people), 'participant')}, {len(worst)} with a new grade."
    )
    if len(people) > _NAMED_LINES and worst:
        notes += ("The participants with the highest new grades are named.",)
    return Chart(tuple(panels), summary, columns=len(panels), footnotes=notes)


def _marks(spots: list[Spot], named: list[str]) -> tuple[Mark, ...]:
    others, own = [spot for spot in spots if spot.who not in named], grouped(spots, "who")
    graded = grouped((spot for spot in spots if spot.grade > 0), "grade")
    return (
        *([paths(others, "Other participants" if named else "Participants")] if others else []),
        *(paths(own[name], name, index) for index, name in enumerate(named) if name in own),
        *(_graded_points(graded[grade]) for grade in sorted(graded)),
    )


def days(scope: Scope, results: pd.DataFrame) -> np.ndarray:
    """The study day, with its hours where the time since dosing is known."""
    hours = results.HOURS.to_numpy()
    return np.where(hours > 0, scope.data.study.first_day + hours / 24, results.ADY)


def paths(spots: Iterable[Spot], label: str, series: int | None = None) -> Line:
    """One mark through each participant's spots."""
    broken = [spot for own in grouped(spots, "who").values() for spot in (_GAP, *own)][1:]
    return Line(
        tuple(spot.x for spot in broken),
        tuple(spot.y for spot in broken),
        markers=True,
        label=label,
        series=series,
        tone=Tone.MUTED,
        notes=tuple(spot.note for spot in broken),
        participants=tuple(spot.who for spot in broken),
    )


def _graded_points(spots: list[Spot]) -> Points:
    return Points(
        tuple(spot.x for spot in spots),
        tuple(spot.y for spot in spots),
        label=f"Grade {spots[0].grade:.0f}",
        grade=int(spots[0].grade),
        notes=tuple(spot.note for spot in spots),
        participants=tuple(spot.who for spot in spots),
    )


def first_grades(study: Study, measured: Measured, results: pd.DataFrame) -> tuple[Reference, ...]:
    """For a test without a range, a line where its mildest grade starts."""
    domain, test, unit = measured.domain, results.TEST.iloc[0], results.AVALU.iloc[0]
    lines = []
    for direction in Direction:
        term = terms_by_test(domain, measured.scale(study), direction).get(test)
        if term is not None:
            criteria = term.criteria[0]
            grade, threshold = min(criteria.thresholds(direction).items())
            at = convert(threshold.offset, analytes(domain).get(test), unit_name(criteria.unit) or unit, unit)
            if threshold.basis is Basis.ABSOLUTE and not np.isnan(at):
                lines.append(Reference(at, text=f"Grade {grade}"))
    return tuple(lines)
