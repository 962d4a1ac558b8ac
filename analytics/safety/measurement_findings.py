"""What in labs, vital signs and ECGs the committee should look at, each with the reason why."""

from collections.abc import Collection, Iterator

import pandas as pd

from analytics.derive.ecg import ecg_readings
from analytics.derive.measured import ECG, INJECTION_SITES, LABS, VITALS, Measured
from analytics.derive.measurement_text import describe_results, multiple_text, short_name, unit_text
from analytics.derive.participants import dosed
from analytics.derive.results.values import record_keys
from analytics.findings import Finding, Severity
from analytics.safety.dose_trends import DoseTrend, dose_trends
from analytics.safety.liver import hys_law_cases, liver_results
from analytics.safety.liver_signals import monitoring_triggers
from analytics.safety.qtcf import CATEGORIES, post_dose_qtcf
from analytics.safety.worst_results import worst_after_baseline
from analytics.study_data import StudyData
from analytics.wording import counted, listed, number

_HIGH_GRADE, _MODERATE_GRADE = 3, 2
_EXAMPLES = 2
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
    found = [
        *_hys_law(data, participants),
        *_qtcf(data, participants),
        *(finding for measured in graded for finding in _new_grades(data, measured, participants)),
        *_unrepeated_liver_tests(data, participants),
        *(
            _trend(measured, trend)
            for measured in graded
            for trend in trends_up_to(data, measured, participants)
        ),
        *(finding for measured in graded for finding in _doubts(data, measured, participants)),
        *_rr_disagrees(data, participants),
    ]
    return tuple(sorted(found, key=lambda finding: -finding.severity))


def trends_up_to(data: StudyData, measured: Measured, participants: Collection[str]) -> list[DoseTrend]:
    """The dose trends that end at these participants' highest level in each arm."""
    everyone = dosed(data)
    reached = set(everyone.LEVEL[everyone.USUBJID.isin(participants)])
    tops = {level.arm: level.id for level in data.study.dose_levels if level.id in reached}
    return [trend for top in tops.values() for trend in dose_trends(data, measured, top)]


