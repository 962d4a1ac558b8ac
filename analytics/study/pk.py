"""Pharmacokinetics: the analysis plan's rules, and the exposure limits."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from analytics.pk.units import concentration_size, without_hours
from analytics.study.gate import GateKeys, Limit
from analytics.study.rules import Text, check_unique
from analytics.study.settings import Settings
from analytics.wording import listed

Route = Literal["bolus", "infusion", "extravascular"]
Trapezoids = Literal["linear_up_log_down", "linear", "log_after_tmax"]


class PartialArea(Settings):
    start: float = Field(default=0, ge=0, description="Hours after the dose at which the area starts.")
    end: PositiveFloat = Field(description="Hours after the dose at which it ends.")

    @property
    def code(self) -> str:
        return f"AUC{self.start:g}_{self.end:g}"

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end <= self.start:
            raise ValueError("A partial area must end after it starts.")
        return self


class ExposureLimit(Limit):
    scope: Literal["cohort", "dose_level", "study"] = Field(
        default="dose_level", description="How far the limit reaches once one participant exceeds it."
    )
    action: Literal["pause", "stop"] = Field(
        default="stop", description="A pause holds until a signed decision lifts it. A stop bars doses."
    )
    parameter: Text = Field(description="CMAX, AUCLST, AUCIFO, AUCTAU, or a partial area such as AUC0_24.")
    above: PositiveFloat = Field(description="The limit is met when any participant's value is above this.")
    unit: Text = Field(description="Such as ng/mL for Cmax, or h*ng/mL for an area.")
    analyte: str = Field(
        default="", description="The PCTESTCD that it is about; by default the main analyte."
    )

    @model_validator(mode="after")
    def _unit_suits_the_parameter(self) -> Self:
        is_area = self.parameter != "CMAX"
        concentration = without_hours(self.unit) if is_area else self.unit
        if not concentration or concentration_size(concentration) is None:
            example = "h*ng/mL" if is_area else "ng/mL"
            raise ValueError(f'"{self.unit}" is not a unit of {self.parameter}. Write one like {example}.')
        return self


class PkFlags(Settings):
    extrapolated_percent: float = Field(
        default=30, gt=0, le=100, description="An area is flagged if more than this is extrapolated."
    )
    half_lives: float = Field(
        default=1.5, ge=0, description="A terminal slope is flagged if it spans fewer half-lives than this."
    )
    adjusted_r2: float = Field(
        default=0.8,
        ge=0,
        le=1,
        description="A terminal slope is flagged below this adjusted R²; 0 for never.",
    )
    exclude: bool = Field(default=True, description="Whether flagged values are left out of summaries.")


class PkSummaries(Settings):
    least_values: int = Field(default=3, ge=1, description="A summary needs this many measurable values.")
    blq: Literal["zero", "left_out", "half_lloq"] = Field(
        default="zero", description="How a value below quantification after a dose enters a mean."
    )
    least_share: float = Field(
        default=0, ge=0, le=1, description="A mean needs this share of a time point's samples to be usable."
    )
    window_percent: PositiveFloat | None = Field(
        default=None, description="A sample further than this from its nominal time is left out of means."
    )
    significant_digits: int = Field(default=4, ge=2, le=8, description="Of concentrations and parameters.")
    time_unit: Literal["h", "day"] = Field(
        default="h", description="On pages and in reports; adpp keeps hours."
    )


class PkSettings(Settings):
    analytes: tuple[Text, ...] = Field(
        default=(),
        description="The PCTESTCD of each drug or metabolite, the main one first. By default all but VCN.",
    )
    specimen: str = Field(
        default="", description="The PCSPEC to analyse; by default plasma, serum and blood."
    )
    route: Route | None = Field(default=None, description="By default from EXROUTE and the dose's duration.")
    infusion_hours: PositiveFloat | None = Field(
        default=None, description="The planned length of an infusion, for doses without an end time."
    )
    interval_hours: PositiveFloat | None = Field(
        default=None,
        description="The dosing interval; by default each participant's usual time between doses.",
    )
    times: Literal["actual", "nominal"] = Field(
        default="actual",
        description="The sampling times to use. Where one kind is absent, the other stands in.",
    )
    hours_column: Literal["PCTPT", "PCTPTNUM"] | None = Field(
        default=None,
        description="Where a bare number is the planned hours since the dose. By default it only counts time points.",
    )
    predose: Literal["as_measured", "zero"] = Field(
        default="as_measured", description="The concentration at time 0 of the first dose."
    )
    blq: Literal["zero_then_left_out", "zero", "half_lloq"] = Field(
        default="zero_then_left_out",
        description="Values below quantification: zero until the first measurable one and left out after it, "
        "always zero, or half the limit after the dose.",
    )
    lloq: PositiveFloat | None = Field(
        default=None, description="The limit of quantification of a result below it, where PC gives none."
    )
    ends_after_blq: int = Field(
        default=2, ge=0, description="A profile ends at this many left-out values in a row; 0 for never."
    )
    missing_samples: Literal["left_out", "from_slope"] = Field(
        default="left_out", description="In partial areas, a sample without a result after the peak."
    )
    trapezoids: Trapezoids = Field(default="linear_up_log_down", description="How areas are summed.")
    area_points: int = Field(
        default=3, ge=2, description="An area needs this many measurable concentrations."
    )
    area_needs_decline: bool = Field(
        default=False, description="Whether those must be consecutive, with one of them after Cmax."
    )
    cmax_needs_peak: bool = Field(
        default=False, description="Whether a profile that is still rising has no Cmax and no tmax."
    )
    slope: Literal["best_fit", "all_after_tmax"] = Field(
        default="best_fit", description="Which points give the terminal slope."
    )
    slope_points: int = Field(default=3, ge=2, description="The fewest points of a terminal slope.")
    partial_areas: tuple[PartialArea, ...] = Field(default=(), description="Areas between fixed times.")
    flags: PkFlags = Field(default=PkFlags(), description="When a parameter is not reliable.")
    summaries: PkSummaries = Field(default=PkSummaries(), description="Summaries and their rounding.")
    limits: tuple[ExposureLimit, ...] = Field(
        default=(), description="Exposure limits. Each is a stopping rule."
    )
    required: bool | None = Field(
        default=None,
        description="Whether a decision waits for PK; by default, if there is an exposure limit.",
    )
    least_profiles: int = Field(
        default=3, ge=3, description="A summary is released to blinded readers only with this many profiles."
    )
    prediction_level: float = Field(
        default=0.9, ge=0.5, lt=1, description="The coverage of the next dose's prediction interval."
    )

    @property
    def is_required(self) -> bool:
        return bool(self.limits) if self.required is None else self.required

    @model_validator(mode="after")
    def _limits_name_parameters(self) -> Self:
        areas = [area.code for area in self.partial_areas]
        check_unique("partial area", areas)
        known = ["CMAX", "AUCLST", "AUCIFO", "AUCTAU", *areas]
        for limit in self.limits:
            if limit.parameter not in known:
                raise ValueError(f'The limit "{limit.name}" must be on {listed(known, "or")}.')
            if limit.analyte and self.analytes and limit.analyte not in self.analytes:
                raise ValueError(
                    f'The limit "{limit.name}" is on "{limit.analyte}", which is not in analytes.'
                )
        return self


class PkKeys(GateKeys):
    pk: PkSettings = Field(default=PkSettings(), description="Pharmacokinetics and exposure limits.")

    @model_validator(mode="after")
    def _limits_have_names_of_their_own(self) -> Self:
        check_unique("stopping rule", [rule.name for rule in (*self.stopping_rules, *self.pk.limits)])
        return self
