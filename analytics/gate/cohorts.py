"""Who was dosed in which cohort, and when."""

from dataclasses import dataclass
from datetime import date, datetime, time

import pandas as pd

from analytics.dates import hours_later, periods
from analytics.derive.doses import doses
from analytics.derive.participants import dosed
from analytics.study.definition import Study
from analytics.study.ladder import Cohort, DoseLevel
from analytics.study_data import StudyData, derived

_PLACEBO = r"(?:matching )?(?:placebo|vehicle|(?:normal )?saline)"


@dataclass(frozen=True)
class FirstDose:
    """Given between `earliest` and `latest`: one moment if timed, else a day or what a partial date leaves open.

    Both are None without a date.
    """

    participant: str
    earliest: datetime | None
    latest: datetime | None

    @property
    def timed(self) -> bool:
        return self.earliest is not None and self.earliest == self.latest


@derived
def first_doses(data: StudyData) -> dict[str, tuple[FirstDose, ...]]:
    """For every cohort of the study, in the order dosed."""
    cohorts: dict[str, list[FirstDose]] = {cohort.id: [] for cohort in data.study.cohorts}
    people, given = dosed(data), doses(data)
    days = periods(given.EXSTDTC).LATEST.clip(upper=data.cutoff).dt.normalize()
    surely_by = days.groupby(given.USUBJID).min().to_dict()
    for who, cohort, day, moment in zip(
        people.USUBJID, people.COHORT, people.TRTSDT, people.TRTSDTM, strict=True
    ):
        if pd.isna(day):
            dose = FirstDose(who, None, None)
        elif pd.isna(moment):
            dose = FirstDose(
                who, day.to_pydatetime(), datetime.combine(surely_by[who].date(), time(23, 59, 59))
            )
        else:
            dose = FirstDose(who, moment.to_pydatetime(), moment.to_pydatetime())
        cohorts[data.study.cohort(cohort).id].append(dose)
    return {cohort: tuple(sorted(own, key=_order)) for cohort, own in cohorts.items()}


def _order(dose: FirstDose) -> tuple[datetime, str]:
    return dose.earliest or datetime.min, dose.participant


@derived
def cohort_of(data: StudyData) -> dict[str, str]:
    """Each dosed participant's cohort."""
    return {dose.participant: cohort for cohort, own in first_doses(data).items() for dose in own}


@derived
def first_days(data: StudyData) -> dict[str, date | None]:
    """A partial date is read as its last day, so that no window closes early."""
    first = (dose for cohort in first_doses(data).values() for dose in cohort)
    return {dose.participant: dose.latest.date() if dose.latest else None for dose in first}


@derived
def without_drug(data: StudyData) -> dict[str, bool]:
    """In an open-label study, those given only placebo or doses of 0, and whether that was as planned."""
    if data.study.blinded:
        return {}
    given = doses(data)
    is_placebo = given.EXTRT.str.match(_PLACEBO, case=False)
    untreated = set(given.USUBJID) - set(given.USUBJID[~is_placebo & (given.EXDOSE != 0)])
    named = set(given.USUBJID[is_placebo])
    return {
        who: bool(who in named or data.study.cohort(cohort).placebo or not level_of(data.study, cohort).dose)
        for who, cohort in cohort_of(data).items()
        if who in untreated
    }


def sentinels_planned(study: Study, cohort_id: str) -> int:
    return min(study.sentinel.size, study.cohort(cohort_id).size) if study.sentinel else 0


def sentinel_doses(data: StudyData, cohort_id: str) -> tuple[FirstDose, ...]:
    return first_doses(data)[cohort_id][: sentinels_planned(data.study, cohort_id)]


def clock_ends(data: StudyData, cohort_id: str) -> datetime | None:
    """When the sentinels dosed so far have all been observed for their hours; None without a date for each."""
    sentinels = sentinel_doses(data, cohort_id)
    starts = [dose.latest for dose in sentinels if dose.latest]
    if not data.study.sentinel or not starts or len(starts) < len(sentinels):
        return None
    return hours_later(max(starts), data.study.sentinel.hours, data.study.timezone)


def level_of(study: Study, cohort_id: str) -> DoseLevel:
    return study.level(study.cohort(cohort_id).dose_level)


def started(data: StudyData, arm: str) -> list[Cohort]:
    """The arm's cohorts in which someone was dosed, in the order of their first doses."""
    first = first_doses(data)
    cohorts = [c for c in data.study.cohorts if first[c.id] and level_of(data.study, c.id).arm == arm]
    return sorted(cohorts, key=lambda cohort: first[cohort.id][0].earliest or datetime.min)


def preceding(data: StudyData, cohort_id: str) -> list[Cohort]:
    """The arm's escalation cohorts that began before this one."""
    cohort, cohorts = data.study.cohort(cohort_id), started(data, level_of(data.study, cohort_id).arm)
    before = cohorts[: cohorts.index(cohort)] if escalates(data.study) and cohort in cohorts else []
    return [earlier for earlier in before if not earlier.backfill]


def in_arm(study: Study, cohort_id: str) -> set[str]:
    """The cohorts of this cohort's arm."""
    arm = level_of(study, cohort_id).arm
    return {cohort.id for cohort in study.cohorts if study.level(cohort.dose_level).arm == arm}


def up_to(study: Study, cohort_id: str) -> set[str]:
    """The cohorts at this cohort's dose level and at the lower levels of its arm."""
    level = level_of(study, cohort_id)
    levels = study.levels_in(level.arm)
    reached = {lower.id for lower in levels[: levels.index(level) + 1]}
    return {cohort.id for cohort in study.cohorts if cohort.dose_level in reached}


def escalates(study: Study) -> bool:
    """Parallel groups have no ladder and get no advice on a dose."""
    return study.design.method != "none"
