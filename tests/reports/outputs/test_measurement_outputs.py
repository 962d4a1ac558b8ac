from math import isnan

import pytest

from reports.catalogue import catalogue
from reports.charts import Chart, Line
from reports.results import NotAssessed, Table, Tone
from reports.selection import result_of
from tests.reports.results import result, scope_of, texts
from tests.support.measurements import results_data

OUTPUTS = [entry for entry in catalogue().values() if ".outputs.measurements." in entry.compute.__module__]
COHORTS = dict.fromkeys("ABCD", "1")
LB = """
    USUBJID | TEST    | VALUE    | UNIT   | LLN | ULN | DTC        | VISIT        | VISITNUM | CAT        | CLSIG
    A       | ALT     | 20       | U/L    | 5   | 40  | 2026-01-09 | DAY -1       | 1        |            | N
    A       | ALT     | 30       | U/L    | 5   | 40  | 2026-01-12 | DAY 3        | 2        |            | N
    A       | ALT     | 36       | U/L    | 5   | 40  | 2026-01-13 | DAY 3 REPEAT | 2.1      |            | N
    A       | ALT     | 212      | U/L    | 5   | 40  | 2026-01-15 | UNSCHEDULED  | 2.2      |            | Y
    A       | ALT     | 60       | U/L    | 5   | 40  | 2026-01-19 | DAY 10       | 3        |            | N
    A       | BILI    | 45       | umol/L | 0   | 20  | 2026-01-15 | UNSCHEDULED  | 2.2      |            | Y
    B       | ALT     | 0.5      | ukat/L | 0.1 | 0.7 | 2026-01-09 | DAY -1       | 1        |            | N
    B       | ALT     | 35       | U/L    | 5   | 40  | 2026-01-12 | DAY 3        | 2        |            | N
    B       | BILI    | <3       | umol/L | 0   | 20  | 2026-01-12 | DAY 3        | 2        |            | N
    B       | PLAT    | 70       | 10^9/L | 150 | 400 | 2026-01-09 | DAY -1       | 1        |            | N
    B       | PLAT    | 60       | 10^9/L | 150 | 400 | 2026-01-12 | DAY 3        | 2        |            | N
    B       | KETONES | NEGATIVE |        |     |     | 2026-01-09 | DAY -1       | 1        | URINALYSIS | N
    B       | KETONES | Trace    |        |     |     | 2026-01-12 | DAY 3        | 2        | URINALYSIS | N
    C       | CREAT   | 80       | umol/L |     |     | 2026-01-12 | DAY 3        | 2        |            | N
    D       | ALT     | 20       | U/L    | 5   | 40  | 2026-01-09 | DAY -1       | 1        |            | N
"""
VS = """
    USUBJID | TEST  | VALUE | UNIT | DTC              | VISIT | TPT     | POS
    A       | SYSBP | 120   | mmHg | 2026-01-10T07:00 | DAY 1 | PREDOSE | SUPINE
    A       | SYSBP | 152   | mmHg | 2026-01-10T10:00 | DAY 1 | 2 H     | SUPINE
    A       | SYSBP | 110   | mmHg | 2026-01-10T10:03 | DAY 1 | 2 H     | STANDING
    A       | SYSBP | 124   | mmHg | 2026-01-10T20:00 | DAY 1 | 12 H    | SUPINE
"""
EG = """
    USUBJID | TEST | VALUE        | DTC        | VISIT
    A       | QTCF | 420          | 2026-01-09 | DAY -1
    A       | INTP | NORMAL       | 2026-01-09 | DAY -1
    A       | QTCF | 454          | 2026-01-12 | DAY 3
    A       | QTCF | 456          | 2026-01-12 | DAY 3
    A       | PR   | 210          | 2026-01-12 | DAY 3
    A       | INTP | ABNORMAL NCS | 2026-01-12 | DAY 3
    B       | QTCF | 400          | 2026-01-12 | DAY 3
"""
AE = """
    USUBJID | AETERM   | AESTDTC    | AETOXGR
    A       | Headache | 2026-01-11 | 2
    A       | Rash     | 2026-01-11 |
    C       | Cough    | 2026-01-11 |
"""
FA = "TEST|OBJ|VALUE|UNIT\nLDIAM|ERYTHEMA|6|cm"


