import pandas as pd
import pytest

from analytics.derive.analysis_sets import analysis_sets, prior_therapy
from analytics.derive.deaths import death_summary
from analytics.derive.demographics import demographics
from analytics.derive.occurrences import occurrences
from analytics.derive.participants import participants, study_day
from analytics.derive.visit_windows import windowed_assessments
from tests.support.builders import make_data, make_study

DM = "USUBJID|COHORT\nA|1\nB|1\nC|1\nD|"
EX = """
    USUBJID | EXCAT           | EXDOSFRQ | EXOCCUR | EXSTDTC          | EXENDTC
    A       | LYMPHODEPLETION | QD       |         | 2026-03-03       | 2026-03-07
    A       |                 | ONCE     | N       | 2026-03-09       |
    A       |                 | ONCE     |         | 2026-03-10T08:00 |
    B       |                 | QD       |         | 2026-03-10       |
    C       | LYMPHODEPLETION | QD       |         | 2026-03-03       | 2026-03-07
"""


def days(column):
    return column.dt.strftime("%m-%d").fillna("").tolist()


def test_only_study_treatment_that_was_given_sets_the_first_dose():
    everyone = participants(make_data(dm=DM, ex=EX))
    assert everyone.SAFFL.tolist() == [True, True, False, False]
    assert days(everyone.TRTSDT) == ["03-10", "03-10", "", ""]
    assert days(everyone.TRTEDT) == ["03-10", "06-30", "", ""]


@pytest.mark.parametrize(("blinded", "first"), [(False, "03-10"), (True, "03-03")])
def test_a_treatments_name_marks_background_only_in_an_open_label_study(blinded, first):
    ex = "USUBJID|EXTRT|EXSTDTC\nA|FLUDARABINE|2026-03-03\nA|DRUG|2026-03-10"
    study = make_study(blinded=blinded, exposure={"background": ["fludarabine"]})
    assert days(participants(make_data(study, dm=DM, ex=ex)).TRTSDT)[0] == first


def test_an_empty_word_marks_no_dose_as_background():
    ex = "USUBJID|EXTRT|EXSTDTC\nA|FLUDARABINE|2026-03-03\nA|DRUG|2026-03-10"
    study = make_study(exposure={"background": ["", "fludarabine"]})
    assert days(participants(make_data(study, dm=DM, ex=ex)).TRTSDT)[0] == "03-10"


def test_ending_treatment_closes_an_open_record_but_not_the_study():
    ds = """
        USUBJID | DSDECOD        | DSCAT              | DSSCAT          | DSSTDTC
        A       | RANDOMIZED     | PROTOCOL MILESTONE |                 | 2026-03-01
        A       | COMPLETED      | DISPOSITION EVENT  | STUDY           | 2026-05-01
        B       | ADVERSE EVENT  | DISPOSITION EVENT  | STUDY TREATMENT | 2026-03-20
        D       | SCREEN FAILURE | DISPOSITION EVENT  |                 | 2026-02-20
    """
    everyone = participants(make_data(dm=DM, ex=EX, ds=ds))
    assert days(everyone.TRTEDT)[1] == "03-20"
    assert everyone.EOSREAS.tolist() == ["COMPLETED", "", "", "SCREEN FAILURE"]


@pytest.mark.parametrize(("first_day", "expected"), [(1, [-1, 1, 2]), (0, [-1, 0, 1])])
def test_study_days(first_day, expected):
    dates = pd.Series(pd.to_datetime(["2026-03-09 23:00", "2026-03-10 01:00", "2026-03-11 00:00"]))
    doses = pd.Series(pd.Timestamp("2026-03-10 08:00"), dates.index)
    assert study_day(make_data(make_study(first_day=first_day)), dates, doses).tolist() == expected


@pytest.mark.parametrize(("date", "period"), [("2026-04-07", "Within 28"), ("2026-04-08", "More than 28")])
def test_deaths_by_any_report_with_period_and_cause(date, period):
    data = make_data(
        dm="USUBJID|COHORT|DTHFL\nA|1|Y\nB|1|Y\nC|1|\nD||",
        ex=EX,
        ae=f"USUBJID|AETERM|AEOUT|AESTDTC|AEENDTC\nA|SEPSIS|FATAL|2026-04-01|{date}",
        ds="USUBJID|DSDECOD|DSTERM|DSSTDTC\nC|DEATH|DIED OF CANCER|2026-03-08\nD|DEATH|DEATH DUE TO STROKE|2026-02-01",
        dd="USUBJID|DDTESTCD|DDORRES\nC|PRCDTH|DISEASE PROGRESSION",
    )
    died = death_summary(data)
    starts = [period, "After the first dose, date unknown", "After background", "Before any"]
    assert [text[: len(start)] for text, start in zip(died.PERIOD, starts, strict=True)] == starts
    assert died.CAUSE.tolist() == ["Sepsis", "Not recorded", "Disease progression", "Stroke"]


