from analytics.derive.describe import describe
from analytics.gate.cases import dlt_cases
from analytics.gate.meanwhile import meanwhile
from tests.analytics.gate.scenarios import dlt, event, lab, on, trial


def test_a_case_comes_with_what_else_its_participant_had_in_those_days():
    others = [("Before", 1, 4), ("Into it", 1, 5), ("Ongoing", 2, None), ("Last day", 8, 9), ("After", 9, 10)]
    data = trial(
        ae=[
            dlt("101", day=5, until=8),
            event("102", 1, 5, 8, "Another's"),
            *(event("101", 1, day, until, term) for term, day, until in others),
        ],
        cm=[{"USUBJID": "101", "CMTRT": f"Day {day}", "CMSTDTC": on("101", day)} for day in (4, 5, 8, 9)],
        lb=[
            *(lab("101", "ALT", value, day) for value, day in ((900, 4), (50, 5), (130, 6), (900, 9))),
            lab("101", "NEUT", 0.3, 8),
            lab("101", "BILI", day=6),
        ],
    )
    found = meanwhile(data, *dlt_cases(data, ()))
    assert [text.split(",")[0] for text in describe(data, found.events)] == ["Into it", "Ongoing", "Last day"]
    assert [text.split(",")[0] for text in describe(data, found.medication)] == ["Day 5", "Day 8"]
    gravest, next_gravest = describe(data, found.results)
    assert "0.3" in gravest and "130 U/L" in next_gravest
