from datetime import UTC, datetime

import pandas as pd
import pytest

from analytics import wording


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (2.5, 0, "3"),
        (-2.5, 0, "-3"),
        (2.675, 2, "2.68"),
        (-0.04, 1, "0.0"),
        (float("nan"), 1, "–"),
        (None, 1, "–"),
    ],
)
def test_halves_round_away_from_zero(value, decimals, text):
    assert wording.fixed(value, decimals) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(212.0, "212"), (5.3456, "5.346"), (0.00012345, "0.0001235"), (123456.7, "123457"), (0, "0")],
)
def test_a_number_keeps_four_digits_and_its_whole_part(value, text):
    assert wording.number(value) == text


def test_shares_and_lists():
    assert wording.share(1, 16) == "1/16 (6.3%)"
    assert wording.share(0, 12) == "0/12"
    assert wording.listed("abc") == "a, b and c"
    assert wording.listed("abcde", most=2) == "a, b and 3 more"


def test_dates():
    assert wording.day_and_time(datetime(2026, 12, 1, 8, 5, tzinfo=UTC)) == "1 Dec 2026 08:05 UTC"
    assert wording.day(pd.NaT) == "–"
    assert [wording.as_collected(iso) for iso in ("2026", "2026-03", "2026-03-05T08:30:10", "")] == [
        "2026",
        "Mar 2026",
        "5 Mar 2026 08:30",
        "–",
    ]


def test_units_are_printed_with_their_signs():
    units = [wording.printed_unit(unit) for unit in ("ug/L", "mg/m2", "10^9/L", "drug/L", "mmHg")]
    assert units == ["µg/L", "mg/m²", "× 10⁹/L", "drug/L", "mmHg"]
