import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from analytics.boundaries import above, at_least, at_most, below


@given(hundredths=st.integers(1, 100_000), halves=st.integers(1, 40))
def test_a_value_printed_as_the_product_is_on_the_boundary(hundredths, halves):
    value, limit = hundredths * halves / 200, (hundredths / 100) * (halves / 2)
    assert at_least(value, limit) and at_most(value, limit)
    assert not above(value, limit) and not below(value, limit)
    assert above(value + 0.001, limit) and below(value - 0.001, limit)


def test_a_missing_value_or_limit_meets_no_comparison():
    values, limits = pd.Series([np.nan, 1.0]), pd.Series([1.0, np.nan])
    assert not any(compare(values, limits).any() for compare in (above, at_least, below, at_most))


def test_noise_around_zero_is_zero():
    assert not above(0.1 + 0.2 - 0.3, 0)
