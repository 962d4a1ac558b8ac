"""How much of a blinded cohort's PK may speak. It is settled from open data alone, so it shows no allocation."""

from dataclasses import dataclass
from datetime import timedelta

import pandas as pd

from analytics.dates import end_of_day
from analytics.derive.participants import dosed
from analytics.study.definition import Study
from analytics.study.ladder import Cohort
from analytics.study_data import StudyData, derived


@dataclass(frozen=True)
class Part:
    """One cohort's samples, up to so many hours after each participant's first dose."""

    cohort: str
    hours: float


def most_placebos(study: Study, cohort: Cohort) -> int:
    """Where the study file does not say, as many as would still leave enough profiles."""
    return max(cohort.size - study.pk.least_profiles, 0) if cohort.placebo is None else cohort.placebo


def least_dosed(study: Study, cohort: Cohort) -> int:
    """With so many there are enough profiles whoever had placebo, so having enough tells nothing."""
    sentinels = study.sentinel.size if study.sentinel else 0
    return max(study.pk.least_profiles + most_placebos(study, cohort), sentinels + 1)


def dosed_in(data: StudyData, cohort_id: str) -> tuple[str, ...]:
    everyone = dosed(data)
    return tuple(everyone.USUBJID[cohort_id == everyone.COHORT])


def too_few_to_clear(data: StudyData, cohort_id: str) -> bool:
    """Among a few, "nothing is missing" could only be said of those on placebo."""
    study, cohort = data.study, data.study.cohort(cohort_id)
    return study.blinded and len(dosed_in(data, cohort_id)) < min(cohort.size, least_dosed(study, cohort))


@derived
def common_part(data: StudyData, cohort_id: str) -> Part:
    """Up to the time that all who are still in the study have reached, and at least `least_dosed`.

    Otherwise a figure that moved when only one participant was seen would show that they are on the drug.
    """
    everyone = dosed(data)
    own = everyone[cohort_id == everyone.COHORT]
    until = end_of_day(own.EOSDT).fillna(pd.Timestamp(data.cutoff)).clip(upper=pd.Timestamp(data.cutoff))
    hours = ((until - own.TRTSDTM.fillna(own.TRTSDT)) / timedelta(hours=1)).fillna(0)
    enough = hours.nlargest(least_dosed(data.study, data.study.cohort(cohort_id)))
    return Part(cohort_id, float(min([*enough, *hours[own.EOSDT.isna()]], default=0)))
