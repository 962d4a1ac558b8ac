from datetime import datetime, timedelta

import pytest

from analytics.effects.biomarkers import effect_parameters
from tests.support.builders import make_data, make_study

DOSED = datetime(2026, 1, 5, 8)
# Changes of -4, -6 and +2 from a baseline of 10.
PROFILE = [(-1, 10), (2, 6), (6, 4), (10, 12)]


def parameters(results, direction="down", **settings):
    rows = [
        {
            "USUBJID": "A",
            "LBTESTCD": "TNF",
            "LBSTRESN": value,
            "LBSTRESU": unit[0] if unit else "ng/L",
            "LBDTC": "" if hour is None else f"{DOSED + timedelta(hours=hour):%Y-%m-%dT%H:%M}",
        }
        for hour, value, *unit in results
    ]
    data = make_data(
        make_study(biomarkers={"tests": {"tnf": direction}, **settings}),
        dm=[{"USUBJID": "A", "COHORT": "1"}],
        ex=[{"USUBJID": "A", "EXSTDTC": "2026-01-05T08:00"}],
        lb=rows,
    )
    return effect_parameters(data, "TNF").iloc[0]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        pytest.param({}, [-6, 6, -4 - 20 - 8], id="lowest"),
        pytest.param({"direction": "up"}, [2, 10, -32], id="highest"),
        pytest.param({"direction": "either", "effect": "percent"}, [-60, 6, -320], id="percent"),
        pytest.param({"until_hours": 4}, [-4, 2, -4 - 9], id="interpolated at the end"),
    ],
)
def test_emax_its_time_and_the_area(settings, expected):
    assert parameters(PROFILE, **settings)[["EMAX", "TEMAX", "AUEC"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("results", "settings", "reason"),
    [
        (PROFILE[1:], {}, "no baseline"),
        (PROFILE[:2], {}, "Fewer than 2"),
        ([*PROFILE, (6, 5)], {}, "same time"),
        ([*PROFILE, (None, 5)], {}, "no time"),
        ([*PROFILE, (12, 5, "U/mL")], {}, "do not convert"),
        (PROFILE, {"until_hours": 24}, "do not span the first 24 h"),
        ([(-1, 0), *PROFILE[1:]], {"effect": "percent"}, "not above zero"),
    ],
)
def test_not_calculated(results, settings, reason):
    found = parameters(results, **settings)
    assert reason in found.REASON
    assert found[["EMAX", "TEMAX", "AUEC"]].isna().all()
