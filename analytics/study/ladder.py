"""The dose levels and the cohorts dosed at them."""

import re
from collections import Counter
from itertools import pairwise
from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from analytics.refusal import Refusal
from analytics.study.settings import Settings
from analytics.wording import listed, number, quantity


class DoseLevel(Settings):
    id: str = Field(min_length=1, description="The level's short name, such as DL1.")
    dose: float = Field(ge=0, description="The dose; with step dosing, the target dose.")
    unit: str = Field(description="The unit of the dose, such as mg/kg.")
    steps: tuple[PositiveFloat, ...] = Field(
        default=(), description="The priming doses given before the target dose, in order."
    )
    arm: str = Field(default="", description="The escalation arm. Each arm escalates on its own.")
    start: bool = Field(
        default=False, description="Whether the arm starts here. By default it starts at its lowest level."
    )

    @property
    def amount(self) -> str:
        """`4 mg/kg`, or `100 / 300 ng/kg` with a priming dose."""
        return " / ".join([*map(number, self.steps), quantity(self.dose, self.unit)])

    @property
    def label(self) -> str:
        return f"{self.id} ({self.amount})"

    @model_validator(mode="after")
    def _steps_rise_to_the_dose(self) -> Self:
        if any(first > second for first, second in pairwise((*self.steps, self.dose))):
            raise ValueError(f"The priming doses of {self.id} must rise towards its dose.")
        return self


class Cohort(Settings):
    id: str = Field(min_length=1, description="The cohort as the data name it.")
    dose_level: str = Field(description="The dose level that the cohort receives.")
    size: int = Field(ge=1, description="The evaluable participants needed before escalating.")
    placebo: int | None = Field(default=None, ge=0, description="How many of them are planned for placebo.")
    backfill: bool = Field(
        default=False,
        description="Whether the cohort is added at a level already cleared. Its DLTs count at that level.",
    )

    @property
    def label(self) -> str:
        """`Cohort 2B`. An id that is a name already, such as `Placebo` or `High dose`, stands alone."""
        is_name = self.id.casefold().startswith("cohort") or re.search("[A-Za-z]{4}", self.id)
        return self.id if is_name else f"Cohort {self.id}"

    @model_validator(mode="after")
    def _someone_is_on_active_drug(self) -> Self:
        if self.placebo is not None and self.placebo >= self.size:
            raise ValueError(f"{self.label} must have fewer participants on placebo than its size.")
        return self


class LadderKeys(Settings):
    dose_levels: tuple[DoseLevel, ...] = Field(
        min_length=1, description="The dose levels, ascending within each arm."
    )
    cohorts: tuple[Cohort, ...] = Field(min_length=1, description="The cohorts, in their planned order.")

    @property
    def arms(self) -> tuple[str, ...]:
        """The escalation arms. A study without arms has one, whose name is empty."""
        return tuple(dict.fromkeys(level.arm for level in self.dose_levels))

    def levels_in(self, arm: str) -> tuple[DoseLevel, ...]:
        return tuple(level for level in self.dose_levels if level.arm == arm)

    def level(self, level_id: str) -> DoseLevel:
        for level in self.dose_levels:
            if level.id == level_id:
                return level
        known = listed(level.id for level in self.dose_levels)
        raise Refusal(f'The study has no dose level "{level_id}". It has {known}.')

    def cohort(self, cohort_id: str) -> Cohort:
        for cohort in self.cohorts:
            if cohort.id == cohort_id:
                return cohort
        raise Refusal(f'The study has no cohort "{cohort_id}". It has {listed(c.id for c in self.cohorts)}.')

    @model_validator(mode="after")
    def _ids_are_unique_and_known(self) -> Self:
        levels = [level.id for level in self.dose_levels]
        for noun, ids in (("dose level", levels), ("cohort", [cohort.id for cohort in self.cohorts])):
            repeated, times = Counter(ids).most_common(1)[0]
            if times > 1:
                raise ValueError(f'The {noun} "{repeated}" is listed more than once.')
        for cohort in self.cohorts:
            if cohort.dose_level not in levels:
                raise ValueError(
                    f'{cohort.label} has the unknown dose level "{cohort.dose_level}". '
                    f"The study has {listed(levels)}."
                )
        return self

    @model_validator(mode="after")
    def _each_arm_ascends(self) -> Self:
        if "" in self.arms and len(self.arms) > 1:
            raise ValueError("Either every dose level names its arm, or none does.")
        for levels in map(self.levels_in, self.arms):
            if sum(level.start for level in levels) > 1:
                raise ValueError("Only one dose level of an arm can be its start.")
            for lower, higher in pairwise(levels):
                _check_order(lower, higher)
        return self


def _check_order(lower: DoseLevel, higher: DoseLevel) -> None:
    if lower.unit != higher.unit:
        raise ValueError(f"The dose levels {lower.label} and {higher.label} must have the same unit.")
    # Equal doses are allowed: levels can differ in schedule or formulation alone.
    if higher.dose < lower.dose:
        raise ValueError(f"Dose levels must be ascending, but {higher.label} follows {lower.label}.")
