"""Results graded on a scale, a whole column at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isnan

import numpy as np

from analytics.boundaries import above, at_least, at_most, below
from analytics.grading.analytes import Analyte, convert, unit_name
from analytics.grading.scale import Condition, Criteria, Term
from analytics.grading.thresholds import Basis, Direction, Threshold

_REACHES = {
    (Direction.HIGH, False): above,
    (Direction.HIGH, True): at_least,
    (Direction.LOW, False): below,
    (Direction.LOW, True): at_most,
}


@dataclass(frozen=True)
class Readings:
    """Results of one test in one unit. Each lies from `least` to `most`, which differ for a bound like `<7`."""

    analyte: Analyte | None
    unit: str
    least: np.ndarray
    most: np.ndarray
    limits: Mapping[Basis, np.ndarray]
    holds: Mapping[Condition, np.ndarray]

    def in_unit(self, unit: str) -> "Readings":
        def converted(values: np.ndarray) -> np.ndarray:
            return np.asarray(convert(values, self.analyte, self.unit, unit))

        limits = {basis: converted(values) for basis, values in self.limits.items()}
        return replace(self, unit=unit, least=converted(self.least), most=converted(self.most), limits=limits)


@dataclass(frozen=True)
class Grades:
    """`grade` is NaN where unknown. Where a bound leaves it `open`, it is the least that the result can be.

    `most` is the highest that it can be, given a bound and the thresholds that could not be tried.
    """

    grade: np.ndarray
    most: np.ndarray
    open: np.ndarray
    from_baseline: np.ndarray
    assumes_symptoms: np.ndarray
    unit_known: bool = True


def grade(term: Term, readings: Readings) -> Grades:
    """The highest grade whose threshold is reached. Grade 0 needs every threshold to have been tried."""
    chosen = _criteria_for(term, readings)
    high = term.direction is Direction.HIGH
    lowest = _reached(term.direction, chosen, use_least=high)
    is_open = readings.least < readings.most
    highest = _reached(term.direction, chosen, use_least=not high) if is_open.any() else lowest
    is_open &= highest.grade > lowest.grade
    return replace(
        lowest,
        grade=np.where(is_open & (lowest.grade == 0), np.nan, lowest.grade),
        most=highest.most,
        open=is_open,
        unit_known=all(_converts(readings, converted.unit) for _, converted in chosen),
    )


def _criteria_for(term: Term, readings: Readings) -> list[tuple[Criteria, Readings]]:
    """Under each condition, the criteria in the results' own unit, else in one that they convert to."""
    chosen = [(criteria, readings) for criteria in term.criteria if not criteria.unit]
    with_unit = [criteria for criteria in term.criteria if criteria.unit]
    for condition in dict.fromkeys(criteria.when for criteria in with_unit):
        offered = [
            (unit_name(criteria.unit), criteria) for criteria in with_unit if criteria.when is condition
        ]
        best = max(
            (unit for unit, _ in offered), key=lambda unit: (unit == readings.unit, _converts(readings, unit))
        )
        converted = readings.in_unit(best)
        chosen += [(criteria, converted) for unit, criteria in offered if unit == best]
    return chosen


def _converts(readings: Readings, unit: str) -> bool:
    return not isnan(convert(1.0, readings.analyte, readings.unit, unit))


def _reached(direction: Direction, chosen: list[tuple[Criteria, Readings]], use_least: bool) -> Grades:
    size = len(chosen[0][1].least)
    grades, most = np.zeros((2, size))
    from_baseline, assumed, untried = np.zeros((3, size), bool)
    # Criteria that assume symptoms come last, so that they decide only where they raise the grade.
    for criteria, readings in sorted(chosen, key=lambda pair: pair[0].when is Condition.SYMPTOMATIC):
        values = readings.least if use_least else readings.most
        applies = np.True_ if criteria.when is None else readings.holds[criteria.when]
        untried |= np.isnan(values)
        for level, threshold in criteria.thresholds(direction).items():
            limit = _limit(threshold, readings)
            higher = applies & _REACHES[direction, threshold.inclusive](values, limit) & (level > grades)
            grades[higher] = level
            from_baseline[higher] = threshold.basis is Basis.BASELINE
            assumed[higher] = criteria.when is Condition.SYMPTOMATIC
            # Without a baseline, the other criteria decide; but a high baseline has switched those off.
            if threshold.basis is not Basis.BASELINE or criteria.when is Condition.BASELINE_HIGH:
                untried |= applies & np.isnan(limit)
                most = np.maximum(most, level * (applies & np.isnan(limit)))
            most = np.maximum(most, level * (applies & np.isnan(values)))
    least = np.where(untried & (grades == 0), np.nan, grades)
    return Grades(least, np.maximum(most, grades), np.zeros(size, bool), from_baseline, assumed)


def _limit(threshold: Threshold, readings: Readings) -> np.ndarray | float:
    if threshold.basis is Basis.ABSOLUTE:
        return threshold.offset
    return threshold.factor * readings.limits[threshold.basis] + threshold.offset
