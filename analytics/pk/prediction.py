"""The exposure that a higher dose level would give: after one dose, times the accumulation seen so far."""

from dataclasses import dataclass
from math import isnan, log, log1p

import pandas as pd

from analytics.derive.participants import dosed
from analytics.pk.accumulation import Accumulation, accumulation
from analytics.pk.concentrations import concentrations
from analytics.pk.follow_up import most_placebos
from analytics.pk.limits import analyte_of
from analytics.pk.parameters import parameters
from analytics.pk.power_model import AtDose, PowerModel, in_proportion, power_model
from analytics.pk.record import PkRecord, Rulings
from analytics.pk.units import exposure_factor, written
from analytics.statistics.estimates import Interval, NotCalculated
from analytics.study.ladder import DoseLevel
from analytics.study.pk import ExposureLimit
from analytics.study_data import StudyData
from analytics.wording import listed


@dataclass(frozen=True)
class Prediction:
    """For one participant. It is in the limit's unit, if it was asked for against one.

    `scaled` is the geometric mean if it were to rise in proportion from the highest dose so far.
    `may_accumulate`: doses are repeated, and no later one has shown what that adds.
    """

    interval: Interval
    unit: str
    model: PowerModel
    groups: tuple[AtDose, ...]
    accumulation: Accumulation | None
    scaled: float
    may_accumulate: bool


def full_dose_values(data: StudyData, rulings: Rulings, arm: str, analyte: str, code: str) -> pd.DataFrame:
    """The arm's `parameters` that can be set against the dose.

    An AUC(0–last) cannot while its profile has been sampled for less than half the usual time, nor can
    any other area of which more than half is extrapolated, whatever the study's flags.
    """
    table, levels = parameters(data, rulings), data.study.levels_in(arm)
    table = table[~table.PROJECTED]
    table = table[table.ANLFL & table.FULLFL & (analyte == table.ANALYTE) & (code == table.PARAMCD)]
    table = table[table.LEVEL.isin([level.id for level in levels]) & (table.AVAL > 0) & (table.DOSE > 0)]
    if code == "AUCLST":
        sampled = table.PROFILE.map(concentrations(data, rulings).groupby("PROFILE").TIME.max()).astype(
            "float64"
        )
        table = table[sampled >= sampled.median() / 2]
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
    groups, unit, seen = (_released if released else _observed)(data, record, level.arm, code, limit)
    if not level.dose:
        raise NotCalculated("The dose is zero.")
    # The greatest, since the highest level is often the one that has had the fewest doses.
    most = max(filter(None, seen), key=lambda each: each.ratio, default=None)
    later = most if most and most.ratio > 1 else None
    model, (ratio, cv) = power_model(groups), (later.ratio, later.cv) if later else (1, 0)
    interval = model.prediction(level.dose, data.study.pk.prediction_level, ratio, _log_variance(cv))
    # The area to infinity after one dose is that over an interval at steady state.
    may_accumulate = not most and code != "AUCIFO" and _is_repeated(data, level.arm)
    scaled = ratio * in_proportion(groups, level.dose)
    return Prediction(interval, unit, model, groups, later, scaled, may_accumulate)


def _is_repeated(data: StudyData, arm: str) -> bool:
    """From what blinded readers see too. One infusion may run past midnight."""
    people = dosed(data)
    people = people[people.LEVEL.isin([level.id for level in data.study.levels_in(arm)])]
    return bool(data.study.pk.interval_hours or ((people.TRTEDT - people.TRTSDT).dt.days > 1).any())


# The values after the first full dose, their unit, and the accumulation of each group that they come from.
Evidence = tuple[tuple[AtDose, ...], str, list[Accumulation | None]]


def _observed(
    data: StudyData, record: PkRecord, arm: str, code: str, limit: ExposureLimit | None
) -> Evidence:
    analyte, table = analyte_of(data, limit), parameters(data, record.rulings)
    values = full_dose_values(data, record.rulings, arm, analyte, code)
    if values.empty:
        raise NotCalculated("No participant has a value that can be used.")
    table = table[(analyte == table.ANALYTE) & (code == table.PARAMCD) & table.USUBJID.isin(values.USUBJID)]
    samples = concentrations(data, record.rulings)
    later = [accumulation(own, samples[analyte == samples.ANALYTE]) for _, own in table.groupby("LEVEL")]
    unit = limit.unit if limit else values.AVALU.iloc[0]
    return at_doses(values, _factor(values.AVALU.iloc[0], unit)), unit, later


def _released(
    data: StudyData, record: PkRecord, arm: str, code: str, limit: ExposureLimit | None
) -> Evidence:
    """A summary has no count, so the model takes the dosed less the planned placebos."""
    study, groups, unit = data.study, [], limit.unit if limit else ""
    named = limit.analyte if limit else ""
    later: list[Accumulation | None] = []
    for cohort in study.cohorts:
        level, release = study.level(cohort.dose_level), record.summarised().get(cohort.id)
        if release is None or level.arm != arm or not level.dose:
            continue
        own = (s for s in release.summaries if (s.cohort, s.analyte) == (cohort.id, named or release.analyte))
        for summary, found in ((s, each) for s in own for each in s.statistics if each.code == code):
            unit, n = unit or found.unit, max(summary.dosed - most_placebos(study, cohort), 1)
            groups.append(
                AtDose(
                    level.dose, n, log(found.value * _factor(found.unit, unit)), _log_variance(found.cv or 0)
                )
            )
            later.append(found.accumulation)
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
