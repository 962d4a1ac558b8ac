"""Who is in which analysis set, what describes them at baseline, and when their visits are due."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, model_validator

from analytics.study.settings import Settings

Planned = Literal[
    "protocol deviations",
    "prior therapy",
    "physical examinations",
    "ECOG",
    "LVEF",
    "injection sites",
    "urine volumes",
    "C-SSRS",
    "HADS",
    "tumour responses",
]


class VisitWindow(Settings):
    visit: str = Field(default="", description="The visit's name (VISIT), in any letter case.")
    day: int | None = Field(default=None, description="The study day on which the visit is due.")
    days: NonNegativeInt = Field(default=0, description="How many days early or late it may be.")
    days_early: NonNegativeInt | None = Field(
        default=None, description="How many days early it may be, if that differs from `days`."
    )
    time_point: str = Field(default="", description="The planned time point's name (--TPT).")
    minutes: float | None = Field(
        default=None, description="When the time point is due, from the start of a dose; negative before it."
    )
    tolerance_minutes: NonNegativeFloat = Field(
        default=0, description="How many minutes early or late it may be."
    )

    @model_validator(mode="after")
    def _is_a_visit_or_a_time_point(self) -> Self:
        by_day = self.visit and self.day is not None and self.minutes is None and not self.tolerance_minutes
        by_clock = self.time_point and self.minutes is not None and self.day is None
        if not (by_day or (by_clock and not self.days and self.days_early is None)):
            raise ValueError(
                "A window needs either a visit with its day (and days), "
                "or a time point with its minutes (and tolerance_minutes)."
            )
        return self


class ParticipantSettings(Settings):
    age_group_at: int = Field(default=65, gt=0, description="The age that divides the two age groups.")
    baseline_tests: dict[str, tuple[str, ...]] = Field(
        default={}, description='Tests to show among the baseline characteristics, such as { lb = ["PSA"] }.'
    )
    per_protocol_day: int | None = Field(
        default=None, description="The study day up to which a per-protocol participant must have results."
    )
    prior_therapy: tuple[str, ...] = Field(
        default=("PRIOR THERAP", "SYSTEMIC THERAP", "CHEMOTHERAP", "RADIOTHERAP", "RADIATION", "CANCER"),
        min_length=1,
        description="Words in a medication's or procedure's category that mark it as therapy for the "
        "disease. It is prior therapy if it began before the first dose.",
    )
    medication_footnote: str = Field(
        default="", description="Stands under every table of medication, to name the drug dictionary."
    )


class PopulationKeys(Settings):
    participants: ParticipantSettings = Field(
        default=ParticipantSettings(), description="Analysis sets and baseline characteristics."
    )
    visit_windows: tuple[VisitWindow, ...] = Field(
        default=(), description="When visits and time points are due. Assessments outside are listed."
    )
    planned: tuple[Planned, ...] = Field(
        default=(),
        description="Further data that the protocol collects. Their outputs appear once the data do; those "
        'listed here show as "not assessed" until then.',
    )
