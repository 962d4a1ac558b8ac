from math import isnan, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.statistics.descriptives import descriptives


@pytest.mark.parametrize(
    ("values", "quartiles"),
    [
        pytest.param([4, 1, 3, 2], (1.5, 2.5, 3.5), id="exact splits are averaged"),
        pytest.param([1, 2, 3, 4, 5, 6], (2, 3.5, 5), id="others take the next value"),
        pytest.param([7, nan], (7, 7, 7), id="one known value"),
    ],
)
def test_quartiles_are_those_of_sas(values, quartiles):
    found = descriptives(values)
    assert (found.q1, found.median, found.q3) == quartiles


@given(st.lists(st.integers(-1000, 1000), min_size=1, max_size=30))
def test_quartiles_agree_with_numpy(values):
    found = descriptives(values)
    expected = np.quantile(values, [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
    assert [found.q1, found.median, found.q3] == expected.tolist()


def test_the_interval_of_the_mean():
    # Mean 4, SD 2, t(2 df) = 4.3027: the margin is 4.3027 × 2 / √3.
    assert descriptives([2, 4, 6]).mean_interval() == pytest.approx((4 - 4.9683, 4 + 4.9683), abs=1e-4)


def test_too_few_values_give_no_statistic():
    assert descriptives([nan]).n == 0
    assert isnan(descriptives([]).mean)
    assert isnan(descriptives([3]).sd)
    assert all(map(isnan, descriptives([3]).mean_interval()))
