"""How adverse events and dosing records are read."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analytics.study.settings import Settings
from analytics.wording import listed


class AdverseEventSettings(Settings):
    window_days: int | None = Field(
        default=None,
        ge=0,
        description="An event is treatment-emergent up to this many days after the last dose. "
        "There is no limit if absent.",
    )
    late_related: bool = Field(
        default=False, description="Whether a related event is treatment-emergent even after the window."
    )
    related: tuple[str, ...] = Field(
        default=("POSSIBLE", "PROBABLE", "RELATED"),
        min_length=1,
        description="The answers on causality (AEREL) that count as related. So do their other spellings, "
        "any stronger answer, and an answer that is missing or not understood.",
    )
    unrelated: tuple[str, ...] = Field(
        default=(), description="The study's own codes for an unrelated event, beside the usual words."
    )
    partial_dates: Literal["earliest", "nearest", "as-collected"] = Field(
        default="earliest",
        description="How a partial onset is completed. earliest: the first dosing day in its month or year, "
        "else the first day. nearest: the day closest to the first dose. as-collected: not at all.",
    )
    untimed_onset: Literal["after-dose", "noon"] = Field(
        default="after-dose",
        description="Whether an onset without a time counts as after that day's dose, or as 12:00.",
    )
    undated_onset: Literal["emergent", "if-confirmed"] = Field(
        default="emergent",
        description="Whether an event without any onset date is treatment-emergent, or only if the site "
        "confirms it (AETRTEM).",
    )
    common_percent: float = Field(
        default=10, ge=0, lt=100, description="A term is common above this percentage of participants."
    )

    @model_validator(mode="after")
    def _no_answer_is_both(self) -> Self:
        both = {word.upper() for word in self.related} & {word.upper() for word in self.unrelated}
        if both:
            raise ValueError(f"{listed(sorted(both))} cannot be both related and unrelated.")
        return self


class ExposureSettings(Settings):
    background: tuple[str, ...] = Field(
        default=("BACKGROUND", "CONDITIONING", "LYMPHODEPLET", "PREMEDICATION"),
        description="Words that mark a dosing record as background treatment, which never sets the first "
        "dose. They are looked for in its category (EXCAT) and, unless the study is blinded, its treatment.",
    )


class EventKeys(Settings):
    first_day: Literal[0, 1] = Field(
        default=1, description="The study day of the first dose. With 1, the day before it is day -1."
    )
    adverse_events: AdverseEventSettings = AdverseEventSettings()
    exposure: ExposureSettings = ExposureSettings()