def cohort_scope(data, participants="ABCD"):
    return scope_of(data, participants, "1", "Cohort 1")


@pytest.fixture(scope="module")
def scope():
    return cohort_scope(results_data(COHORTS, lb=LB, vs=VS, eg=EG, ae=AE, fa=FA))


def lines(scope, output, choice=None):
    return [" | ".join(row) for row in texts(result(output, scope, choice))]


def test_the_grid_of_worst_grades_shows_what_is_unknown(scope):
    assert lines(scope, "worst-grades") == [
        "A | Grade 2‡: Headache | Not assessed | Grade 3: potential Hy's law | Not assessed"
        " | Grade 2: Systolic hypertension | Grade 1: QTcF",
        "B | None | Grade 2†: Platelet count decreased | Grade 0 | Not assessed | Not assessed | Grade 0",
        "C | Not fully assessed | Not assessed | Not assessed | Not fully assessed | Not assessed | Not assessed",
        "D | None | Not assessed | Not assessed | Not assessed | Not assessed | Not assessed",
    ]


def test_the_grid_leads_with_a_death_and_tells_of_a_serious_event_of_low_grade():
    ae = "USUBJID|AETERM|AESTDTC|AETOXGR|AESER\nA|Rash|2026-01-11|4|N\nB|Syncope|2026-01-11|2|Y"
    ds = "USUBJID|DSDECOD|DSSTDTC\nC|DEATH|2026-01-20"
    rows = result("worst-grades", cohort_scope(results_data(COHORTS, ae=ae, ds=ds))).rows
    assert [(row.cells[0].text, row.cells[1].text, row.cells[1].tone) for row in rows] == [
        ("C", "Death", Tone.ALERT),
        ("A", "Grade 4: Rash", Tone.PLAIN),
        ("B", "Serious event. Grade 2: Syncope", Tone.ALERT),
        ("D", "None", Tone.PLAIN),
    ]


def test_worsened_grades_count_unscheduled_results_and_lead_to_them(scope):
    assert lines(scope, "lab-grades")[:7] == [
        "Alanine aminotransferase increased | 1/4 (25.0%)",
        "Grade 3 | 1/4 (25.0%)",
        "Blood bilirubin increased | 1/4 (25.0%)",
        "Grade 2 | 1/4 (25.0%)",
        "Not assessed: a result is missing or could not be graded",
        "No laboratory result after the first dose | 1/4 (25.0%)",
        "Alanine aminotransferase (ALT) | 1/4 (25.0%)",
    ]
    cell = result("lab-grades", scope).rows[1].cells[1]
    assert cell.participants == ("A",) and "2026-01-15" in cell.records[0]
    assert [line for line in lines(scope, "lab-new-grade-3") if "increased" in line] == lines(
        scope, "lab-grades"
    )[:1]


def test_shifts_place_every_participant_once(scope):
    assert lines(scope, "lab-grade-shifts", "ALT")[1:] == [
        "Grade 0 | 1/4 (25.0%) | 0/4 | 0/4 | 1/4 (25.0%) | 0/4 | 1/4 (25.0%)",
        "Not assessed | 0/4 | 0/4 | 0/4 | 0/4 | 0/4 | 1/4 (25.0%)",
    ]
    assert (
        lines(scope, "lab-range-shifts", "ALT")[1]
        == "Normal | 0/4 | 1/4 (25.0%) | 1/4 (25.0%) | 0/4 | 1/4 (25.0%)"
    )
    assert lines(scope, "lab-consecutive-shifts", "ALT") == [
        *("Day 3", "Normal to normal | 2/4 (50.0%)", "Not assessed | 2/4 (50.0%)"),
        *("Day 10", "Normal to high | 1/4 (25.0%)", "Not assessed | 3/4 (75.0%)"),
    ]


