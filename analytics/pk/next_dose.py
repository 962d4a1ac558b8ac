"""Which dose levels come next, and what is predicted for them from the evidence that this reader has."""

from dataclasses import dataclass

from analytics.gate.cohorts import escalates, level_of, started
from analytics.pk.names import parameter_names
from analytics.pk.prediction import Prediction, predict
from analytics.pk.record import PkRecord
from analytics.statistics.estimates import NotCalculated
from analytics.study.ladder import DoseLevel
from analytics.study.pk import ExposureLimit
from analytics.study_data import StudyData, derived


@dataclass(frozen=True)
class Forecast:
    level: DoseLevel
    code: str
    name: str
    limit: ExposureLimit | None
    found: Prediction | NotCalculated


def next_levels(data: StudyData, cohort_id: str | None) -> list[DoseLevel]:
    """The level above the cohort's or, for the whole study, above the highest begun in each arm."""
    study = data.study
    arms = (level_of(study, cohort_id).arm,) if cohort_id else study.arms
    found: list[DoseLevel] = []
    for arm in arms if escalates(study) else ():
        cohorts = [cohort_id] if cohort_id else [cohort.id for cohort in started(data, arm)]
        levels = study.levels_in(arm)
        reached = max((levels.index(level_of(study, cohort)) for cohort in cohorts), default=len(levels))
        found += levels[reached + 1 : reached + 2]
    return found


@derived
def forecasts(data: StudyData, record: PkRecord, cohort_id: str | None) -> tuple[Forecast, ...]:
    """Whatever has a limit, Cmax, and one area: over the interval, else to infinity, else the longest known."""
    settings, found = data.study.pk, []
    limited = {limit.parameter for limit in settings.limits}
    partial = [area.code for area in sorted(settings.partial_areas, key=lambda area: area.start - area.end)]
    for level in next_levels(data, cohort_id):
        found += [_forecast(data, record, level, limit.parameter, limit) for limit in settings.limits]
        for codes in (["CMAX"], ["AUCTAU", "AUCIFO", *partial]):
            if limited.isdisjoint(codes):
                tried = (_forecast(data, record, level, code) for code in codes)
                known = next((each for each in tried if isinstance(each.found, Prediction)), None)
                found.append(known or _forecast(data, record, level, "AUCIFO" if len(codes) > 1 else "CMAX"))
    return tuple(found)


def _forecast(
    data: StudyData, record: PkRecord, level: DoseLevel, code: str, limit: ExposureLimit | None = None
) -> Forecast:
    name = f"{limit.analyte if limit else ''} {parameter_names(data.study.pk)[code].label}".strip()
    try:
        return Forecast(
            level, code, name, limit, predict(data, record, level, code, limit, released=data.blinded)
        )
    except NotCalculated as reason:
        return Forecast(level, code, name, limit, reason)
