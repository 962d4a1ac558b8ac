"""Visits and assessments set against the windows in which they were due."""

import pandas as pd

from analytics.dates import MINUTE, periods
from analytics.derive.domains import domain_name, prefix
from analytics.derive.doses import doses
from analytics.derive.measured import CORE
from analytics.derive.other_findings import other_domains
from analytics.derive.participants import with_participant
from analytics.study.population import VisitWindow
from analytics.study_data import StudyData, derived
from analytics.wording import number


@derived
def windowed_assessments(data: StudyData) -> pd.DataFrame:
    """One row per dosed participant's assessment and window. The study must define at least one window.

    KEY, USUBJID, COHORT, WHAT (the domain's name), VISIT, TPT, DTC
    DUE        the window in words
    OFF, UNIT  how many days or minutes after its target it was made; NaN if its date or time is missing
    OUTSIDE    known to be outside the window
    """
    made = _assessments(data)
    checked = []
    for window in data.study.visit_windows:
        rows = made[_is_named(made.VISIT, window.visit) & _is_named(made.TPT, window.time_point)]
        checked.append(_by_clock(data, rows, window) if window.day is None else _by_day(data, rows, window))
    table = pd.concat(checked, ignore_index=True).sort_values(["USUBJID", "DTC"], kind="stable")
    return table[["KEY", "USUBJID", "COHORT", "WHAT", "VISIT", "TPT", "DTC", "DUE", "OFF", "UNIT", "OUTSIDE"]]


def _assessments(data: StudyData) -> pd.DataFrame:
    parts = []
    for domain in ("sv", *CORE, *other_domains(data)):
        names = {
            prefix(domain) + ("STDTC" if domain == "sv" else "DTC"): "DTC",
            f"{prefix(domain)}TPT": "TPT",
        }
        status = f"{prefix(domain)}STAT"
        rows = data.table(domain, "VISIT", status, *names).rename(columns=names)
        rows = rows[rows[status].str.upper() != "NOT DONE"].drop(columns=status)
        parts.append(
            rows.drop_duplicates(["USUBJID", "VISIT", "TPT", "DTC"]).assign(WHAT=domain_name(domain))
        )
    made = with_participant(data, pd.concat(parts, ignore_index=True), "COHORT", "SAFFL", "TRTSDT")
    return made.join(periods(made.DTC)[["DATE", "MOMENT"]])[made.SAFFL]


def _is_named(names: pd.Series, wanted: str) -> pd.Series:
    return (names.str.casefold() == wanted.casefold()) | (not wanted)


def _by_day(data: StudyData, rows: pd.DataFrame, window: VisitWindow) -> pd.DataFrame:
    day = window.day or 0
    # One row a day is enough, however many time points the visit has.
    rows = rows.drop_duplicates(["USUBJID", "WHAT", "DATE"])
    off = (rows.DATE - rows.TRTSDT).dt.days.astype("float64") - (day - data.study.first_day * (day > 0))
    early = window.days if window.days_early is None else window.days_early
    slack = f" ± {early}" if early == window.days else f" (−{early} to +{window.days})"
    return rows.assign(
        TPT=window.time_point,
        DUE=f"Day {day}{slack if early or window.days else ''}",
        OFF=off,
        UNIT="day",
        OUTSIDE=(off < -early) | (off > window.days),
    )


def _by_clock(data: StudyData, rows: pd.DataFrame, window: VisitWindow) -> pd.DataFrame:
    """Each is measured from the dose that fits it best. Replicates are timed by the first of them."""
    minutes = window.minutes or 0
    rows = rows.sort_values("MOMENT").drop_duplicates(["USUBJID", "WHAT", "VISIT", "DATE"])
    pairs = rows[["KEY", "USUBJID", "MOMENT"]].merge(doses(data)[["USUBJID", "ASTDTM"]])
    pairs = pairs.assign(OFF=(pairs.MOMENT - pairs.ASTDTM) / MINUTE - minutes)
    best = pairs.sort_values("OFF", key=abs).drop_duplicates("KEY").set_index("KEY").OFF
    off = rows.KEY.map(best).astype("float64")
    side = "before" if minutes < 0 else "after"
    return rows.assign(
        DUE=f"{number(abs(minutes))} ± {number(window.tolerance_minutes)} min {side} the dose",
        OFF=off,
        UNIT="minute",
        OUTSIDE=off.abs() > window.tolerance_minutes,
    )
