"""Each participant's results of one test over time."""

from collections.abc import Iterator
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from analytics.derive.measured import Measured
from analytics.derive.measurement_text import describe_results, short_name
from analytics.derive.results.grades import terms_by_test
from analytics.grading.analytes import analytes, convert, unit_name
from analytics.grading.thresholds import Basis, Direction
from analytics.study.definition import Study
from analytics.wording import counted
from reports.charts import Axis, Chart, Line, Mark, Panel, Points, Reference
from reports.listings import listed_records
from reports.outputs.measurements.choices import Chosen
from reports.outputs.measurements.plots import nothing_to_draw, range_band
from reports.results import Tone
from reports.scope import Scope

_NAMED_LINES = 8
# A little over a day, to take in a 24-hour sample that was late.
_FIRST_HOURS, _CROWDED = 26, 3


def participant_lines(scope: Scope, chosen: Chosen) -> Chart:
    results = listed_records(scope, chosen.results).dropna(subset="AVAL")
    results = results.assign(X=days(scope, results), Y=results.AVAL, TEXT=describe_results(results))
    results = results.dropna(subset="X")
    if results.empty:
        return nothing_to_draw(chosen)
    people = results.USUBJID.nunique()
    worst = results.ATOXGR.where(results.NEWL | results.NEWH).groupby(results.USUBJID).max().dropna()
    named = list(
        results.USUBJID.unique() if people <= _NAMED_LINES else worst.nlargest(_NAMED_LINES // 2).index
    )
    band, notes = range_band(results)
    limits = band or first_grades(scope.data.study, chosen.measured, results)
    quantity = Axis(chosen.with_unit(short_name(chosen.name)))
    first_dose = Reference(scope.data.study.first_day, text="First dose", vertical=True)
    panels = [Panel(Axis("Study day"), quantity, _marks(results, named), (*limits, first_dose), chosen.name)]
    early = results[results.HOURS.abs() <= _FIRST_HOURS]
    if early[early.POSTFL].groupby("USUBJID").HOURS.nunique().max() >= _CROWDED:
        marks = _marks(early.assign(X=early.HOURS), named)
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
    summary = f"{chosen.name} over time in {counted(people, 'participant')}, {len(worst)} with a new grade."
    if people > _NAMED_LINES and len(worst):
        notes += ("The participants with the highest new grades are named.",)
    return Chart(tuple(panels), summary, columns=len(panels), footnotes=notes)


def _marks(results: pd.DataFrame, named: list[str]) -> tuple[Mark, ...]:
    others, present = results[~results.USUBJID.isin(named)], set(results.USUBJID)
    return (
        *([paths(others, "Other participants" if named else "Participants")] if len(others) else []),
        *(
            paths(results[name == results.USUBJID], name, index)
            for index, name in enumerate(named)
            if name in present
        ),
        *_graded_points(results),
    )


def days(scope: Scope, results: pd.DataFrame) -> pd.Series:
    """The study day, with its hours where the time since dosing is known."""
    return (scope.data.study.first_day + results.HOURS / 24).where(results.HOURS > 0, results.ADY)


def paths(results: pd.DataFrame, label: str, series: int | None = None) -> Line:
    """One mark through X and Y of each participant's results, with their TEXT."""
    results = results.reset_index(drop=True)
    texts = results.USUBJID + ": " + results.TEXT
    breaks = np.flatnonzero(results.USUBJID.ne(results.USUBJID.shift()))[1:]

    def broken(values: pd.Series, gap: Any) -> tuple[Any, ...]:
        return tuple(np.insert(values.to_numpy(dtype=object), breaks, gap))

    return Line(
        broken(results.X, nan),
        broken(results.Y, nan),
        markers=True,
        label=label,
        series=series,
        tone=Tone.MUTED,
        notes=broken(texts, ""),
        participants=broken(results.USUBJID, ""),
    )


def _graded_points(results: pd.DataFrame) -> Iterator[Points]:
    for grade, own in results[results.ATOXGR > 0].groupby("ATOXGR"):
        yield Points(
            tuple(own.X),
            tuple(own.Y),
            label=f"Grade {grade:.0f}",
            grade=int(grade),
            notes=tuple(own.USUBJID + ": " + own.TEXT),
            participants=tuple(own.USUBJID),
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
