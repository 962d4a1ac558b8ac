"""How laboratory results, vital signs and ECGs are read and graded."""

from analytics.study.settings import Settings


class LabSettings(Settings):
    scale: str = "ctcae-5"
    correct_calcium: bool = False


class MeasurementKeys(Settings):
    labs: LabSettings = LabSettings()