def test_age_and_body_size():
    dm = """
        USUBJID | COHORT | AGE | AGEU   | BRTHDTC    | RFICDTC
        A       | 1      |     |        | 1976-03-02 | 2026-03-01
        B       | 1      |     |        | 1976-02    |
        C       | 1      | 30  | MONTHS |            |
    """
    vs = """
        USUBJID | VSTESTCD | VSORRES | VSORRESU | VSDTC
        A       | HEIGHT   | 180     | cm       | 2026-03-01
        A       | WEIGHT   | 78      | kg       | 2026-03-01
        A       | WEIGHT   | 80      | kg       | 2026-03-09
        A       | WEIGHT   | 70      | kg       | 2026-03-20
        B       | HEIGHT   | 50      | IN       | 2026-03-01
        B       | WEIGHT   | 11      | stone    | 2026-03-01
    """
    people = demographics(make_data(dm=dm, ex=EX, vs=vs))
    assert people.AGE.tolist() == [49, 50, 2.5]
    assert (people.BMI[0], people.BSA[0], people.HEIGHT[1]) == pytest.approx((24.691358, 2, 127))
    assert pd.isna(people.BMI[1])


def test_prior_and_concomitant_medication():
    cm = """
        USUBJID | CMTRT         | CMCAT             | CMOCCUR | CMSTDTC          | CMENDTC
        A       | Stopped       | ANTI-CANCER       |         | 2025             | 2026-02
        A       | Carried on    |                   |         | 2026-01-01       |
        A       | That morning  |                   |         | 2026-03-10T07:00 | 2026-03-10T07:30
        A       | That day      |                   |         | 2026-03-10       | 2026-03-10
        A       | That month    |                   |         | 2026-03          | 2026-03
        A       | Undated       |                   |         |                  |
        A       | Later         | ANTI-CANCER       |         | 2026-04          |
        A       | Never taken   |                   | N       |                  |
    """
    data = make_data(dm=DM, ex=EX, cm=cm)
    taken = occurrences(data, "cm")
    assert set(taken.TERM[taken.PRIOR]) == {"Stopped", "Carried on", "That morning", "That month", "Undated"}
    assert set(taken.TERM[taken.CONCOMITANT]) == {"Carried on", "That day", "That month", "Undated", "Later"}
    assert prior_therapy(data).TERM.tolist() == ["Stopped"]


def test_analysis_sets_give_a_reason_for_each_exclusion():
    data = make_data(
        make_study(participants={"per_protocol_day": 7}),
        dm=DM,
        ex=EX,
        lb="USUBJID|LBTESTCD|LBSTRESN|LBDTC\nA|ALT|20|2026-03-16\nB|ALT|20|2026-03-01",
        dv="USUBJID|DVTERM|DVCAT\nA|Late visit|NON-IMPORTANT\nB|Wrong dose|MAJOR",
    )
    reasons = analysis_sets(data).groupby("SET").REASON.agg(list).to_dict()
    undosed = ["Received no study treatment"] * 2
    assert reasons == {
        "Enrolled": ["", "", "", "Not randomised or treated"],
        "Safety": ["", "", *undosed],
        "Full analysis": ["", "No result after the first dose", *undosed],
        "Per protocol": ["", "Major protocol deviation", *undosed],
    }


@pytest.mark.parametrize(("first_day", "days_off"), [(0, [1, 2]), (1, [2, 3])])
def test_visit_windows(first_day, days_off):
    windows = [
        {"visit": "day 7", "day": 7, "days": 1},
        {"time_point": "2 h", "minutes": 120, "tolerance_minutes": 5},
    ]
    vs = """
        USUBJID | VSTESTCD | VISIT | VSTPT | VSDTC
        A       | PULSE    | Day 0 | 2 H   | 2026-03-10T09:54
        B       | PULSE    | Day 0 | 2 H   | 2026-03-10T10:00
        A       | PULSE    | DAY 7 |       | 2026-03-18
        A       | TEMP     | DAY 7 |       | 2026-03-18
        B       | PULSE    | DAY 7 |       | 2026-03-19
    """
    study = make_study(first_day=first_day, visit_windows=windows)
    made = windowed_assessments(make_data(study, dm=DM, ex=EX, vs=vs))
    by_day, by_clock = made[made.UNIT == "day"], made[made.UNIT == "minute"]
    assert by_day.OFF.tolist() == days_off
    assert by_day.OUTSIDE.tolist() == [first_day == 1, True]
    assert by_clock.OFF.tolist() == pytest.approx([-6, float("nan")], nan_ok=True)
    assert by_clock.OUTSIDE.tolist() == [True, False]


@pytest.mark.parametrize(
    "window", [{"visit": "Day 7"}, {"time_point": "2 h", "minutes": 120, "days": 1}, {"day": 7}]
)
def test_an_incomplete_window_is_refused(window):
    with pytest.raises(ValueError, match="A window needs"):
        make_study(visit_windows=[window])
