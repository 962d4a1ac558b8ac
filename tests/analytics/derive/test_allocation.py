import pytest

from analytics.derive.allocation import ACTIVE, PLACEBO, UNKNOWN, allocation
from tests.support.builders import make_data


@pytest.mark.parametrize(
    ("arm", "given", "dose", "received"),
    [
        ("Placebo", "Placebo", 0, PLACEBO),
        pytest.param("Placebo", "Simumab", 10, ACTIVE, id="what was given outranks the plan"),
        ("Simumab 10 mg", "Simumab or placebo", 10, ACTIVE),
        ("Simumab or placebo", "Simumab or placebo", 10, UNKNOWN),
        ("Simumab/placebo", "Blinded product", 10, UNKNOWN),
    ],
)
def test_what_a_participant_received(arm, given, dose, received):
    data = make_data(
        dm=[{"USUBJID": "S-1", "COHORT": "1", "ARM": arm}],
        ex=[{"USUBJID": "S-1", "EXTRT": given, "EXDOSE": dose, "EXSTDTC": "2026-03-02"}],
    )
    assert allocation(data)["S-1"] == received
