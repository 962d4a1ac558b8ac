"""The grade columns of a table of results, with the reason wherever a grade is missing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analytics.boundaries import at_most, below
from analytics.coded import rows_by
from analytics.derive.results.baseline import at_baseline, noted
from analytics.grading.analytes import analytes
from analytics.grading.grade import Readings, grade
from analytics.grading.scale import Condition, Scale, Term
from analytics.grading.thresholds import Basis, Direction
from analytics.records import Records, known, only

_SIDES = {Direction.LOW: "L", Direction.HIGH: "H"}
COLUMNS = (
    *("KEY", "USUBJID", "COHORT", "LEVEL", "SEX", "PARAMCD", "PARAM", "TEST", "DONE", "AVAL", "AVALC"),
    *("AVALU", "LEAST", "MOST", "ANRLO", "ANRHI", "ANRIND", "CLSIG", "DTC", "ADT", "ADTM", "ADY", "HOURS"),
    *("AVISIT", "VISITNUM", "ATPT", "ATPTN", "POS", "SCHEDULED", "POSTFL", "UNTIMED", "ABLFL", "BASEKEY"),
    *("BASE", "BASEC", "BNRIND", "BASEULN", "CHG", "PCHG", "GRADABLE", "ATOXGRL", "ATOXGRH", "GRADEL"),
    *("GRADEH", "GRADE_OPEN", "ASSUMED", "ATOXGR", "ATOXDSC", "BTOXGRL", "BTOXGRH", "NEWL", "NEWH", "NOTE"),
    *("CEILL", "CEILH"),
)
Clinical = Mapping[Condition, np.ndarray | bool]


def grade_columns(table: Records, domain: str, scale: Scale, clinical: Clinical) -> dict[str, Any]:
    """For results `with_baseline`. Those before the first dose are graded against their range alone."""
    low, high = (_in_direction(table, domain, scale, direction, clinical) for direction in _SIDES)
    gradable = low.TERM.where() | high.TERM.where()
    unknown = low.TERM.where() & ~known(low.GRADE) | high.TERM.where() & ~known(high.GRADE)
    worse = np.fmax(low.GRADE, high.GRADE)
    is_open = low.OPEN | high.OPEN
    has_number = known(table.LEAST)
    odd_unit = unknown & has_number & (low.ODD_UNIT | high.ODD_UNIT)
    columns = {
        "GRADABLE": gradable,
        "GRADE_OPEN": is_open,
        "ASSUMED": low.ASSUMED | high.ASSUMED,
        "ATOXGR": only(~(unknown & (worse == 0)), worse),
        "ATOXDSC": low.TERM.overwritten(worse == high.GRADE, high.TERM).overwritten(~(worse > 0), ""),
        "NOTE": noted(
            table,
            (gradable & ~table.DONE, "Not graded: there is no result."),
            (gradable & table.DONE & ~has_number, "Not graded: the result is not a number."),
            (odd_unit & ~table.AVALU.where(), "Not graded: the unit is missing."),
            (odd_unit & table.AVALU.where(), "Not graded: the unit is not known for this test."),
            (
                unknown & has_number & ~odd_unit & ~is_open,
                "Not graded: a limit of the reference range is missing.",
            ),
            (low.ASSUMED | high.ASSUMED, "The grade assumes symptoms; without them it is lower."),
            (
                ~is_open & ((low.CEILING > low.GRADE) | (high.CEILING > high.GRADE)),
                "The grade may be higher: a limit of the reference range or a known unit is missing.",
            ),
            (is_open & (worse > 0), "The result is a bound, so its grade may be higher."),
            (is_open & ~(worse > 0), "Not graded: the result is a bound that does not settle the grade."),
        ),
    }
    for side, found in zip(_SIDES.values(), (low, high), strict=True):
        baseline = at_baseline(table, found.GRADE)
        columns |= {
            f"ATOXGR{side}": only(~found.OPEN, found.GRADE),
            f"GRADE{side}": found.GRADE,
            f"CEIL{side}": found.CEILING,
            f"BTOXGR{side}": baseline,
            f"NEW{side}": table.POSTFL
            & (found.GRADE > 0)
            & (found.FROM_BASELINE | ~(baseline >= found.GRADE)),
        }
    return columns


def terms_by_test(domain: str, scale: Scale, direction: Direction) -> dict[str, Term]:
    """The scale's terms by TEST, under whichever of its codes the scale names a test."""
    usual = analytes(domain)
    return {
        usual[code].code if code in usual else code: term
        for (code, way), term in scale.by_test.items()
        if way is direction
    }


def _in_direction(
    table: Records, domain: str, scale: Scale, direction: Direction, clinical: Clinical
) -> Records:
    terms = terms_by_test(domain, scale, direction)
    limits = {
        Basis.LLN: table.ANRLO,
        Basis.ULN: only(table.ANRHI > 0, table.ANRHI),
        Basis.BASELINE: only(table.POSTFL & (table.BASE > 0), table.BASE),
    }
    holds = _conditions(table, limits[Basis.BASELINE], clinical)
    grades, ceilings = np.full((2, len(table)), np.nan)
    is_open, from_baseline, assumed, odd_unit = np.zeros((4, len(table)), bool)
    for (test, unit), rows in rows_by(table.TEST.among(terms), table.TEST, table.AVALU):
        readings = Readings(
            analytes(domain).get(test),
            unit,
            table.LEAST[rows],
            table.MOST[rows],
            {basis: values[rows] for basis, values in limits.items()},
            {condition: values[rows] for condition, values in holds.items()},
        )
        found = grade(terms[test], readings)
        grades[rows], is_open[rows], from_baseline[rows] = found.grade, found.open, found.from_baseline
        ceilings[rows] = found.most
        assumed[rows] = found.assumes_symptoms
        odd_unit[rows] = not found.unit_known
    return Records(
        {
            "TERM": table.TEST.mapped(lambda test: terms[test].name if test in terms else ""),
            "GRADE": grades,
            "CEILING": ceilings,
            "OPEN": is_open,
            "FROM_BASELINE": from_baseline,
            "ASSUMED": assumed,
            "ODD_UNIT": odd_unit,
        }
    )


@np.errstate(invalid="ignore")
def _conditions(table: Records, baseline: np.ndarray, clinical: Clinical) -> dict[Condition, np.ndarray]:
    """What is unknown, such as sex or a baseline, is read in the way that gives the higher grade."""
    was_high = table.BNRIND.equals("HIGH") & known(baseline)
    holds = {
        **dict.fromkeys(Condition, False),
        Condition.BASELINE_HIGH: was_high,
        Condition.BASELINE_NOT_HIGH: ~was_high,
        Condition.BASELINE_LOW: table.BNRIND.equals("LOW"),
        Condition.ABOVE_BASELINE: ~at_most(table.MOST, baseline),
        Condition.BELOW_LLN: below(table.MOST, table.ANRLO),
        Condition.FEMALE: ~table.SEX.where(lambda sex: sex.upper().startswith("M")),
        Condition.MALE: ~table.SEX.where(lambda sex: sex.upper().startswith("F")),
        **clinical,
    }
    return {condition: np.broadcast_to(values, len(table)) for condition, values in holds.items()}
