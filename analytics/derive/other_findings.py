"""The findings that have no section of their own."""

import pandas as pd

from analytics.derive.domains import is_findings
from analytics.derive.measured import CORE
from analytics.derive.observations import observations
from analytics.study_data import StudyData, derived

_PHARMACOLOGY = ("pc", "pp", "is")


def other_domains(data: StudyData) -> list[str]:
    return sorted(
        name for name in data.domains if name not in (*CORE, *_PHARMACOLOGY) and is_findings(data, name)
    )


@derived
def other_observations(data: StudyData) -> pd.DataFrame:
    """The `observations` of all `other_domains`: sponsors differ on where a scale such as ECOG belongs."""
    return pd.concat([observations(data, name) for name in other_domains(data) or ["fa"]], ignore_index=True)
