"""Which results follow the first dose, and which is baseline."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.derive.vitals import vital_signs
from tests.support.measurements import results_data

DAY, TIMED = "2026-01-10", "2026-01-10T08:00"


CASES = [
    (TIMED, "2026-01-10T07:59", "", "baseline"),
    (TIMED, "2026-01-10T08:00", "", "baseline"),
    (TIMED, "2026-01-10T08:01", "", "after"),
    (TIMED, "2026-01-10T08:30", "PRE-DOSE", "after"),
    (TIMED, "2026-01-10T08:00", "END OF INFUSION", "after"),
    (TIMED, "2026-01-10T09", "", "after"),
    (TIMED, DAY, "Predose", "baseline"),
    (TIMED, DAY, "", "untimed"),
    (DAY, "2026-01-10T23:00", "", "untimed"),
    (DAY, DAY, "AFTER STANDING FOR 1 MINUTE", "untimed"),
    (DAY, DAY, "-90 min", "baseline"),
    (DAY, DAY, "1 h pre-dose", "baseline"),
    (DAY, DAY, "2H POSTDOSE", "after"),
    (DAY, DAY, "0.5 h", "after"),
    (DAY, DAY, "2 HOURS AFTER", "after"),
    (DAY, DAY, "Day 1 - 6h", "after"),
    (DAY, DAY, "1h30", "after"),
    (DAY, DAY, "4 h supine", "after"),
    (DAY, DAY, "Hour 12", "after"),
    (DAY, DAY, "PT30M", "after"),
    (DAY, DAY, "-PT30M", "baseline"),
    (DAY, DAY, "Day 1 -30 min", "baseline"),
    (DAY, DAY, "1 h before", "baseline"),
    (DAY, DAY, "1 h before lunch", "untimed"),
    (DAY, DAY, "0.0 h", "untimed"),
    (DAY, DAY, "5 min supine", "untimed"),
    (DAY, DAY, "30 minutes after the start of infusion", "after"),
    (DAY, DAY, "4 h post-dose (pre-lunch)", "after"),
    (DAY, DAY, "2 h (-5/+10 min)", "after"),
    (DAY, DAY, "Day 1 (-30 min)", "baseline"),
    (DAY, DAY, "5 min before end of infusion", "after"),
    (DAY, DAY, "Before second dose", "after"),
    (DAY, DAY, "Pre-discharge", "after"),
    (DAY, DAY, "Early termination", "after"),
    (DAY, DAY, "T+2", "after"),
    (DAY, DAY, "T-1 h", "baseline"),
    (DAY, "2026-01-09", "2 h post-dose", "neither"),
    (DAY, "2026-01-17", "Pre-dose", "after"),
    (DAY, "2025-12", "", "baseline"),
    (DAY, "2026-01", "", "after"),
    (DAY, "", "", "after"),
    (DAY, "", "Pre-dose", "after"),
    ("", "2026-01-17", "Pre-dose", "after"),
]


@pytest.fixture(scope="module")
def readings():
    """Each case as the only reading of a participant."""
    cases = {f"{number:02}": case for number, case in enumerate(CASES)}
    data = results_data(
        dict.fromkeys(cases, "1"),
        ex=[{"USUBJID": who, "EXSTDTC": case[0]} for who, case in cases.items()],
        vs=[
            {"USUBJID": who, "TEST": "PULSE", "VALUE": "70", "DTC": case[1], "TPT": case[2]}
            for who, case in cases.items()
        ],
    )
    return dict(zip(CASES, vital_signs(data).itertuples(), strict=True))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_side_of_the_first_dose(case, readings):
    found = {flag for flag in ("POSTFL", "ABLFL", "UNTIMED") if getattr(readings[case], flag)}
    assert (
        found
        == {"after": {"POSTFL"}, "baseline": {"ABLFL"}, "untimed": {"ABLFL", "UNTIMED"}, "neither": set()}[
            case[-1]
        ]
    )


def test_without_a_name_the_offset_from_the_dose_or_the_visit_decides():
    rows = f"""
        TEST  | VALUE | DTC   | ELTM   | TPTREF         | VISIT
        PULSE | 1     | {DAY} | PT2H   | Dose           | Day 1
        PULSE | 2     | {DAY} | -PT15M | Dose           | Day 1
        RESP  | 3     | {DAY} | PT5M   | Patient supine | Day 1
        PULSE | 4     | {DAY} |        |                | Day 1 post-dose
        PULSE | 5     |       |        |                | Screening
        HR    | 6     | {DAY} | PT4H   |                | Day 1
    """
    found = vital_signs(results_data(dosed=DAY, vs=rows))
    assert set(found.query("POSTFL").AVAL) == {1, 4, 6}


def test_the_name_of_a_visit_never_outweighs_the_clock():
    rows = f"TEST|VALUE|DTC|VISIT\nPULSE|60|{DAY}T07:00|Day 1 (0 to 24 h)"
    assert list(vital_signs(results_data(vs=rows)).ABLFL) == [True]


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        pytest.param(["T07:00|Pre-dose|", "T10:00|2 h|", "T23:00||"], "BAA", id="later than a post-dose one"),
        pytest.param(["T07:00||", "T10:00|2 h|", "T23:00||"], "BAA", id="on both sides of a post-dose one"),
        pytest.param(["T06:00||", "T07:00|Pre-dose|"], "-B", id="earlier than a pre-dose one"),
        pytest.param(["|Pre-dose|", "|Evening|"], "BA", id="another time point than the pre-dose one"),
        pytest.param(["|Waking|1", "|Pre-dose|2"], "-B", id="numbered before it"),
        pytest.param(["|vor Gabe|1", "|2 Std|2", "|4 Std|3"], "BAA", id="unknown names in their order"),
        pytest.param(["|Supine|1", "|Standing|2"], "-B", id="postures of one occasion"),
        pytest.param(["|Pre-dose|1", "|0 h|2"], "-B", id="at the dose"),
        pytest.param(["||", "|Unscheduled|"], "BA", id="a recheck"),
        pytest.param(["||", "||"], "-B", id="nothing tells them apart"),
    ],
)
def test_without_the_time_of_the_dose_the_days_other_results_decide(readings, expected):
    rows = [f"PULSE|{number}|{DAY}{reading}" for number, reading in enumerate(readings)]
    data = results_data(dosed=DAY, vs="\n".join(["TEST|VALUE|DTC|TPT|TPTNUM", *rows]))
    found = vital_signs(data).sort_values("AVAL").itertuples()
    assert "".join("A" if row.POSTFL else "B" if row.ABLFL else "-" for row in found) == expected


def test_a_study_names_its_own_words_for_before_and_after():
    rows = f"TEST|VALUE|DTC|TPT\nPULSE|60|{DAY}|1 h vor Gabe\nPULSE|140|{DAY}|nach Gabe"
    words = {"measurements": {"before_dose": ["vor"], "after_dose": ["nach"]}}
    assert list(vital_signs(results_data(dosed=DAY, vs=rows, settings=words)).CHG.dropna()) == [80]


READINGS = """
    TEST  | VALUE | DTC              | VISIT     | TPT     | POS
    PULSE | 60    | 2026-01-01       | Screening |         | SUPINE
    PULSE | 62    | 2026-01-09       | Day -1    |         | STANDING
    PULSE | 64    | 2026-01-10T06:30 | Day 0     | -90 min | SUPINE
    PULSE | 66    | 2026-01-10T07:45 | Day 0     | -15 min | SUPINE
    PULSE |       | 2026-01-10T07:55 | Day 0     | -5 min  | SUPINE
    PULSE | 80    | 2026-01-10T09:00 | Day 0     | 1 h     | STANDING
