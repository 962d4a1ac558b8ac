"""What in labs, vital signs and ECGs the committee should look at, each with the reason why."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd

from analytics.boundaries import at_least, below
from analytics.derive.ecg import ecg_readings
from analytics.derive.measured import ECG, INJECTION_SITES, LABS, VITALS, Measured
from analytics.derive.measurement_text import (
    describe_result,
    short_name,
    unit_text,
)
from analytics.derive.participants import levels_given
from analytics.derive.results.values import keys_behind, keys_of
from analytics.findings import Finding, Severity
from analytics.grading.scale import MODERATE_GRADE, SEVERE_GRADE
from analytics.records import known
from analytics.rows import each_row, grouped, participants_in
from analytics.safety.dose_trends import DoseTrend, dose_trends
from analytics.safety.liver import case_text, hys_law_cases
from analytics.safety.liver_signals import monitoring_triggers
from analytics.safety.qtcf import CATEGORIES, QtcCategory, post_dose_qtcf
from analytics.safety.worst_results import worst_after_baseline
from analytics.study_data import StudyData
from analytics.wording import capitalised, counted, listed, number

_EXAMPLES = 2
# Multiples of the range's limits at which a result needs a look although no scale grades it.
_FAR_ABOVE, _FAR_BELOW = 3, 0.5
_QTCF_SEVERITY = {
    "over_500": Severity.ALERT,
    "rise_over_60": Severity.ALERT,
    "over_480": Severity.WATCH,
    "rise_over_30": Severity.WATCH,
    "over_450": Severity.NOTE,
}


def measurement_findings(data: StudyData, participants: Collection[str]) -> tuple[Finding, ...]:
    """The gravest first."""
    graded = [measured for measured in (LABS, VITALS, ECG, INJECTION_SITES) if data.has(measured.domain)]
    grades = [found for measured in graded for found in _new_grades(data, measured, participants)]
    found = [
        *(_hys_law(data, participants) if LABS in graded else ()),
        *(_qtcf(data, participants) if ECG in graded else ()),
        *(finding for _, finding in sorted(grades, key=lambda found: -found[0])),
        *(finding for measured in graded for finding in _significant(data, measured, participants)),
        *(_far_out(data, participants) if LABS in graded else ()),
        *(
            _trend(measured, trend)
            for measured in graded
            for trend in trends_up_to(data, measured, participants)
        ),
        *(finding for measured in graded for finding in _doubts(data, measured, participants)),
        *(_liver_monitoring(data, participants) if LABS in graded else ()),
        *(_rr_disagrees(data, participants) if ECG in graded else ()),
    ]
    return tuple(sorted(found, key=lambda finding: -finding.severity))


def trends_up_to(data: StudyData, measured: Measured, participants: Collection[str]) -> list[DoseTrend]:
    """The dose trends that end at these participants' highest level in each arm."""
    reached = levels_given(data, participants)
    tops = {level.arm: level.id for level in data.study.dose_levels if level.id in reached}
    return [trend for top in tops.values() for trend in dose_trends(data, measured, top)]