def _hys_law(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    cases = hys_law_cases(data)
    for case in cases[cases.USUBJID.isin(participants)].itertuples():
        enzyme, bilirubin = describe_results(liver_results(data).loc[[case.ENZYME, case.BILIRUBIN]])
        alp = "not assessed" if pd.isna(case.ALP) else f"up to {multiple_text(case.ALP)}"
        yield Finding(
            f"hys-law|{case.USUBJID}",
            Severity.ALERT,
            f"Potential Hy's law case: {case.USUBJID}",
            f"{enzyme}. {bilirubin}. Alkaline phosphatase on those days was {alp}.",
            (case.USUBJID,),
            case.RECORDS,
        )


def _qtcf(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """Each participant is named once for the value and once for the rise, in their highest category."""
    results = post_dose_qtcf(data)
    results = results[results.USUBJID.isin(participants)]
    named: dict[bool, set[str]] = {True: set(), False: set()}
    for category in reversed(CATEGORIES):
        met = results[category.met(results) & ~results.USUBJID.isin(named[category.rise])]
        named[category.rise] |= set(met.USUBJID)
        if len(met):
            worst = met.sort_values("CHG" if category.rise else "LEAST", ascending=False).drop_duplicates(
                "USUBJID"
            )
            title = f"QTcF {category.label.lower()}"
            if higher := [
                other.limit
                for other in CATEGORIES
                if other.rise == category.rise and other.limit > category.limit
            ]:
                title = f"{title.removesuffix(' ms')} and up to {min(higher)} ms"
            yield _finding(f"qtcf|{category.id}", _QTCF_SEVERITY[category.id], title, "", worst)


def _new_grades(data: StudyData, measured: Measured, participants: Collection[str]) -> Iterator[Finding]:
    worst = worst_after_baseline(data, measured)
    # QTcF has findings of its own.
    worst = worst[
        worst.USUBJID.isin(participants) & (worst.NEWGR >= _MODERATE_GRADE) & (worst.TEST != "QTCF")
    ]
    worst = worst.sort_values("NEWGR", ascending=False, kind="stable")
    results = measured.results(data).loc[worst.NEWROW]
    for (code, direction), positions in worst.groupby(["PARAMCD", "DIRECTION"], sort=False).indices.items():
        own, rows = worst.take(positions), results.take(positions)
        grades = " to ".join(dict.fromkeys(f"{grade:.0f}" for grade in (own.NEWGR.min(), own.NEWGR.max())))
        is_high = ((own.NEWGR.to_numpy() >= _HIGH_GRADE) & ~rows.ASSUMED).any()
        yield _finding(
            f"grade|{measured.domain}|{code}|{direction}",
            Severity.ALERT if is_high else Severity.WATCH,
            f"{own.TERM.iloc[0]}, grade {grades},",
            "Worse than at baseline."
            if own.BASEGR.notna().all()
            else "Worse than at baseline, or without a baseline to compare.",
            rows,
        )


def _unrepeated_liver_tests(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    triggers = monitoring_triggers(data)
    waiting = triggers[triggers.USUBJID.isin(participants) & (triggers.REPEAT < 0)]
    if len(waiting):
        why = "The result calls for a repeat, and this cut has none."
        yield _finding(
            "liver-not-repeated", Severity.WATCH, "Raised liver test not yet repeated", why, waiting
        )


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
    ungraded = results.POSTFL & results.DONE & results.GRADABLE & results.ATOXGR.isna()
    untimed = results.UNTIMED & (results.ATOXGR >= _HIGH_GRADE)
    doubtful = results[(ungraded | untimed) & results.USUBJID.isin(participants)]
    if len(rows := doubtful[doubtful.POSTFL]):
        why = f"This hides the grade of {listed(map(short_name, rows.PARAM.unique()), most=4)}. {rows.NOTE.iloc[0]}"
        title = f"{counted(len(rows), measured.noun)} could not be graded"
        yield Finding(
            f"ungraded|{measured.domain}", Severity.WATCH, title, why, _who(rows), record_keys(rows)
        )
    if len(rows := doubtful[doubtful.UNTIMED]):
        title = (
            f"{measured.noun[0].upper()}{measured.noun[1:]} of grade 3 or more on the day of the first dose"
        )
        why = "No time says whether it was before or after the dose. It is read as before."
        yield _finding(f"untimed|{measured.domain}", Severity.WATCH, title, why, rows)


def _rr_disagrees(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    readings = ecg_readings(data)
    rows = readings.loc[readings.RR_DISAGREES & readings.USUBJID.isin(participants), ["KEY", "USUBJID"]]
    if len(rows):
        yield Finding(
            "rr-disagrees",
            Severity.NOTE,
            f"RR interval and heart rate disagree in {counted(len(rows), 'ECG')}",
            "They differ by more than 10%, so one of them is wrong, and a QTcF calculated from it would be too.",
            _who(rows),
            record_keys(rows),
        )


def _finding(key: str, severity: Severity, title: str, why: str, rows: pd.DataFrame) -> Finding:
    """A finding about these results, the worst first."""
    who = _who(rows)
    shown = rows.drop_duplicates("USUBJID").head(_EXAMPLES)
    sentences = [
        f"{name}: {text}." for name, text in zip(shown.USUBJID, describe_results(shown), strict=True)
    ]
    more = [f"And {len(who) - len(shown)} more."] if len(who) > len(shown) else []
    reason = " ".join(filter(None, (why, *sentences, *more)))
    return Finding(
        key, severity, f"{title} in {counted(len(who), 'participant')}", reason, who, record_keys(rows)
    )


def _who(rows: pd.DataFrame) -> tuple[str, ...]:
    return tuple(sorted(rows.USUBJID.unique()))
