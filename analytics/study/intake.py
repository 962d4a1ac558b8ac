"""Which files belong to the study, and what a blinded reader may load from them."""

from analytics.study.settings import Settings


class IntakeKeys(Settings):
    blinded: bool
    cohort_column: str
    timezone: str = "UTC"
