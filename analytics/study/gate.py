"""Sentinels, DLTs, stopping rules and readiness."""

from analytics.study.settings import Settings


class SentinelSettings(Settings):
    size: int = 2
    hours: float = 48
    requires: tuple[str, ...] = ()
    from_hour: float | None = None


class DltSettings(Settings):
    window_days: int = 28


class GateKeys(Settings):
    sentinel: SentinelSettings | None = None
    dlt: DltSettings = DltSettings()
