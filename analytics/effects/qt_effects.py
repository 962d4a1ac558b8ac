"""A study's placebo-corrected change in QTcF at each dose's Cmax, by either model."""

import pandas as pd

from analytics.effects.qt_models import (
    LEVEL,
    QtModel,
    bootstrap_intervals,
    geometric_mean,
    simple_model,
    white_paper_model,
)
from analytics.effects.qt_pairs import qt_pairs
from analytics.pk.record import Rulings
from analytics.statistics.bootstrap import resample_counts
from analytics.statistics.estimates import Interval
from analytics.study_data import StudyData, derived

_BINS = 10


@derived
def fitted(data: StudyData, rulings: Rulings, white_paper: bool) -> QtModel:
    return (white_paper_model if white_paper else simple_model)(qt_pairs(data, rulings).rows)


@derived
def effects_at_cmax(data: StudyData, rulings: Rulings, white_paper: bool) -> dict[str, Interval]:
    """By dose level, but for one with no measurable concentration. The simple model's is by bootstrap."""
    pairs, settings = qt_pairs(data, rulings), data.study.concentration_qt
    peaks = {dose: highest for dose, highest in pairs.peaks.items() if len(highest)}
    if white_paper:
        model = fitted(data, rulings, True)
        return {
            dose: model.effect(geometric_mean(highest)).interval(LEVEL) for dose, highest in peaks.items()
        }
    active = pairs.rows.groupby("USUBJID").ACTIVE.first()
    counts = resample_counts(active.to_numpy(), settings.resamples, settings.seed)
    return bootstrap_intervals(pairs.rows, peaks, pd.DataFrame(counts, columns=active.index))


def deciles(rows: pd.DataFrame, model: QtModel) -> list[pd.DataFrame]:
    """The ECGs on active drug by tenths of concentration, with ADJUSTED: the change less that on placebo."""
    active = rows.assign(ADJUSTED=rows.CHG - model.on_placebo())[rows.ACTIVE]
    tenth = (active.CONC.rank(method="min") - 1) * _BINS // len(active)
    return [part for _, part in active.groupby(tenth)]
