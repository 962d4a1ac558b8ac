import pandas as pd
import pytest

from analytics.dates import periods


@pytest.mark.parametrize(
    ("collected", "expected"),
    [
        ("2024", ("2024-01-01", "2024-12-31T23:59:59", None, None)),
        ("2024-02", ("2024-02-01", "2024-02-29T23:59:59", None, None)),
        ("2024-02-03", ("2024-02-03", "2024-02-03T23:59:59", "2024-02-03", None)),
        ("2024-02-03T08", ("2024-02-03T08:00", "2024-02-03T08:59:59", "2024-02-03", None)),
        ("2024-02-03T08:30", ("2024-02-03T08:30", "2024-02-03T08:30", "2024-02-03", "2024-02-03T08:30")),
        ("", (None, None, None, None)),
    ],
)
def test_a_partial_date_is_the_period_it_could_mean(collected, expected):
    found = periods(pd.Series(["2020-01-01", collected], index=[7, 3], dtype="str")).loc[3]
    assert [str(moment) for moment in found] == [str(pd.Timestamp(moment)) for moment in expected]
