"""Grades, QTcF and treatment emergence. Each example is one participant, named by its place in its list."""

from collections.abc import Iterator, Sized
from functools import cache, partial

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.labs import lab_results
from analytics.derive.vitals import vital_signs
from analytics.safety.qtcf import post_dose_qtcf, qtcf_counts
from analytics.study_data import StudyData
from cli.validation.example import Example
from cli.validation.study import AFTER, BEFORE, imported

_PLAN = "Table 7 of the XTMAB-16-101 plan"
# Case, expected grade, basis; then test, baseline, result, and the unit with the range.
_LABS = (
    ("ALT 120 U/L, ULN 40", "1", "over 1 to 3 × ULN", "ALT", 20, 120, "U/L,5,40"),
    ("ALT 121 U/L, ULN 40", "2", "over 3 to 5 × ULN", "ALT", 20, 121, "U/L,5,40"),
    ("ALT 212 U/L, ULN 40", "3", "over 5 to 20 × ULN", "ALT", 20, 212, "U/L,5,40"),
    ("ALT 801 U/L, ULN 40", "4", "over 20 × ULN", "ALT", 20, 801, "U/L,5,40"),
    ("ALT 170 U/L from 60, ULN 40", "1", "1.5 to 3 × a high baseline", "ALT", 60, 170, "U/L,5,40"),
    ("ALT 212 U/L, no range", "not graded", "the grades need the ULN", "ALT", 20, 212, "U/L,,"),
    ("Bilirubin 3.6 mg/dL, ULN 1.2", "2", "over 1.5 to 3 × ULN", "BILI", 0.6, 3.6, "mg/dL,0.2,1.2"),
    ("Platelets 50 × 10⁹/L", "2", "under 75 to 50", "PLAT", 250, 50, "10^9/L,150,400"),
    ("Platelets 49 × 10⁹/L", "3", "under 50 to 25", "PLAT", 250, 49, "10^9/L,150,400"),
    ("Neutrophils 499/mm³", "4", "under 500", "NEUT", 4000, 499, "/mm3,2000,7000"),
)
_VITAL_SIGNS = (
    ("Temperature 38.45 °C", "1", "grade 2 begins at 38.5", "TEMP,38.45,C"),
    ("Pulse 49 beats/min", "2", "45 to 49", "PULSE,49,beats/min"),
    ("Systolic pressure 156 mmHg", "3", "over 155", "SYSBP,156,mmHg"),
)
# Case, expected, the calculation; then each reading's QT, and its RR or heart rate.
_ECGS = (
    ("QT 400 ms, RR 729 ms", "444.4 ms, not over 450", "400 / 0.9", ((400, "RR,729,ms"),)),
    ("QT 400 ms, heart rate 75", "430.9 ms, not over 450", "400 / 0.9283", ((400, "HR,75,beats/min"),)),
    ("QT 405 ms, RR 729 ms", "450.0 ms, not over 450", "405 / 0.9", ((405, "RR,729,ms"),)),
    ("QT 362 ms, RR 512 ms", "452.5 ms, over 450", "362 / 0.8", ((362, "RR,512,ms"),)),
    (
        "QT/RR of 400/1000, 360/729 and 344/512 ms",
        "410.0 ms, not over 450",
        "the mean of 400, 400 and 430",
        ((400, "RR,1000,ms"), (360, "RR,729,ms"), (344, "RR,512,ms")),
    ),
)
_ONSETS = (
    ("2024-03-03", "no", "The day before"),
    ("2024-03-04T07:59", "no", "A minute before"),
    ("2024-03-04T08:00", "yes", "At the dose"),
    ("2024-03-04", "yes", "On the day of the dose, with no time: it may be after"),
    ("2024-03", "yes", "In the month of the dose: it may be after"),
    ("2024-02", "no", "The whole month is before"),
    ("", "yes", "With no date, it may be after"),
)


def grading() -> Iterator[Example]:
    for who, (case, grade, basis, *_) in enumerate(_LABS):
        yield Example(case, grade, f"CTCAE 5.0: {basis}", partial(_lab_grade, f"P{who}"))
    for who, (case, grade, basis, _) in enumerate(_VITAL_SIGNS):
        yield Example(case, grade, f"{_PLAN}: {basis}", partial(_vital_sign_grade, f"P{who}"))


def qtcf() -> Iterator[Example]:
    for who, (case, expected, basis, _) in enumerate(_ECGS):
        yield Example(case, expected, f"Fridericia: {basis}", partial(_qtcf, f"P{who}"))


def emergence() -> Iterator[Example]:
    for who, (onset, expected, basis) in enumerate(_ONSETS):
        case = f"Onset {onset or 'missing'}, first dose 2024-03-04T08:00"
        yield Example(case, expected, basis, partial(_emergent, f"P{who}"))


@cache
def _data() -> StudyData:
    lists: tuple[Sized, ...] = (_LABS, _VITAL_SIGNS, _ECGS, _ONSETS)
    return imported(
        [f"P{who}" for who in range(max(map(len, lists)))],
        lb=[
            f"P{who},{day},{test},{value},{rest}"
            for who, (*_, test, baseline, result, rest) in enumerate(_LABS)
            for day, value in ((BEFORE, baseline), (AFTER, result))
        ],
        vs=[f"P{who},{AFTER},{result}" for who, (*_, result) in enumerate(_VITAL_SIGNS)],
        eg=[
            f"P{who},{AFTER}T08:00,{number},{result}"
            for who, (*_, readings) in enumerate(_ECGS)
            for number, (qt, rate) in enumerate(readings, 1)
            for result in (f"QT,{qt},ms", rate)
        ],
        ae=[f"P{who},Headache,{onset},1,RELATED,N,N" for who, (onset, *_) in enumerate(_ONSETS)],
    )


def _lab_grade(who: str) -> str:
    return _grade(lab_results(_data()), who)


def _vital_sign_grade(who: str) -> str:
    return _grade(vital_signs(_data()), who)


def _grade(results: pd.DataFrame, who: str) -> str:
    grade = results.ATOXGR[results.USUBJID.eq(who) & results.POSTFL].item()
    return "not graded" if pd.isna(grade) else f"{grade:.0f}"


def _qtcf(who: str) -> str:
    results = post_dose_qtcf(_data())
    over = qtcf_counts(_data(), [who])["over_450"]
    return f"{results.AVAL[results.USUBJID.eq(who)].item():.1f} ms, {'over' if over else 'not over'} 450"


def _emergent(who: str) -> str:
    events = adverse_events(_data())
    return "yes" if events.TRTEMFL[events.USUBJID.eq(who)].item() else "no"
