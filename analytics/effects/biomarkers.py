"""Biomarkers: each result's change from baseline, and each participant's AUEC, Emax and time of Emax."""

import numpy as np
import pandas as pd

from analytics.dates import HOUR
from analytics.derive.measured import LABS
from analytics.derive.participants import with_participant
from analytics.safety.by_visit import series_of
from analytics.statistics.estimates import NotCalculated
from analytics.study.effects import Direction
from analytics.study_data import StudyData, derived
from analytics.wording import number

Results = dict[str, np.ndarray]  # one participant's, by column


def percent_change(results: pd.DataFrame) -> pd.Series:
    return 100 * results.CHG / results.BASE.where(results.BASE > 0)


@derived
def effects(data: StudyData, code: str) -> pd.DataFrame:
    """A laboratory test's results after the first dose. Without clock times, HOURS counts whole days."""
    results = series_of(data, LABS, code)
    after = with_participant(data, results[results.POSTFL], "TRTSDT")
    by_day = (after.ADT - after.TRTSDT) / HOUR
    return after.assign(HOURS=after.HOURS.fillna(by_day.where(by_day > 0)), PCHG=percent_change(after))


@derived
def effect_parameters(data: StudyData, code: str) -> pd.DataFrame:
    """One row per participant with a result after the first dose.

    KEY, USUBJID, COHORT, BASE
    EMAX, TEMAX   the greatest effect in the test's direction, and the hour at which it was first seen
    AUEC, UNTIL   the net area by linear trapezoids from no effect at the first dose, and its last hour
    REASON        why any of them is missing
    """
    settings, results = data.study.biomarkers, effects(data, code)
    columns = {name: results[name].to_numpy() for name in ("ODD_UNIT", "BASE", "CHG", "HOURS")}
    columns["EFFECT"] = results["CHG" if settings.effect == "change" else "PCHG"].to_numpy()
    places = sorted(results.groupby("USUBJID").indices.items())
    each = ({name: column[rows] for name, column in columns.items()} for _, rows in places)
    found = [_parameters(own, settings.tests[code], settings.until_hours) for own in each]
    people = (
        results[["KEY", "USUBJID", "COHORT", "BASE"]]
        .drop_duplicates("USUBJID")
        .sort_values("USUBJID", ignore_index=True)
    )
    values = pd.DataFrame(found, columns=["EMAX", "TEMAX", "AUEC", "UNTIL", "REASON"])
    values = values.astype(dict.fromkeys(("EMAX", "TEMAX", "AUEC", "UNTIL"), "float64"))
    return people.join(values)


def _parameters(own: Results, direction: Direction, until: float | None) -> dict[str, float | str]:
    try:
        hours, effect = _profile(own)
    except NotCalculated as reason:
        return {"REASON": str(reason)}
    end = until or hours[-1]
    seen = hours <= end
    if hours[-1] < end or not seen.any():
        return {"REASON": f"The samples do not span the first {number(end)} h."}
    peak = {"up": effect, "down": -effect, "either": np.abs(effect)}[direction][seen].argmax()
    area = np.trapezoid([0, *effect[seen], np.interp(end, hours, effect)], [0, *hours[seen], end])
    return {"EMAX": effect[peak], "TEMAX": hours[peak], "AUEC": float(area), "UNTIL": end, "REASON": ""}


def _profile(own: Results) -> tuple[np.ndarray, np.ndarray]:
    known = ~np.isnan(own["EFFECT"])
    hours, effect = own["HOURS"][known], own["EFFECT"][known]
    if own["ODD_UNIT"].any():
        raise NotCalculated("The results are in units that do not convert.")
    if np.isnan(own["BASE"]).all():
        raise NotCalculated("There is no baseline.")
    if not known.any() and not np.isnan(own["CHG"]).all():
        raise NotCalculated("The baseline is not above zero, so there is no percent change.")
    if np.isnan(hours).any():
        raise NotCalculated("A sample has no time.")
    if len(set(hours)) < len(hours):
        raise NotCalculated("Two samples have the same time.")
    if len(hours) < 2:
        raise NotCalculated("Fewer than 2 samples after dosing have a number.")
    return np.sort(hours), effect[hours.argsort()]
