import numpy as np
import pytest

from analytics.coded import Column
from analytics.records import Records, order_of


@pytest.mark.parametrize("distinct", [3, 255, 256, 257])
def test_what_is_missing_sorts_last(distinct):
    values = np.array([np.nan, *range(distinct, 0, -1)])
    assert order_of(values).tolist() == list(range(distinct, -1, -1))


def test_later_keys_settle_ties_and_the_rest_keep_their_order():
    assert order_of(Column.of("BABB"), np.array([2.0, 9.0, 1.0, 2.0])).tolist() == [1, 2, 0, 3]


@pytest.mark.parametrize(
    ("last", "terms"), [(False, ["nausea", "", "rash"]), (True, ["nausea", "", "cough"])]
)
def test_each_participant_gets_their_own_record_or_missing_values(last, terms):
    events = Records(
        {"USUBJID": Column.of("ABA"), "TERM": Column.of(["rash", "nausea", "cough"]), "GRADE": np.ones(3)}
    )
    found = events.of_each(Column.of("BCA"), last=last)
    assert found.TERM.texts() == terms
    assert np.isnan(found.GRADE).tolist() == [False, True, False]


def test_rows_pair_with_every_row_of_the_same_value():
    assert Column.of("ABC").pairs_with(Column.of("CAA")).tolist() == [[0, 0, 2], [1, 2, 0]]