def _hys_law(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    cases = hys_law_cases(data)
    for case in each_row(cases[cases.USUBJID.isin(participants)]):
        yield Finding(
            f"hys-law|{case.USUBJID}",
            Severity.ALERT,
            f"Potential Hy's law case: {case.USUBJID}",
            case_text(data, case),
            (case.USUBJID,),
            case.RECORDS,
        )


def _qtcf(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """Each participant's highest value and highest rise. An ECG that is both stands once, under the graver."""
    gravest: dict[str, tuple[QtcCategory, Any]] = {}
    for category, row in _highest_qtcf(data, participants):
        if row.KEY not in gravest or _QTCF_SEVERITY[category.id] > _QTCF_SEVERITY[gravest[row.KEY][0].id]:
            gravest[row.KEY] = category, row
    for category in dict.fromkeys(category for category, _ in gravest.values()):
        rows = [row for own, row in gravest.values() if own == category]
        rows.sort(key=lambda row: row.CHG if category.rise else row.AVAL, reverse=True)
        title = f"QTcF {category.label.lower()}"
        if higher := [c.limit for c in CATEGORIES if c.rise == category.rise and c.limit > category.limit]:
            title = f"{title.removesuffix(' ms')} and up to {higher[0]} ms"
        yield _finding(f"qtcf|{category.id}", _QTCF_SEVERITY[category.id], title, "", rows)


def _highest_qtcf(data: StudyData, participants: Collection[str]) -> Iterator[tuple[QtcCategory, Any]]:
    results = post_dose_qtcf(data)
    results = results[results.USUBJID.isin(participants)]
    for rise in (False, True):
        categories = [category for category in CATEGORIES if category.rise == rise]
        values = categories[0].values(results)[categories[0].met(results)]
        worst = results.loc[values.groupby(results.USUBJID).idxmax()]
        reached = map(sum, zip(*(category.met(worst) for category in categories), strict=True))
        yield from zip((categories[count - 1] for count in reached), each_row(worst), strict=True)


def _new_grades(
    data: StudyData, measured: Measured, participants: Collection[str]
) -> Iterator[tuple[float, Finding]]:
    """Each with its highest grade."""
    worst = worst_after_baseline(data, measured)
    # QTcF has findings of its own.
    worst = worst[worst.USUBJID.isin(participants) & (worst.NEWGR >= MODERATE_GRADE) & (worst.TEST != "QTCF")]
    if worst.empty:
        return
    worst = worst.sort_values("NEWGR", ascending=False, kind="stable")
    about = {name: worst[name].to_numpy() for name in ("DIRECTION", "TERM", "NEWGR", "BASEGR")}
    results = each_row(measured.results(data).loc[worst.NEWROW].assign(**about))
    for (code, direction), rows in grouped(results, "PARAMCD", "DIRECTION").items():
        grades = " to ".join(dict.fromkeys(f"{row.NEWGR:.0f}" for row in (rows[-1], rows[0])))
        # A grade 4 that assumes symptoms is still a grade 3 without them.
        is_high = any(row.NEWGR - row.ASSUMED >= SEVERE_GRADE for row in rows)
        unsure = ", or without a baseline to compare" * any(pd.isna(row.BASEGR) for row in rows)
        finding = _finding(
            f"grade|{measured.domain}|{code}|{direction}",
            Severity.ALERT if is_high else Severity.WATCH,
            f"{rows[0].TERM}, grade {grades},",
            f"Worse than at baseline{unsure}.",
            rows,
        )
        yield rows[0].NEWGR, finding


def _significant(data: StudyData, measured: Measured, participants: Collection[str]) -> Iterator[Finding]:
    """For troponin or a new heart block, the investigator's judgement is all there is: no scale grades them."""
    results = measured.results(data)
    chosen = results.CLSIG & results.USUBJID.isin(participants)
    judged = list(each_row(results[chosen])) if chosen.any() else []
    known_before = {row.KEY for row in judged if not row.POSTFL}
    if rows := [
        row
        for row in judged
        if row.POSTFL
        and row.BASEKEY not in known_before
        and not ((row.NEWL or row.NEWH) and row.ATOXGR >= MODERATE_GRADE)
    ]:
        title = f"Clinically significant {measured.noun}"
        why = "The investigator judged it so after the first dose, and not at baseline."
        yield _finding(f"significant|{measured.domain}", Severity.WATCH, title, why, rows)


def _far_out(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """Blood tests that the scale is silent on: troponin, high glucose in CTCAE v5, ALT under an unknown code."""
    results = LABS.results(data)
    least, most, lower, upper, baseline, ceiling = (
        results[name].to_numpy() for name in ("LEAST", "MOST", "ANRLO", "ANRHI", "BASEULN", "CEILH")
    )
    high = (
        ~known(ceiling) & (upper > 0) & at_least(least, _FAR_ABOVE * upper) & ~at_least(baseline, _FAR_ABOVE)
    )
    low = ~results.GRADABLE.to_numpy() & (lower > 0) & below(most, _FAR_BELOW * lower)
    far = (high | low) & results.POSTFL.to_numpy() & results.USUBJID.isin(participants).to_numpy()
    found = each_row(results[far]) if far.any() else ()
    if rows := [row for row in found if row.TEST and not row.ANRIND == row.BNRIND == "LOW"]:
        rows.sort(key=lambda row: -row.LEAST / row.ANRHI if row.ANRIND == "HIGH" else 0)
        tests = listed(dict.fromkeys(short_name(row.PARAM) for row in rows), most=4)
        why = f"The grading scale has no criteria for this, so no grade shows it: {tests}."
        yield _finding("far-out", Severity.WATCH, "Laboratory result far outside its range", why, rows)


def _liver_monitoring(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    triggers = [row for row in each_row(monitoring_triggers(data)) if row.USUBJID in participants]
    if waiting := [row for row in triggers if row.REPEAT < 0]:
        why = "The result calls for a repeat, and this cut has none."
        yield _finding(
            "liver-not-repeated", Severity.WATCH, "Raised liver test not yet repeated", why, waiting
        )
    limits: dict[Any, float] = dict(data.study.liver.monitor_at)
    if mild := [
        row for row in triggers if row.ATOXGR < MODERATE_GRADE and not limits[row.TEST] <= row.BASEULN
    ]:
        why = "The grade is low, but the result newly calls for liver monitoring."
        yield _finding("liver-trigger", Severity.WATCH, "Liver test at the monitoring trigger", why, mild)


def _trend(measured: Measured, trend: DoseTrend) -> Finding:
    steps = (
        f"{'+' if change > 0 else ''}{number(change, 3)} at {level.amount}" for level, change in trend.changes
    )
    unit = f" ({unit_text(trend.unit)})" if unit_text(trend.unit) else ""
    return Finding(
        f"trend|{measured.domain}|{trend.code}|{trend.changes[-1][0].id}",
        Severity.WATCH,
        f"{short_name(trend.name)} {'rises' if trend.rising else 'falls'} with dose",
        f"Most results are still normal, but the median change from baseline{unit} up to day {trend.last_day} "
        f"is {listed(steps)}.",
        trend.participants,
        trend.records,
    )


def _doubts(data: StudyData, measured: Measured, participants: Collection[str]) -> Iterator[Finding]:
    results = measured.results(data)
    chosen = results.USUBJID.isin(participants)
    ungraded = chosen & results.POSTFL & results.DONE & results.GRADABLE & results.ATOXGR.isna()
    untimed = chosen & results.UNTIMED & (results.ATOXGR >= SEVERE_GRADE)
    if ungraded.any():
        rows = results[ungraded]
        tests = listed(map(short_name, rows.PARAM.unique()), most=4)
        title = f"{counted(len(rows), measured.noun)} could not be graded"
        reasons = dict.fromkeys(re.findall(r"Not graded: ([^.]+)", " ".join(rows.NOTE.unique())))
        why = f"{capitalised(tests)}: {'; '.join(reasons)}. Such results do not count as normal."
        yield Finding(
            f"ungraded|{measured.domain}",
            Severity.WATCH,
            title,
            why,
            participants_in(rows),
            keys_behind(rows),
        )
    if untimed.any():
        title = f"{capitalised(measured.noun)} of grade 3 or more on the day of the first dose"
        why = "No time says whether it was before or after the dose. It is read as before."
        yield _finding(
            f"untimed|{measured.domain}", Severity.WATCH, title, why, list(each_row(results[untimed]))
        )


def _rr_disagrees(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    readings = ecg_readings(data)
    rows = (
        readings.select("KEY", "USUBJID")
        .take(readings.RR_DISAGREES & readings.USUBJID.among(participants))
        .frame()
    )
    if len(rows):
        yield Finding(
            "rr-disagrees",
            Severity.NOTE,
            f"RR interval and heart rate disagree in {counted(len(rows), 'ECG')}",
            "They differ by more than 10%, so one of them is wrong, and a QTcF calculated from it would be too.",
            participants_in(rows),
            keys_behind(rows),
        )


def _finding(key: str, severity: Severity, title: str, why: str, rows: list[Any]) -> Finding:
    """A finding about these results, the worst first. They open the reason, whose end a first screen cuts off."""
    worst = [own[0] for own in grouped(rows, "USUBJID").values()]
    sentences = [f"{row.USUBJID}: {describe_result(row)}." for row in worst[:_EXAMPLES]]
    more = f"And {len(worst) - _EXAMPLES} more." * (len(worst) > _EXAMPLES)
    return Finding(
        key,
        severity,
        f"{title} in {counted(len(worst), 'participant')}",
        " ".join(filter(None, (*sentences, more, why))),
        tuple(sorted(row.USUBJID for row in worst)),
        tuple(key for row in rows for key in keys_of(row)),
    )