def test_statistics_convert_units_skip_unscheduled_visits_and_take_the_first_repeat(scope):
    # Day 3: 30 and 35, changes 10 and 5, SD 3.536; the interval is 7.5 ± 12.706 × 2.5.
    assert lines(scope, "lab-by-visit", "ALT")[1:4] == [
        "Baseline | 3 | 23.3 (5.77) | 20.0 (20.0, 30.0) | 20, 30 | – | – | – | – | –",
        "Day 3 | 2 | 32.5 (3.54) | 32.5 (30.0, 35.0) | 30, 35 "
        "| 2 | 7.5 (3.54) | 7.5 (5.0, 10.0) | 5, 10 | -24.3 to 39.3",
        "Day 10 | 1 | 60.0 (–) | 60.0 (60.0, 60.0) | 60, 60 | 1 | 40.0 (–) | 40.0 (40.0, 40.0) | 40, 40 | –",
    ]


def test_a_study_can_take_the_last_repeat_and_round_to_significant_figures():
    data = results_data(
        COHORTS, lb=LB, settings={"measurements": {"repeats": "last", "rounding": "significant"}}
    )
    assert lines(cohort_scope(data), "lab-by-visit", "ALT")[2].startswith(
        "Day 3 | 2 | 35.5 (0.707) | 35.5 (35.0, 36.0) | 35.0, 36.0"
    )


def test_tests_are_offered_the_most_noteworthy_first_and_by_position(scope):
    assert list(catalogue()["lab-lines"].choices(scope)) == ["ALT", "BILI", "CREAT", "EGFR_CKD_EPI", "PLAT"]
    assert list(catalogue()["vital-by-visit"].choices(scope).values()) == [
        "Systolic blood pressure, supine",
        "Systolic blood pressure, standing",
    ]
    assert [line.split(" | ")[0] for line in lines(scope, "vital-by-visit")[1:4]] == [
        "Baseline",
        "Day 1, 2 h",
        "Day 1, 12 h",
    ]


def test_qualitative_and_significant_results(scope):
    assert lines(scope, "lab-qualitative")[3:5] == ["Day 3", "Trace | 1/4 (25.0%)"]
    assert [row.cells[1].text for row in result("lab-significant", scope).rows] == [
        "Alanine aminotransferase (ALT)",
        "Total bilirubin",
    ]


def test_liver_outputs_name_the_case_and_those_not_assessed(scope):
    assert lines(scope, "hys-law") == [
        "A | ALT 212 U/L, 5.3 × ULN, day 6 | Total bilirubin 45 µmol/L, 2.3 × ULN, day 6 | Same day | Not assessed"
    ]
    assert result("hys-law", scope).footnotes[-1].endswith("C and D.")
    case = next(mark for mark in result("edish", scope).panels[0].marks if mark.tone is Tone.ALERT)
    assert (case.x, case.y, case.participants) == ((5.3,), (2.25,), ("A",))


def test_edish_draws_the_path_of_everyone(scope):
    paths = {mark.label: mark.x for mark in result("edish", scope).panels[0].marks if isinstance(mark, Line)}
    assert paths == {"Path of A": (212 / 40,), "Paths of the others": (35 / 40,)}


def test_ecg_categories_and_interpretation(scope):
    assert lines(scope, "qtcf-categories") == [
        *(
            "QTcF",
            "Over 450 ms | 1/4 (25.0%)",
            "Over 480 ms | 0/4",
            "Over 500 ms | 0/4",
            "Not assessed | 2/4 (50.0%)",
        ),
        *("Change in QTcF from baseline", "Rise of over 30 ms | 1/4 (25.0%)", "Rise of over 60 ms | 0/4"),
        "Not assessed | 3/4 (75.0%)",
    ]
    assert len(result("qtcf-categories", scope).rows[1].cells[1].records) == 2
    assert {"Over 200 ms | 1/4 (25.0%)", "Over 110 ms | Not assessed"} <= set(lines(scope, "ecg-categories"))
    assert lines(scope, "ecg-interpretation-shifts")[1] == "Normal | 0/4 | 1/4 (25.0%) | 0/4 | 0/4"


