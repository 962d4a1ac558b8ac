"""How adverse events and dosing records are read."""

from analytics.study.settings import Settings


class AdverseEventSettings(Settings):
    window_days: int | None = None
    related: tuple[str, ...] | None = None


class EventKeys(Settings):
    adverse_events: AdverseEventSettings = AdverseEventSettings()
