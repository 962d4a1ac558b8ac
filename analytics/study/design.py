"""The dose-finding design."""

from analytics.study.ladder import LadderKeys
from analytics.study.settings import Settings


class DesignSettings(Settings):
    method: str = "committee"
    target: float | None = None


class DesignKeys(LadderKeys):
    design: DesignSettings = DesignSettings()
