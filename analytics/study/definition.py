"""A whole study file. Each subject contributes its keys, and their checks, through one base class."""

from typing import Literal

from pydantic import Field

from analytics.study.columns import ColumnKeys
from analytics.study.committee import CommitteeKeys
from analytics.study.design import DesignKeys
from analytics.study.effects import EffectKeys
from analytics.study.events import EventKeys
from analytics.study.intake import IntakeKeys
from analytics.study.measurements import MeasurementKeys
from analytics.study.pk import PkKeys


class Study(
    IntakeKeys, DesignKeys, EventKeys, MeasurementKeys, PkKeys, ColumnKeys, EffectKeys, CommitteeKeys
):
    format: Literal[1] = Field(description="The version of the study file's format.")
    id: str = Field(
        min_length=1, max_length=80, description="The study's id, as STUDYID in the data gives it."
    )
    title: str = Field(default="", description="The title shown on pages and snapshots.")
    simulated: bool = Field(
        default=False, description="Whether pages and snapshots label the data as simulated."
    )