def test_crowded_first_hours_get_a_panel_of_their_own(scope):
    assert len(result("vital-lines", scope).panels) == 1
    hours = ("07:00", "09:00", "10:00", "14:00")
    data = results_data(vs=[{"TEST": "PULSE", "VALUE": "70", "DTC": f"2026-01-10T{hour}"} for hour in hours])
    assert result("vital-lines", cohort_scope(data, "A")).panels[1].marks[0].x == (-1, 1, 2, 6)


def test_mean_change_with_its_interval(scope):
    panel = result("lab-mean-change", scope, "ALT").panels[0]
    assert panel.x.categories == ("Day 3", "Day 10")
    assert (panel.marks[0].y, panel.marks[0].high) == ((7.5, 40), pytest.approx((39.27, 40), abs=0.01))


@pytest.mark.parametrize("output", OUTPUTS, ids=lambda output: output.id)
def test_every_choice_is_well_formed_for_one_participant_and_for_several(scope, output):
    keys = {key for table in scope.data.domains.values() for key in table.KEY}
    for who in ("ABCD", "B", "D"):
        narrowed = cohort_scope(scope.data, who)
        for choice in list(output.choices(narrowed)) if output.choices and who == "B" else [None]:
            found = result_of(output, narrowed, choice)
            for row in found.rows if isinstance(found, Table) else ():
                assert len(row.cells) == len(found.columns) or row.heading
                assert all("nan" not in cell.text.split() and set(cell.records) <= keys for cell in row.cells)
            for mark in (
                (mark for panel in found.panels for mark in panel.marks) if isinstance(found, Chart) else ()
            ):
                assert {len(mark.notes), len(mark.participants)} <= {0, len(mark.x)}
                assert not all(map(isnan, mark.x))


@pytest.mark.parametrize("delivered", [False, True], ids=["missing domain", "no results"])
def test_without_results_nothing_reads_as_normal(delivered):
    empty = dict.fromkeys(("lb", "vs", "eg", "fa"), "TEST|VALUE") if delivered else {}
    scope = cohort_scope(results_data(COHORTS, **empty))
    for output in OUTPUTS:
        found = result_of(output, scope)
        if not isinstance(found, NotAssessed):
            counts = [
                cell for row in found.rows if row.cells[0].text != "Not assessed" for cell in row.cells[1:]
            ]
            assert counts and all(cell.tone is Tone.UNKNOWN for cell in counts), output.id


def test_summaries_are_in_si_units_on_request():
    lb = "TEST|VALUE|UNIT|VISIT\nHGB|13.5|g/dL|DAY 8"
    table = result(
        "lab-by-visit", scope_of(results_data(lb=lb, settings={"labs": {"si_units": True}})), "HGB"
    )
    assert texts(table)[1][:5:4] == ["Day 8", "135, 135"]


def test_a_grade_that_rests_on_symptoms_says_so():
    lb = "TEST|VALUE|UNIT|LLN|ULN\nURATE|500|umol/L|150|420"
    assert texts(result("lab-grades", scope_of(results_data(lb=lb))))[1][0] == "Grade 3 if symptomatic"


def test_other_causes_are_listed_for_those_at_a_liver_trigger():
    data = results_data(
        COHORTS,
        lb=LB,
        mh="USUBJID|MHTERM\nA|HEPATIC STEATOSIS\nA|ASTHMA\nB|HEPATITIS A",
        cm="USUBJID|CMTRT\nA|ACETAMINOPHEN\nA|IBUPROFEN",
    )
    rows = texts(result("liver-other-causes", scope_of(data)))
    assert [row[:2] for row in rows] == [["A", "Hepatic steatosis"], ["A", "Acetaminophen"]]
