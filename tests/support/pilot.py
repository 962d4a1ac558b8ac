"""The CDISC pilot study, read through the real import. Shared between tests: never alter it."""

from datetime import UTC, datetime
from functools import cache

from analytics.study_data import StudyData
from data.intake.transfer import read_transfer
from data.study_file import read_study
from tests.support.reference import reference_path


def pilot_study():
    path = reference_path("pilot", "study.toml")
    return read_study(path.read_bytes(), path.name).study


@cache
def pilot_transfer():
    now = datetime(2026, 1, 1, tzinfo=UTC)
    return read_transfer([reference_path("pilot", "sdtm")], pilot_study(), cutoff=None, now=now)


@cache
def pilot_data():
    transfer = pilot_transfer()
    return StudyData(pilot_study(), transfer.cutoff, transfer.open, blinded=False)
