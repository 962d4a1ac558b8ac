import pytest

from analytics.findings import Severity
from analytics.safety.measurement_findings import measurement_findings
from tests.support.measurements import AFTER, BEFORE, results_data


@pytest.fixture(scope="module")
def findings():
    data = results_data(
        {"A": "1", "B": "1", "C": "1", "OTHER": "2"},
        lb=f"""
            USUBJID | TEST  | VALUE | UNIT   | LLN | ULN | DTC
            A       | PLAT  | 200   | 10^9/L | 150 | 400 | {BEFORE}
            A       | PLAT  | 60    | 10^9/L | 150 | 400 | 2026-01-12
            A       | PLAT  | 40    | 10^9/L | 150 | 400 | {AFTER}
            B       | PLAT  | 45    | 10^9/L | 150 | 400 | {BEFORE}
            B       | PLAT  | 40    | 10^9/L | 150 | 400 | {AFTER}
            OTHER   | PLAT  | 10    | 10^9/L | 150 | 400 | {AFTER}
            A       | URATE | 430   | umol/L | 150 | 420 | {AFTER}
            B       | ALT   | 80    | U/L    | 0   | 40  | {BEFORE}
            B       | ALT   | 140   | U/L    | 0   | 40  | {AFTER}
            B       | BILI  | 42    | umol/L | 0   | 21  | {AFTER}
            C       | CREAT | 90    | umol/L |     |     | {AFTER}
        """,
        vs="USUBJID|TEST|VALUE|DTC\nC|SYSBP|70|2026-01-10",
        eg=f"""
            USUBJID | TEST | VALUE | DTC
            A       | QTCF | 440   | {BEFORE}
            A       | QTCF | 460   | 2026-01-12
            A       | QTCF | 505   | {AFTER}
            B       | QTCF | 420   | {BEFORE}
            B       | QTCF | 455   | {AFTER}
            C       | RR   | 700   | {AFTER}
            C       | HR   | 60    | {AFTER}
        """,
    )
    return {finding.key: finding for finding in measurement_findings(data, ("A", "B", "C"))}


def test_what_is_found_in_whom_and_how_grave(findings):
    assert {key: (finding.severity, *finding.participants) for key, finding in findings.items()} == {
        "hys-law|B": (Severity.ALERT, "B"),
        "qtcf|over_500": (Severity.ALERT, "A"),
        "grade|lb|PLAT|low": (Severity.ALERT, "A"),
        "qtcf|rise_over_30": (Severity.WATCH, "B"),
        "grade|lb|URATE|high": (Severity.WATCH, "A"),
        "grade|lb|BILI|high": (Severity.WATCH, "B"),
        "liver-not-repeated": (Severity.WATCH, "B"),
        "liver-trigger": (Severity.WATCH, "B"),
        "ungraded|lb": (Severity.WATCH, "C"),
        "untimed|vs": (Severity.WATCH, "C"),
        "rr-disagrees": (Severity.NOTE, "C"),
    }
    severities = [finding.severity for finding in findings.values()]
    assert severities == sorted(severities, reverse=True)
    assert all(finding.records for finding in findings.values())


def test_each_says_why(findings):
    platelets = findings["grade|lb|PLAT|low"]
    assert platelets.title == "Platelet count decreased, grade 3, in 1 participant"
    assert (
        platelets.reason
        == "A: Platelets 40 × 10⁹/L, below the lower limit of 150, grade 3, day 8. Worse than at baseline."
    )
    assert findings["qtcf|rise_over_30"].title == "QTcF rise of over 30 and up to 60 ms in 1 participant"
    assert "QTcF 505 ms, up 65 from baseline" in findings["qtcf|over_500"].reason
    assert "grade 3 if symptomatic" in findings["grade|lb|URATE|high"].reason


# The changes of three participants at each of three dose levels, from 15 U/L in a range 40 wide.
CHANGES = {
    "ALT": [0, 1, -1, 5, 6, 7, 11, 12, 13],
    "LIPASE": [0, 1, -1, -4, -5, -6, -9, -10, -11],
    "AST": [0, 0.1, -0.1, 2, 2.1, 2.2, 4, 4.1, 4.2],
    "GGT": [10, 12, 11, 13, 10, 11, 12, 11, 13],
    "CK": [0, 1, -1, 20, 21, 22, 60, 61, 62],
    "LDH": [-21, -20, -19, -11, -10, -9, -1, 0, 1],
}


