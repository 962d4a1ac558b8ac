import pytest

from analytics.safety.liver import hys_law_cases, hys_law_participants, liver_results
from analytics.safety.liver_signals import liver_categories, liver_peaks, monitoring_triggers
from tests.support.measurements import results_data

LIVER = """
    USUBJID  | TEST | VALUE | ULN | DTC
    exact    | ALT  | 3.6   | 1.2 | 2026-01-12
    exact    | ALP  | 600   | 100 | 2026-01-12
    exact    | BILI | 40    | 20  | 2026-02-11
    late     | AST  | 210   | 40  | 2026-01-12
    late     | AST  | 50    | 40  | 2026-01-15
    late     | AST  | 30    | 40  | 2026-01-20
    late     | BILI | 50    | 20  | 2026-02-12
    reversed | BILI | 50    | 20  | 2026-01-11
    reversed | ALT  | 130   | 40  | 2026-01-12
    sameday  | BILI | 41    | 20  | 2026-01-12T07:00
    sameday  | SGPT | >500  | 40  | 2026-01-12T19:00
    predose  | ALT  | 130   | 40  | 2026-01-09
    predose  | BILI | 50    | 20  | 2026-01-12
    predose  | ALT  | 100   | 40  | 2026-01-12
    undated  | ALT  | 130   | 40  | 2026-01-12
    undated  | BILI | 50    | 20  | 2026-02
    chronic  | ALT  | 130   | 40  | 2026-01-09
    chronic  | ALT  | 210   | 40  | 2026-01-12
    norange  | ALT  | 900   |     | 2026-01-12
"""
EVENTS = """
    USUBJID  | AETERM        | AESTDTC    | AEENDTC    | AEACN
    late     | Nausea        | 2026-01-26 | 2026-01-27 |
    reversed | Nausea        | 2026-01-27 | 2026-01-28 |
    sameday  | Liver injury  | 2026-01-12 |            | DRUG WITHDRAWN
    chronic  | Delivery      | 2026-01-12 |            | DRUG WITHDRAWN
"""
EVERYONE = {line.split("|")[0].strip(): "1" for line in LIVER.strip().splitlines()[1:]}


@pytest.fixture(scope="module")
def data():
    return results_data(EVERYONE, lb=LIVER, ae=EVENTS)


def test_hys_law_needs_bilirubin_from_the_same_day_to_thirty_days_later_whatever_the_alp(data):
    cases = hys_law_cases(data).set_index("USUBJID")
    assert list(cases.index) == ["exact", "sameday", "undated"]
    assert (cases.ALP["exact"], len(cases.RECORDS["exact"])) == (6, 2)


def test_the_window_is_a_setting():
    assert "late" in set(
        hys_law_cases(results_data(EVERYONE, lb=LIVER, settings={"liver": {"hys_law_days": 31}})).USUBJID
    )


@pytest.mark.parametrize(
    ("group", "label", "who"),
    [
        ("ALT", "Over 3 × ULN", {"reversed", "sameday", "undated"}),
        ("ALT", "Over 5 × ULN", {"sameday", "chronic"}),
        ("ALT", "Over 20 × ULN", set()),
        ("ALT or AST", "Over 5 × ULN", {"sameday", "chronic", "late"}),
        ("Total bilirubin", "Over 2 × ULN", {"late", "reversed", "sameday", "predose", "undated"}),
        ("ALP", "Over 1.5 × ULN", {"exact"}),
        ("ALT or AST over 3 × ULN", "With bilirubin over 2 × ULN", {"sameday", "undated"}),
        ("ALT or AST over 3 × ULN", "With symptoms", {"late"}),
        ("Liver events", "Leading to discontinuation", {"sameday"}),
    ],
)
def test_categories_are_strict_and_new(data, group, label, who):
    category = next(found for found in liver_categories(data) if (found.group, found.label) == (group, label))
    assert set(category.found.USUBJID) == who


def test_a_result_without_a_range_is_not_assessed(data):
    assert "norange" not in liver_categories(data)[0].assessed


def test_peaks_with_their_order_and_alp(data):
    peaks = liver_peaks(data).set_index("USUBJID")
    assert (peaks.GAP["exact"], peaks.GAP["reversed"], peaks.ALP["exact"]) == (30, -1, 6)
    assert (peaks.ENZYME_XULN["late"], peaks.ENZYME_XULN["predose"]) == (5.25, 2.5)
    assert peaks.index[-1] == "predose"


def test_monitoring_starts_at_the_trigger_and_follows_the_repeats():
    data = results_data(EVERYONE, lb=LIVER, settings={"liver": {"monitor_at": {"AST": 3, "ALP": 6}}})
    triggers = monitoring_triggers(data).set_index("USUBJID")
    assert list(triggers.index) == ["exact", "late"]
    assert triggers.REPEAT["exact"] == triggers.LATEST["exact"] == -1
    assert list(liver_results(data).AVAL[[triggers.REPEAT["late"], triggers.LATEST["late"]]]) == [50, 30]


@pytest.mark.parametrize(
    ("lb", "cases"),
    [
        pytest.param("TEST|VALUE|ULN", None, id="no rows"),
        pytest.param("TEST|VALUE|ULN\nPLAT|200|400\nALP|90|120", None, id="other tests"),
        pytest.param("TEST|VALUE|ULN\nALT|300|\nBILI|90|", None, id="no ranges"),
        pytest.param("TEST|VALUE|ULN\nALT|30|40", [], id="a normal ALT"),
        pytest.param("TEST|VALUE|ULN\nALT|120|40\nBILI|2.4|1.2", ["A"], id="a case"),
    ],
)
def test_hys_law_is_not_assessed_without_liver_tests(lb, cases):
    assert hys_law_participants(results_data(lb=lb), ("A",)) == cases
