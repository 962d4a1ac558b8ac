"""A study's placebo-corrected change in QTcF at each dose's Cmax, by either model."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import pandas as pd

from analytics.boundaries import above
from analytics.derive.allocation import PLACEBO, allocation
from analytics.effects.qt_checks import checks_of
from analytics.effects.qt_models import (
    CONFIDENCE,
    QtModel,
    bootstrap_intervals,
    geometric_mean,
    simple_model,
    white_paper_model,
)
from analytics.effects.qt_pairs import qt_pairs
from analytics.pk.limits import analyte_of
from analytics.pk.next_dose import next_levels
from analytics.pk.prediction import predict
from analytics.pk.record import PkRecord, Rulings
from analytics.statistics.bootstrap import resample_counts
from analytics.statistics.estimates import Interval, NotCalculated, attempted
from analytics.study.ladder import DoseLevel
from analytics.study_data import StudyData, derived

_BINS = 10


class Method(Enum):
    SIMPLE = "Random-intercept model"
    WHITE_PAPER = "White-paper model"


@dataclass(frozen=True)
class Conclusion:
    """`excluded`: the interval lies below the study's limit. `doubt` is a reason not to rely on that, or ""."""

    effect: Interval
    excluded: bool
    doubt: str


def has_concentration_qt(data: StudyData) -> bool:
    """It needs the allocation, so a blinded reader never has it."""
    return not data.blinded and data.has("pc") and bool((allocation(data) == PLACEBO).any())


@derived
def fitted(data: StudyData, rulings: Rulings, method: Method) -> QtModel:
    return (white_paper_model if method is Method.WHITE_PAPER else simple_model)(qt_pairs(data, rulings).rows)


@derived
def effects_at_cmax(data: StudyData, rulings: Rulings, method: Method) -> dict[str, Interval]:
    """By dose level, but for one with no measurable concentration. The simple model's is by bootstrap."""
    pairs, settings = qt_pairs(data, rulings), data.study.concentration_qt
    peaks = {dose: highest for dose, highest in pairs.peaks.items() if len(highest)}
    if method is Method.WHITE_PAPER:
        model = fitted(data, rulings, method)
        return {
            dose: model.effect(geometric_mean(highest)).interval(CONFIDENCE)
            for dose, highest in peaks.items()
        }
    active = pairs.rows.groupby("USUBJID").ACTIVE.first()
    counts = resample_counts(active.to_numpy(), settings.resamples, settings.seed)
    return bootstrap_intervals(pairs.rows, peaks, pd.DataFrame(counts, columns=active.index))


@derived
def conclusions(data: StudyData, rulings: Rulings) -> dict[tuple[Method, str], Conclusion | NotCalculated]:
    """What each method says of each dose level given."""
    pairs, limit = qt_pairs(data, rulings), data.study.concentration_qt.limit_ms
    checks = {dose: checks_of(pairs.rows, dose) for dose in pairs.peaks}
    by_method = [attempted(effects_at_cmax, data, rulings, method) for method in Method]

    def conclusion(dose: str, effects: dict[str, Interval] | NotCalculated) -> Conclusion | NotCalculated:
        if isinstance(effects, NotCalculated):
            return effects
        if dose not in effects:
            return NotCalculated("No ECG has a measurable concentration.")
        cmax = geometric_mean(pairs.peaks[dose])
        agreed = all(isinstance(each, dict) and each[dose].high < limit for each in by_method)
        doubts = {
            "no ECG was taken at so high a concentration": above(cmax, pairs.rows.CONC.max()),
            "a check failed": any(each.failed for each in checks.values()),
            "the other model does not confirm it": not agreed,
            "a check could not be made": checks[dose].incomplete,
        }
        excluded = effects[dose].high < limit
        doubt = next((text for text, holds in doubts.items() if holds and excluded), "")
        return Conclusion(effects[dose], excluded, doubt)

    return {
        (method, dose): conclusion(dose, effects)
        for method, effects in zip(Method, by_method, strict=True)
        for dose in pairs.peaks
    }


def at_next_doses(data: StudyData, rulings: Rulings) -> Iterator[tuple[DoseLevel, float, Conclusion]]:
    """The white-paper model at each next level's predicted Cmax. That never clears a dose."""
    settings, unit = data.study.concentration_qt, qt_pairs(data, rulings).unit
    is_main = settings.analyte in (None, analyte_of(data).upper())
    for level in next_levels(data, None) if is_main else ():
        try:
            cmax = predict(data, PkRecord(rulings), level, "CMAX", None, released=False)
            effect = (
                fitted(data, rulings, Method.WHITE_PAPER).effect(cmax.interval.value).interval(CONFIDENCE)
            )
        except NotCalculated:
            continue
        if cmax.unit == unit:
            yield (
                level,
                cmax.interval.value,
                Conclusion(effect, effect.high < settings.limit_ms, "it is extrapolated"),
            )


def deciles(rows: pd.DataFrame, model: QtModel) -> list[pd.DataFrame]:
    """The ECGs on active drug by tenths of concentration, with ADJUSTED: the change less that on placebo."""
    active = rows.assign(ADJUSTED=rows.CHG - model.on_placebo())[rows.ACTIVE]
    tenth = (active.CONC.rank(method="min") - 1) * _BINS // len(active)
    return [part for _, part in active.groupby(tenth)]
