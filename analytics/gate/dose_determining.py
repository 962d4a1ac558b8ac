"""The one analysis set that depends on the committee's verdicts."""

import pandas as pd

from analytics.derive.analysis_sets import analysis_sets
from analytics.derive.participants import participants
from analytics.gate.record import CommitteeRecord
from analytics.gate.windows import windows
from analytics.study_data import StudyData

DOSE_DETERMINING = "Dose-determining"


def all_analysis_sets(data: StudyData, record: CommitteeRecord) -> pd.DataFrame:
    """The `analysis_sets` and, if this cut has events to decide it, the set of those evaluable for DLTs."""
    sets = analysis_sets(data)
    if not data.has("ae"):
        return sets
    reasons = {
        each.participant: "" if each.evaluable else each.standing.value for each in windows(data, record)
    }
    everyone = participants(data)[["KEY", "USUBJID", "COHORT"]]
    followed = everyone.assign(SET=DOSE_DETERMINING, REASON=everyone.USUBJID.map(reasons).astype("str"))
    return pd.concat([sets, followed.dropna(subset="REASON")], ignore_index=True)
