"""A grading scale. The shipped scales and a study's own have the same form and pass the same checks."""

import tomllib
from enum import StrEnum
from functools import cache, cached_property
from importlib.resources import files
from itertools import combinations
from typing import Self

from pydantic import Field, model_validator

from analytics.grading.thresholds import Direction, Threshold, parse_threshold
from analytics.study.settings import Settings
from analytics.wording import listed

# The grades that every scale shares with CTCAE.
MODERATE_GRADE, SEVERE_GRADE = 2, 3

_SHIPPED = files("analytics.grading") / "scales"
_NO_SUCH_GRADE = ("", "-")


class Condition(StrEnum):
    BASELINE_HIGH = "baseline_high"
    BASELINE_NOT_HIGH = "baseline_not_high"
    BASELINE_LOW = "baseline_low"
    ABOVE_BASELINE = "above_baseline"
    BELOW_LLN = "below_lln"
    FEMALE = "female"
    MALE = "male"
    FASTING = "fasting"
    SYMPTOMATIC = "symptomatic"
    ON_ANTICOAGULATION = "on_anticoagulation"


class Criteria(Settings):
    grades: tuple[str, ...] = Field(
        min_length=1,
        max_length=4,
        description='Where grades 1 to 4 start: "> 130", "101 to 115", ">= 3 x ULN", "< LLN", '
        '"> baseline + 30", or "-" for a grade that no number gives.',
    )
    unit: str = Field(default="", description="The unit of the thresholds. Without one, any unit fits.")
    when: Condition | None = Field(default=None, description="What must hold for these thresholds to apply.")

    def thresholds(self, direction: Direction) -> dict[int, Threshold]:
        return {
            grade: parse_threshold(text, direction)
            for grade, text in enumerate(self.grades, 1)
            if text.strip() not in _NO_SUCH_GRADE
        }


class Term(Settings):
    name: str = Field(min_length=1, description="What the abnormality is called, such as Anemia.")
    tests: tuple[str, ...] = Field(min_length=1, description="The codes of the tests that it grades.")
    direction: Direction = Field(description="Whether it grades low or high values.")
    criteria: tuple[Criteria, ...] = Field(
        min_length=1, description="Sets of thresholds. A result takes the highest grade that it reaches."
    )

    @model_validator(mode="after")
    def _grades_follow_each_other(self) -> Self:
        for criteria in self.criteria:
            try:
                _check_order(criteria, self.direction)
            except ValueError as fault:
                raise ValueError(f"{self.name}: {fault}") from None
        return self


class Scale(Settings):
    name: str = Field(min_length=1, description="How footnotes name the scale.")
    extends: str | None = Field(
        default=None, description="A shipped scale that grades each test and direction this one does not."
    )
    omit: tuple[str, ...] = Field(default=(), description="Terms of the extended scale to leave out.")
    terms: tuple[Term, ...] = Field(default=(), description="The abnormalities that are graded.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        inherited = {term.name for term in self._inherited().values()}
        if unknown := [f'"{name}"' for name in self.omit if name not in inherited]:
            raise ValueError(f"The scale omits {listed(unknown)}, which it does not inherit.")
        graded = [(test.upper(), term.direction) for term in self.terms for test in term.tests]
        for test, direction in graded:
            if graded.count((test, direction)) > 1:
                raise ValueError(f"Two terms of the scale grade {direction} values of {test}.")
        if not self.by_test:
            raise ValueError("The scale has no terms.")
        return self

    @cached_property
    def by_test(self) -> dict[tuple[str, Direction], Term]:
        """The term, its own or inherited, for each test code and direction."""
        kept = {key: term for key, term in self._inherited().items() if term.name not in self.omit}
        return kept | {(test.upper(), term.direction): term for term in self.terms for test in term.tests}

    def _inherited(self) -> dict[tuple[str, Direction], Term]:
        return {} if self.extends is None else shipped_scale(self.extends).by_test


def shipped_scales() -> list[str]:
    return sorted(
        file.name.removesuffix(".toml") for file in _SHIPPED.iterdir() if file.name.endswith(".toml")
    )


@cache
def shipped_scale(name: str) -> Scale:
    if name not in shipped_scales():
        raise ValueError(f'There is no scale "{name}". The shipped scales are {listed(shipped_scales())}.')
    return Scale.model_validate(tomllib.loads((_SHIPPED / f"{name}.toml").read_text(encoding="utf-8")))


def _check_order(criteria: Criteria, direction: Direction) -> None:
    thresholds = criteria.thresholds(direction)
    if not thresholds:
        raise ValueError("A set of criteria has no threshold.")
    away = 1 if direction is Direction.HIGH else -1
    for (grade, milder), (next_grade, graver) in combinations(thresholds.items(), 2):
        if milder.kind != graver.kind:
            continue
        pair = (
            f'Grade {grade} ("{criteria.grades[grade - 1]}") and '
            f'grade {next_grade} ("{criteria.grades[next_grade - 1]}")'
        )
        if away * graver.starts < away * milder.starts:
            raise ValueError(f"{pair} are reversed: a higher grade must lie further from normal.")
        reach = milder.starts if milder.ends is None else milder.ends
        shares_edge = graver.starts == reach and (graver.inclusive or not milder.inclusive)
        if away * graver.starts < away * reach or shares_edge:
            raise ValueError(f"{pair} overlap.")
