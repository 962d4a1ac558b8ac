"""The participants' disease and state before the first dose."""

import pandas as pd

from analytics.dates import DAYS_PER_MONTH, periods
from analytics.derive.observations import observations
from analytics.derive.occurrences import occurrences
from analytics.derive.other_findings import other_observations
from analytics.derive.participants import with_participant
from analytics.safety.scales import is_ecog
from analytics.study_data import StudyData, derived

_DISEASE_UNDER_STUDY = "(?:PRIMARY|INITIAL|CANCER) DIAGNOSIS|^DIAGNOSIS$|DISEASE UNDER STUDY|CANCER HISTORY"


@derived
def diagnoses(data: StudyData) -> pd.DataFrame:
    """The `occurrences` of MH that name the disease under study, with the MONTHS from then to the first dose."""
    history = occurrences(data, "mh")
    history = history[history.CAT.str.contains(_DISEASE_UNDER_STUDY, case=False)]
    history = with_participant(data, history, "TRTSDT")
    return history.assign(MONTHS=(history.TRTSDT - periods(history.STDTC).EARLIEST).dt.days / DAYS_PER_MONTH)


@derived
def baseline_results(data: StudyData) -> pd.DataFrame:
    """Performance status, everything in SC whenever it was collected, and the tests that the study names."""
    others = other_observations(data)
    asked = [
        observations(data, domain.lower(), tuple(code.upper() for code in codes))
        for domain, codes in data.study.participants.baseline_tests.items()
        if codes
    ]
    results = pd.concat([others[is_ecog(others) | (others.DOMAIN == "sc")], *asked], ignore_index=True)
    results = results[results.ABLFL | (results.DOMAIN == "sc")]
    return results.drop_duplicates(["USUBJID", "PARAM"], keep="last")
