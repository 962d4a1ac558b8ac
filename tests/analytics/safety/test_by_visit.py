import pytest

from analytics.derive.observations import observations
from analytics.safety.by_visit import observed_by_visit
from tests.support.builders import make_data, make_study

GRIP = """
    USUBJID | XQTESTCD | XQORRES | VISIT       | XQDTC
    A       | GRIP     | 30      | SCREENING   | 2026-03-01
    A       | GRIP     | 29      |             | 2026-03-11
    A       | GRIP     | 28      | UNSCHEDULED | 2026-03-12
    A       | GRIP     | 27      | WEEK 1      | 2026-03-17
    A       | GRIP     | 26      | WEEK 1      | 2026-03-18
"""
PLANNED = [("Baseline", 30), ("Day 2", 29), ("Week 1", 27)]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        pytest.param({}, PLANNED, id="the first of a repeated result"),
        pytest.param({"repeats": "last"}, [*PLANNED[:2], ("Week 1", 26)], id="the last"),
        pytest.param({"unscheduled": ["", "unsch"]}, PLANNED, id="an empty word marks no visit"),
    ],
)
def test_one_observation_at_each_planned_point(settings, expected):
    dosed = {"dm": "USUBJID|COHORT\nA|1", "ex": "USUBJID|EXSTDTC\nA|2026-03-10T08:00"}
    data = make_data(make_study(measurements=settings), **dosed, xq=GRIP)
    found = observed_by_visit(data, observations(data, "xq"))
    assert list(zip(found.POINT, found.AVAL, strict=True)) == expected
