"""How adverse events and dosing records are read."""

from typing import Literal

from pydantic import Field

from analytics.study.settings import Settings


class AdverseEventSettings(Settings):
    window_days: int | None = None
    related: tuple[str, ...] | None = None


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
