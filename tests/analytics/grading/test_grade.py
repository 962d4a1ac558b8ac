"""What must hold for every term of every shipped scale."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.grading.analytes import analytes, convert, unit_name
from analytics.grading.grade import Readings, grade
from analytics.grading.scale import Condition, shipped_scale, shipped_scales
from analytics.grading.thresholds import Basis, Direction, parse_threshold

KNOWN = {code: analyte for domain in ("fa", "eg", "vs", "lb") for code, analyte in analytes(domain).items()}
TERMS = list(
    dict.fromkeys(term for name in shipped_scales() for term in shipped_scale(name).by_test.values())
)
VALUES = np.geomspace(0.01, 5000, 300)
limits = st.fixed_dictionaries(
    {basis: st.floats(0.1, 300) for basis in (Basis.LLN, Basis.ULN, Basis.BASELINE)}
)
conditions = st.sets(st.sampled_from(Condition))


def graded(term, least, most, limits, met):
    unit = next((unit_name(criteria.unit) for criteria in term.criteria if criteria.unit), "")
    holds = {condition: np.full(len(least), condition in met) for condition in Condition}
    columns = {basis: np.full(len(least), limit) for basis, limit in limits.items()}
    return grade(term, Readings(KNOWN.get(term.tests[0]), unit, least, most, columns, holds))


@settings(max_examples=15)
@given(limits, conditions)
def test_a_value_further_from_normal_never_has_a_lower_grade(limits, met):
    for term in TERMS:
        steps = np.diff(graded(term, VALUES, VALUES, limits, met).grade)
        assert (steps >= 0).all() if term.direction is Direction.HIGH else (steps <= 0).all(), term.name


@settings(max_examples=15)
@given(limits, conditions)
def test_a_missing_range_never_turns_a_grade_into_zero(limits, met):
    for term in TERMS:
        known = graded(term, VALUES, VALUES, limits, met).grade
        without = graded(term, VALUES, VALUES, limits | {Basis.LLN: np.nan, Basis.ULN: np.nan}, met)
        assert not ((without.grade == 0) & (known > 0)).any(), term.name
        assert not (without.grade > known).any() and (without.most >= known).all(), term.name


@settings(max_examples=15)
@given(limits, conditions)
def test_a_bound_is_settled_only_where_every_value_behind_it_has_that_grade(limits, met):
    for term in TERMS:
        exact = graded(term, VALUES, VALUES, limits, met).grade
        bound = graded(term, VALUES, np.full(len(VALUES), np.inf), limits, met)
        lowest, highest = (extreme.accumulate(exact[::-1])[::-1] for extreme in (np.minimum, np.maximum))
        assert ((bound.grade == lowest) & (lowest == highest) | bound.open).all(), term.name
        assert not (bound.grade > lowest).any() and (bound.most >= highest).all(), term.name


@settings(max_examples=5)
@given(limits)
def test_a_grade_is_open_or_assumes_symptoms_only_where_that_makes_a_difference(limits):
    for term in TERMS:
        plain, ill = (graded(term, VALUES, VALUES, limits, met) for met in (set(), {Condition.SYMPTOMATIC}))
        assert (ill.assumes_symptoms == (ill.grade > plain.grade)).all(), term.name
        between = graded(term, VALUES[:-1], VALUES[1:], limits, set())
        assert (between.open == (np.diff(plain.grade) != 0)).all(), term.name
        may_be_normal = np.minimum(plain.grade[:-1], plain.grade[1:]) == 0
        assert (np.isnan(between.grade) == between.open & may_be_normal).all(), term.name


@given(st.text(max_size=20), st.sampled_from(Direction))
def test_any_text_is_a_threshold_or_is_refused_in_words(text, direction):
    try:
        assert parse_threshold(text, direction).starts == parse_threshold(f" {text} ", direction).starts
    except ValueError as fault:
        assert text in str(fault)


@given(st.floats(0.01, 1000))
def test_a_conversion_there_and_back_changes_nothing(value):
    for analyte in KNOWN.values():
        for unit in analyte.units:
            first = next(iter(analyte.units))
            assert convert(convert(value, analyte, unit, first), analyte, first, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("spellings", "name"),
    [
        (["GI/L", "x10E9/L", "10*9/L", "10⁹/L", "THOU/uL", "10^3/µL", "K/uL", "× 10^3/mm3"], "10^9/L"),
        (["cells/uL", "1/uL", "/mm³", "10^6/L", "10^3/mL"], "/mm3"),
        (["umol/L", "μmol/l", "µMOL/L"], "µmol/L"),
        (["IU/L", "u/l"], "U/L"),
        (["C", "°C", "deg C", "Celsius"], "°C"),
        (["mU/L"], "mU/L"),
    ],
)
def test_spellings_of_a_unit(spellings, name):
    assert {unit_name(spelling) for spelling in spellings} == {name}
