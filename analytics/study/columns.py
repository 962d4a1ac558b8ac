"""Ways to split a summary into columns, beyond cohorts and dose levels."""

from typing import Self

from pydantic import Field, model_validator

from analytics.study.ladder import LadderKeys
from analytics.study.settings import Settings


class CohortGroup(Settings):
    name: str = Field(min_length=1, description="The heading of the group's column.")
    cohorts: tuple[str, ...] = Field(min_length=1, description="The cohorts that the column pools.")


class Subgroup(Settings):
    name: str = Field(min_length=1, description="What the subgroups differ in, such as Race.")
    column: str = Field(description="The DM column or SUPPDM qualifier that says so.")


class ColumnKeys(LadderKeys):
    cohort_groups: tuple[CohortGroup, ...] = Field(
        default=(), description="Named groups of cohorts that summaries can show as columns."
    )
    subgroups: tuple[Subgroup, ...] = Field(
        default=(Subgroup(name="Sex", column="SEX"),),
        description="Characteristics by which summaries can be split.",
    )

    @model_validator(mode="after")
    def _grouped_cohorts_are_known(self) -> Self:
        known = {cohort.id for cohort in self.cohorts}
        for group in self.cohort_groups:
            for cohort in group.cohorts:
                if cohort not in known:
                    raise ValueError(f'The group "{group.name}" names the unknown cohort "{cohort}".')
        return self