@pytest.fixture(scope="module")
def escalation():
    cohorts = {f"P{number}": str(number // 3 + 1) for number in range(9)}
    rows = [
        {
            "USUBJID": who,
            "TEST": test,
            "VALUE": str(25 * (test == "LDH") + 15 + step),
            "ULN": "40",
            "LLN": "0",
            "DTC": day,
        }
        for test, changes in CHANGES.items()
        for who, change in zip(cohorts, changes, strict=True)
        for day, step in [
            (BEFORE, 0),
            (AFTER, change),
            *[("2026-03-01", 24)] * (cohorts[who] == "1" and test == "ALT"),
        ]
    ]
    return results_data(cohorts, lb=rows)


def trends(data, *participants):
    return [
        finding for finding in measurement_findings(data, participants) if finding.key.startswith("trend")
    ]


def test_a_trend_must_grow_with_dose_be_large_and_stay_normal(escalation):
    rising, falling = trends(escalation, "P6", "P7", "P8")
    assert (rising.title, falling.title) == ("ALT rises with dose", "Lipase falls with dose")
    # The first cohort's later rise is past the day that the third has reached.
    assert rising.reason.endswith("up to day 8 is 0 at 10 mg, +6 at 20 mg and +12 at 40 mg.")
    assert rising.participants == ("P6", "P7", "P8")


def test_two_levels_of_three_are_too_few_for_a_trend(escalation):
    assert trends(escalation, "P3") == trends(escalation, "P0") == []


def test_the_highest_grade_comes_first_whatever_its_domain():
    data = results_data(
        lb="TEST|VALUE|UNIT\nPLAT|40|10^9/L\nPLAT|100|10^9/L", vs="TEST|VALUE|UNIT\nTEMP|40.1|C"
    )
    fever, platelets, ungraded = measurement_findings(data, ("A",))
    assert (fever.title[:14], platelets.title[:8]) == ("Fever, grade 4", "Platelet")
    assert ungraded.reason.startswith("Platelets: a limit of the reference range is missing.")


@pytest.mark.parametrize(("lipase", "severity"), [(300, Severity.WATCH), (600, Severity.ALERT)])
def test_a_result_that_is_severe_even_without_symptoms_is_an_alert(lipase, severity):
    data = results_data(lb=f"TEST|VALUE|ULN\nLIPASE|{lipase}|100")
    assert [finding.severity for finding in measurement_findings(data, ["A"])] == [severity]


def test_what_the_investigator_newly_judges_significant_is_found_without_a_grade():
    data = results_data(
        dict.fromkeys("AB", "1"),
        lb="TEST|VALUE|ULN|CLSIG\nTROPONI|30|14|Y",
        eg=f"""
            USUBJID | TEST | VALUE       | DTC
            A       | INTP | NORMAL      | {BEFORE}
            A       | INTP | ABNORMAL CS | {AFTER}
            B       | INTP | ABNORMAL CS | {BEFORE}
            B       | INTP | ABNORMAL CS | {AFTER}
        """,
    )
    found = {finding.key: finding.participants for finding in measurement_findings(data, ["A", "B"])}
    assert found == {"significant|lb": ("A",), "significant|eg": ("A",)}


def test_a_result_far_outside_its_range_is_found_where_the_scale_is_silent():
    data = results_data(
        dict.fromkeys("ABCDE", "1"),
        lb=f"""
            USUBJID | TEST | VALUE | UNIT   | LLN | ULN | DTC
            A       | GLUC | 18    | mmol/L | 3.9 | 6   | {AFTER}
            B       | GLUC | 17.9  | mmol/L | 3.9 | 6   | {AFTER}
            C       | LB07 | 20    | 10^9/L | 150 | 400 | {AFTER}
            D       | CRP  | 40    | mg/L   | 0   | 5   | {BEFORE}
            D       | CRP  | 45    | mg/L   | 0   | 5   | {AFTER}
            E       | ALT  | 2     | U/L    | 7   | 40  | {AFTER}
        """,
    )
    found = {finding.key: finding.participants for finding in measurement_findings(data, list("ABCDE"))}
    assert found == {"far-out": ("A", "C")}
