"""The dose levels and the cohorts dosed at them."""

from pydantic import Field

from analytics.refusal import Refusal
from analytics.study.settings import Settings
from analytics.wording import listed, quantity


class DoseLevel(Settings):
    id: str = Field(min_length=1)
    dose: float = Field(ge=0)
    unit: str

    @property
    def label(self) -> str:
        return f"{self.id} ({quantity(self.dose, self.unit)})"


class Cohort(Settings):
    id: str = Field(min_length=1)
    dose_level: str
    size: int = Field(ge=1)
    placebo: int | None = Field(default=None, ge=0)

    @property
    def label(self) -> str:
        return self.id if self.id.casefold().startswith("cohort") else f"Cohort {self.id}"


class LadderKeys(Settings):
    dose_levels: tuple[DoseLevel, ...] = Field(min_length=1)
    cohorts: tuple[Cohort, ...] = Field(min_length=1)

    def level(self, level_id: str) -> DoseLevel:
        return next(level for level in self.dose_levels if level.id == level_id)

    def cohort(self, cohort_id: str) -> Cohort:
        for cohort in self.cohorts:
            if cohort.id == cohort_id:
                return cohort
        raise Refusal(f'The study has no cohort "{cohort_id}". It has {listed(c.id for c in self.cohorts)}.')
