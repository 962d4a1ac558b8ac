"""The exposure that a higher dose level would give: after one dose, times the accumulation seen so far."""

from dataclasses import dataclass
from math import isnan, log, log1p

import pandas as pd

from analytics.pk.accumulation import Accumulation, accumulation
from analytics.pk.concentrations import concentrations
from analytics.pk.follow_up import most_placebos
from analytics.pk.limits import analyte_of
from analytics.pk.parameters import parameters
from analytics.pk.power_model import AtDose, PowerModel, power_model
from analytics.pk.record import PkRecord, Rulings
from analytics.pk.units import exposure_factor, written
from analytics.statistics.estimates import Interval, NotCalculated
from analytics.study.ladder import DoseLevel
from analytics.study.pk import ExposureLimit
from analytics.study_data import StudyData
from analytics.wording import listed


@dataclass(frozen=True)
class Prediction:
    """For one participant. It is in the limit's unit, if it was asked for against one."""

    interval: Interval
    unit: str
    model: PowerModel
    groups: tuple[AtDose, ...]
    accumulation: Accumulation | None


def first_dose_values(data: StudyData, rulings: Rulings, arm: str, analyte: str, code: str) -> pd.DataFrame:
    """The arm's `parameters` that can be set against the dose.

    An AUC(0–last) cannot while its profile has been sampled for less than half the usual time, nor can
    any other area of which more than half is extrapolated, whatever the study's flags.
    """
    table, levels = parameters(data, rulings), data.study.levels_in(arm)
    covered = table[table.PARAMCD == "AUCLST"].set_index("PROFILE").AVAL
    table = table[table.ANLFL & (table.DOSENO == 1) & (analyte == table.ANALYTE) & (code == table.PARAMCD)]
    table = table[table.LEVEL.isin([level.id for level in levels]) & (table.AVAL > 0) & (table.DOSE > 0)]
    if code == "AUCLST":
        sampled = table.PROFILE.map(concentrations(data, rulings).groupby("PROFILE").TIME.max()).astype(
            "float64"
        )
        table = table[sampled >= sampled.median() / 2]
    elif code.startswith("AUC"):
        table = table[table.PROFILE.map(covered).astype("float64") >= table.AVAL / 2]
    if len(units := sorted(set(table.AVALU))) > 1:
        raise NotCalculated(f"The values have mixed units ({listed(units)}).")
    if len(units := sorted({*table.DOSEU, written(levels[0].unit)})) > 1:
        raise NotCalculated(f"The doses have units that do not convert ({listed(units)}).")
    return table


def at_doses(values: pd.DataFrame, factor: float = 1) -> tuple[AtDose, ...]:
    return tuple(
        AtDose(dose, 1, log(value * factor)) for dose, value in zip(values.DOSE, values.AVAL, strict=True)
    )


def predict(
    data: StudyData,
    record: PkRecord,
    level: DoseLevel,
    code: str,
    limit: ExposureLimit | None,
    *,
    released: bool,
) -> Prediction:
    """From the `released` summaries alone, or else from each participant's values."""
    groups, unit, by_level = (_released if released else _observed)(data, record, level.arm, code, limit)
    if not level.dose:
        raise NotCalculated("The dose is zero.")
    # That of the highest level which shows it, and only where it raises the exposure.
    seen = next(filter(None, (by_level.get(each.id) for each in data.study.dose_levels[::-1])), None)
    later = seen if seen and seen.ratio > 1 else None
    model, further = power_model(groups), (later.ratio, _log_variance(later.cv)) if later else ()
    interval = model.prediction(level.dose, data.study.pk.prediction_level, *further)
    return Prediction(interval, unit, model, groups, later)


# The first dose's values, their unit, and the accumulation by dose level.
Evidence = tuple[tuple[AtDose, ...], str, dict[str, Accumulation | None]]


def _observed(
    data: StudyData, record: PkRecord, arm: str, code: str, limit: ExposureLimit | None
) -> Evidence:
    analyte, table = analyte_of(data, limit), parameters(data, record.rulings)
    values = first_dose_values(data, record.rulings, arm, analyte, code)
    if values.empty:
        raise NotCalculated("No participant has a value that can be used.")
    table = table[(analyte == table.ANALYTE) & (code == table.PARAMCD) & table.USUBJID.isin(values.USUBJID)]
    later = {str(level): accumulation(own) for level, own in table.groupby("LEVEL")}
    unit = limit.unit if limit else values.AVALU.iloc[0]
    return at_doses(values, _factor(values.AVALU.iloc[0], unit)), unit, later


def _released(
    data: StudyData, record: PkRecord, arm: str, code: str, limit: ExposureLimit | None
) -> Evidence:
    """A summary has no count, so the model takes the dosed less the planned placebos."""
    study, groups, unit = data.study, [], limit.unit if limit else ""
    named = limit.analyte if limit else ""
    later: dict[str, Accumulation | None] = {}
    for cohort in study.cohorts:
        level, release = study.level(cohort.dose_level), record.summarised().get(cohort.id)
        dose = (*level.steps, level.dose)[0]
        if release is None or level.arm != arm or not dose:
            continue
        own = (s for s in release.summaries if (s.cohort, s.analyte) == (cohort.id, named or release.analyte))
        for summary, found in ((s, each) for s in own for each in s.statistics if each.code == code):
            unit, n = unit or found.unit, max(summary.dosed - most_placebos(study, cohort), 1)
            groups.append(
                AtDose(dose, n, log(found.value * _factor(found.unit, unit)), _log_variance(found.cv or 0))
            )
            later[level.id] = found.accumulation or later.get(level.id)
    if not groups:
        raise NotCalculated("No released summary has this parameter.")
    return tuple(groups), unit, later


def _log_variance(cv: float) -> float:
    return log1p((cv / 100) ** 2)


def _factor(unit: str, target: str) -> float:
    factor = 1 if unit == target else exposure_factor(unit, target)
    if isnan(factor):
        raise NotCalculated(f'"{unit}" does not convert to {target}.')
    return factor