"""


@pytest.mark.parametrize(
    ("vitals", "baselines", "change"),
    [
        pytest.param({}, [66], 14, id="the last value"),
        pytest.param(
            {"baseline": [{"visit": "DAY 0", "time_point": "-90 MIN"}, {"visit": "Day -1"}]},
            [64],
            16,
            id="named",
        ),
        pytest.param(
            {"baseline": [{"time_point": "-5 min"}, {"visit": "Day -1"}]}, [62], 18, id="its fallback"
        ),
        pytest.param({"baseline": [{"time_point": "1 h"}]}, [], None, id="never after the dose"),
        pytest.param({"baseline_by": ["position"]}, [62, 66], 18, id="by position"),
    ],
)
def test_baseline(vitals, baselines, change):
    found = vital_signs(results_data(vs=READINGS, settings={"vitals": vitals}))
    assert list(found.AVAL[found.ABLFL]) == baselines
    assert list(found.CHG.dropna()) == ([] if change is None else [change])


def test_someone_never_dosed_has_no_baseline_and_nothing_after_a_dose():
    found = vital_signs(results_data(vs=READINGS, ex="USUBJID|EXSTDTC"))
    assert len(found) == 6 and not (found.ABLFL | found.POSTFL).any()


@settings(max_examples=3)
@given(st.permutations(READINGS.strip().splitlines()[1:]))
def test_the_order_of_the_rows_changes_nothing(rows):
    shuffled = "\n".join([READINGS.strip().splitlines()[0], *rows])
    found = vital_signs(results_data(vs=shuffled))
    assert list(found.AVAL.dropna()) == [60, 62, 64, 66, 80] and set(found.BASE) == {66}
