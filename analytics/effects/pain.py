"""Injection-site pain over time, compared between formulations."""

import pandas as pd

from analytics.derive.participants import with_participant
from analytics.derive.site_reactions import pain_scores
from analytics.derive.terms import mention
from analytics.safety.by_visit import in_order_of
from analytics.statistics.repeated_measures import RepeatedMeasures, repeated_measures
from analytics.study_data import StudyData, derived


@derived
def planned_pain(data: StudyData) -> pd.DataFrame:
    """The `pain_scores` of planned time points from the injection on, in order: with GROUP (the level) and TIME."""
    scores = with_participant(data, pain_scores(data), "LEVEL", "TRTSDTM")
    scores = scores[(scores.POSTFL | (scores.ADTM == scores.TRTSDTM)) & (scores.POINT != "")]
    scores = scores[~mention(scores.POINT, data.study.measurements.unscheduled)]
    scores = scores.drop_duplicates(["USUBJID", "POINT"], keep=data.study.measurements.repeats)
    elapsed = (scores.ADTM - scores.TRTSDTM).dt.total_seconds()
    schedule = (
        scores.assign(ELAPSED=elapsed).groupby("POINT")[["VISITNUM", "TPTNUM", "ADY", "ELAPSED"]].median()
    )
    scores = in_order_of(schedule, scores)
    return scores.assign(GROUP=scores.LEVEL, TIME=scores.POINT)


@derived
def pain_model(data: StudyData) -> RepeatedMeasures:
    scores = planned_pain(data)
    levels = [level.id for level in data.study.dose_levels if (level.id == scores.GROUP).any()]
    return repeated_measures(scores, levels, list(scores.TIME.unique()))
