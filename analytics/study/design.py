"""The dose-finding design: which method, with which parameters."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from analytics.designs.parameters import Parameters
from analytics.designs.registry import DESIGNS, design_from
from analytics.study.ladder import LadderKeys
from analytics.wording import listed


class DesignSettings(Parameters):
    method: str = Field(
        default="committee",
        description="The design that advises on the next dose.",
        json_schema_extra={"enum": [*DESIGNS]},
    )

    @field_validator("method")
    @classmethod
    def _is_known(cls, method: str) -> str:
        if method not in DESIGNS:
            raise ValueError(f'There is no design "{method}". Choose {listed(DESIGNS, "or")}.')
        return method

    @model_validator(mode="after")
    def _parameters_suit_the_method(self) -> Self:
        design = DESIGNS[self.method]
        # A target is harmless anywhere: a second opinion uses it.
        unread = self.model_dump(exclude_defaults=True).keys() - {"method", "target", *design.reads}
        if unread:
            raise ValueError(f"The {self.method} design does not use {listed(sorted(unread), 'or')}.")
        if "target" in design.reads and self.target is None:
            raise ValueError(f"The {self.method} design needs a target DLT rate, such as 0.3.")
        return self


class DesignKeys(LadderKeys):
    design: DesignSettings = Field(default=DesignSettings(), description="The dose-finding design.")

    @model_validator(mode="after")
    def _design_suits_the_ladder(self) -> Self:
        design = design_from(self.design)
        for arm in self.arms:
            design.check_levels(self.levels_in(arm))
        unstated = [cohort.id for cohort in self.cohorts if cohort.placebo is None]
        # `blinded` comes from another of the study's base classes.
        if unstated and design.uses_rates and getattr(self, "blinded", False):
            raise ValueError(
                f"In a blinded study the {self.design.method} design needs each cohort's planned placebo "
                f"count. It is missing for {listed(unstated)}."
            )
        return self
