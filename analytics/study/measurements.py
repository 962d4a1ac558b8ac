"""How laboratory results, vital signs and ECGs are read and graded."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from analytics.grading.analytes import analytes
from analytics.grading.scale import Scale, shipped_scale
from analytics.study.settings import Settings


def _named_scale(value: Any) -> Any:
    return {"name": shipped_scale(value).name, "extends": value} if isinstance(value, str) else value


NamedOrOwnScale = Annotated[Scale, BeforeValidator(_named_scale, json_schema_input_type=str | Scale)]


def _scale(default: str, choices: str) -> Any:
    return Field(
        default=default,
        validate_default=True,
        description=f"The grading scale: {choices}, or a table that holds the study's own.",
    )


class TimePoint(Settings):
    visit: str = Field(default="", description="The visit's name (VISIT), in any letter case.")
    time_point: str = Field(default="", description="The planned time point's name (--TPT).")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not self.visit and not self.time_point:
            raise ValueError("A baseline needs a visit, a time point or both.")
        return self


class SeriesSettings(Settings):
    """What all graded results have in common."""

    scale: NamedOrOwnScale
    baseline: tuple[TimePoint, ...] = Field(
        default=(),
        description="The time points that may be baseline, the preferred one first. "
        "By default, baseline is the last value at or before the first dose.",
    )
    baseline_by: tuple[Literal["position", "time_point"], ...] = Field(
        default=(), description="Gives each position or planned time point a baseline of its own."
    )


class LabSettings(SeriesSettings):
    scale: NamedOrOwnScale = _scale("ctcae-5", '"ctcae-5", "ctcae-6", "ctcae-5-hpn424"')
    correct_calcium: bool = Field(
        default=False, description="Grades calcium after correcting it for the albumin of the same day."
    )
    textbook_ranges: bool = Field(
        default=False, description="Uses a textbook range, labelled as such, where a record has none."
    )
    si_units: bool = Field(
        default=False,
        description="Summarises known tests in SI units, not in their most common one. Listings stay as collected.",
    )
    assume: tuple[Literal["symptomatic", "fasting", "on_anticoagulation"], ...] = Field(
        default=("symptomatic", "fasting"),
        description="The clinical conditions taken as met where a grade depends on one. "
        "A record's own fasting status (LBFAST) comes first.",
    )
    codes: dict[str, str] = Field(
        default={}, description='The study\'s own test codes as SDTM codes, such as { THROMB = "PLAT" }.'
    )

    @field_validator("codes")
    @classmethod
    def _codes_are_known(cls, codes: dict[str, str]) -> dict[str, str]:
        for code in codes.values():
            if code.upper() not in analytes("lb"):
                raise ValueError(f'"{code}" is not the code of a known laboratory test.')
        return {own.upper(): code.upper() for own, code in codes.items()}


class VitalSignSettings(SeriesSettings):
    scale: NamedOrOwnScale = _scale("vital-signs", '"vital-signs"')


class EcgSettings(SeriesSettings):
    scale: NamedOrOwnScale = _scale("qtcf", '"qtcf"')
    qtcf_exponent: float = Field(
        default=1 / 3, ge=0.3, le=0.35, description="The power of RR by which QT is divided: 1/3, or 0.33."
    )
    rr_from: Literal["rr", "heart_rate"] = Field(
        default="rr", description="Which corrects QT where a reading has both RR and heart rate."
    )
    average_over: Literal["time_point", "visit"] = Field(
        default="time_point",
        description="Whether the readings of a time point or of a visit's day are averaged.",
    )
    replicate_minutes: PositiveFloat = Field(
        default=10,
        description="Readings without a planned time point are replicates up to this long after the first.",
    )
    pr_limits: tuple[PositiveFloat, ...] = Field(
        default=(200, 220), description="Counts participants with a PR interval over each of these (ms)."
    )
    qrs_limits: tuple[PositiveFloat, ...] = Field(
        default=(110, 120), description="Counts participants with a QRS duration over each of these (ms)."
    )
    heart_rate_range: tuple[PositiveFloat, PositiveFloat] = Field(
        default=(50, 100), description="Counts participants with an ECG heart rate outside this range."
    )

    @field_validator("heart_rate_range")
    @classmethod
    def _range_ascends(cls, limits: tuple[float, float]) -> tuple[float, float]:
        if limits[0] >= limits[1]:
            raise ValueError("The bounds are reversed: write the lower one first.")
        return limits


class InjectionSiteSettings(SeriesSettings):
    scale: NamedOrOwnScale = _scale("injection-sites", '"injection-sites"')
    tests: tuple[str, ...] = Field(
        default=("LDIAM", "DIAMETER", "DIAM"),
        description="The codes (FATESTCD) of the measurement that is graded. The scale names the reaction (FAOBJ).",
    )


class LiverSettings(Settings):
    hys_law_days: int = Field(
        default=30,
        ge=0,
        description="How long after raised ALT or AST raised bilirubin makes a Hy's law case.",
    )
    monitor_at: dict[Literal["ALT", "AST", "ALP", "BILI"], PositiveFloat] = Field(
        default={"ALT": 3, "ALP": 2, "BILI": 2},
        description="The multiples of the upper limit of normal at which liver tests must be repeated.",
    )


class SummarySettings(Settings):
    unscheduled: tuple[str, ...] = Field(
        default=("UNSCH", "UNPLANNED"),
        description="Words that mark a visit or time point as unscheduled, which by-visit summaries leave out.",
    )
    repeated: tuple[str, ...] = Field(
        default=("REPEAT", "REPEATED", "RETEST"),
        description='Words that mark a visit as a repeat: "Day 7 repeat" is a second result of "Day 7".',
    )
    before_dose: tuple[str, ...] = Field(
        default=(),
        description="Further words that put a time point or visit before the dose, where times are missing.",
    )
    after_dose: tuple[str, ...] = Field(
        default=(), description='Further words that put it after the dose, such as "nach Gabe".'
    )
    repeats: Literal["first", "last"] = Field(
        default="first",
        description="Which of several results at a post-dose time point by-visit summaries use. "
        "Worst grades use them all.",
    )
    bounded_results: Literal["leave_out", "use_bound"] = Field(
        default="leave_out", description='Whether "<7" counts as 7 in baselines, changes and statistics.'
    )
    rounding: Literal["decimals", "significant"] = Field(
        default="decimals",
        description='"decimals": extremes as collected, means and quartiles one place more, SD two more, '
        'at most four. "significant": three significant figures.',
    )


class MeasurementKeys(Settings):
    labs: LabSettings = Field(default_factory=LabSettings, description="Laboratory results.")
    liver: LiverSettings = Field(default=LiverSettings(), description="Liver signals.")
    vitals: VitalSignSettings = Field(default_factory=VitalSignSettings, description="Vital signs.")
    ecg: EcgSettings = Field(default_factory=EcgSettings, description="ECGs.")
    injection_sites: InjectionSiteSettings = Field(
        default_factory=InjectionSiteSettings, description="Measured injection-site reactions."
    )
    measurements: SummarySettings = Field(
        default=SummarySettings(), description="By-visit summaries of labs, vital signs and ECGs."
    )

    @model_validator(mode="after")
    def _scales_fit_their_subjects(self) -> Self:
        """A scale meant for other tests would grade nothing, and so find nothing."""
        for key, domain in (("labs", "lb"), ("vitals", "vs"), ("ecg", "eg"), ("injection_sites", "fa")):
            name = getattr(self, key).scale.extends
            if name and not all(test in analytes(domain) for test, _ in shipped_scale(name).by_test):
                raise ValueError(f'The scale "{name}" is not one for [{key}].')
        return self
