"""Visits and assessments set against the windows in which they were due."""

import numpy as np
import pandas as pd

from analytics.coded import Column, groups, turns
from analytics.dates import MINUTE, days_between, periods_of
from analytics.derive.domains import domain_name, prefix
from analytics.derive.doses import doses
from analytics.derive.measured import CORE
from analytics.derive.other_findings import other_domains
from analytics.derive.participants import of_participants
from analytics.records import Records, order_of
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
        rows = made.take(_is_named(made.VISIT, window.visit) & _is_named(made.TPT, window.time_point))
        checked.append(_by_clock(data, rows, window) if window.day is None else _by_day(data, rows, window))
    table = Records.stacked(checked)
    return table.sorted_by(table.USUBJID, table.DTC).without("TRTSDT", "DATE", "MOMENT").frame()


def _assessments(data: StudyData) -> Records:
    parts = []
    for domain in ("sv", *CORE, *other_domains(data)):
        suffixes = {"STDTC" if domain == "sv" else "DTC": "DTC", "TPT": "TPT", "STAT": "STAT"}
        names = {prefix(domain) + suffix: name for suffix, name in suffixes.items()}
        rows = data.records(domain, "VISIT", *names).renamed(names)
        rows = rows.take(~rows.STAT.mentions("^NOT DONE$")).without("STAT")
        parts.append(_first_of_each(rows, "VISIT", "TPT", "DTC").assign(WHAT=domain_name(domain)))
    made = of_participants(data, Records.stacked(parts), "COHORT", "SAFFL", "TRTSDT")
    when = periods_of(made.DTC)
    return made.assign(DATE=when.DATE, MOMENT=when.MOMENT).take(made.SAFFL).without("SAFFL")


def _first_of_each(rows: Records, *columns: str) -> Records:
    return rows.take(turns(groups(rows.USUBJID, *(rows[name] for name in columns))) == 0)


def _is_named(names: Column, wanted: str) -> np.ndarray:
    return names.where(lambda name: not wanted or name.casefold() == wanted.casefold())


def _by_day(data: StudyData, rows: Records, window: VisitWindow) -> Records:
    day = window.day or 0
    # One row a day is enough, however many time points the visit has.
    rows = _first_of_each(rows, "WHAT", "DATE")
    off = days_between(rows.TRTSDT, rows.DATE) - (day - data.study.first_day * (day > 0))
    early = window.days if window.days_early is None else window.days_early
    slack = f" ± {early}" if early == window.days else f" (−{early} to +{window.days})"
    return rows.assign(
        TPT=window.time_point,
        DUE=f"Day {day}{slack if early or window.days else ''}",
        OFF=off,
        UNIT="day",
        OUTSIDE=(off < -early) | (off > window.days),
    )


def _by_clock(data: StudyData, rows: Records, window: VisitWindow) -> Records:
    """Each is measured from the dose that fits it best. Replicates are timed by the first of them."""
    minutes, given = window.minutes or 0, Records.of(doses(data), "USUBJID", "ASTDTM")
    rows = _first_of_each(rows.sorted_by(rows.MOMENT), "WHAT", "VISIT", "DATE")
    row, dose = rows.USUBJID.pairs_with(given.USUBJID)
    offsets = (rows.MOMENT[row] - given.ASTDTM[dose]) / MINUTE - minutes
    best_last, off = order_of(abs(offsets))[::-1], np.full(len(rows), np.nan)
    off[row[best_last]] = offsets[best_last]
    side = "before" if minutes < 0 else "after"
    return rows.assign(
        DUE=f"{number(abs(minutes))} ± {number(window.tolerance_minutes)} min {side} the dose",
        OFF=off,
        UNIT="minute",
        OUTSIDE=abs(off) > window.tolerance_minutes,
    )
