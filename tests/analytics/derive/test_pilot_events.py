"""Participants and events of the CDISC pilot against independently derived data sets."""

import pandas as pd
import pytest

from analytics.derive.adverse_events import adverse_events
from analytics.derive.doses import doses
from analytics.derive.participants import dosed, participants
from analytics.safety.events import event_counts
from tests.support.pilot import pilot_data
from tests.support.reference import reference_path


def beside_expected(table, name, keys, dates):
    expected = pd.read_csv(reference_path("pilot", "expected", f"{name}.csv.gz"), parse_dates=dates)
    both = table.merge(expected, on=keys, suffixes=("", "_EXPECTED"), validate="one_to_one")
    assert len(both) == len(table) == len(expected)
    return both


def differing(both, column):
    ours, theirs = both[column], both[f"{column}_EXPECTED"]
    return both[(ours != theirs) & (ours.notna() | theirs.notna())]


@pytest.fixture(scope="module")
def adsl():
    return beside_expected(
        participants(pilot_data()), "adsl", "USUBJID", ["TRTSDT", "TRTEDT", "EOSDT", "DTHDT"]
    )


@pytest.fixture(scope="module")
def adae():
    return beside_expected(adverse_events(pilot_data()), "adae", ["USUBJID", "AESEQ"], ["ASTDT", "AENDT"])


@pytest.mark.parametrize(
    ("cohort", "size", "with_event"),
    [("Placebo", 86, 65), ("Xanomeline Low Dose", 96, 84), ("Xanomeline High Dose", 72, 69)],
)
def test_counts(cohort, size, with_event):
    everyone = dosed(pilot_data())
    members = everyone.USUBJID[cohort == everyone.COHORT]
    assert (len(members), event_counts(pilot_data(), members)["any_teae"]) == (size, with_event)


def test_first_doses_cohorts_and_deaths_agree(adsl):
    assert adsl.SAFFL.equals(adsl.SAFFL_EXPECTED == "Y")
    assert (adsl.COHORT == adsl.TRT01A)[adsl.SAFFL].all()
    assert differing(adsl, "TRTSDT").empty
    assert differing(adsl, "DTHDT").empty


def test_last_doses_differ_only_where_a_dosing_record_has_no_end(adsl):
    """The reference ignores such a record. Here it runs to discontinuation."""
    given = doses(pilot_data())
    different = differing(adsl, "TRTEDT")
    assert set(different.USUBJID) == set(given.USUBJID[given.OPEN])
    assert len(different) == 6
    assert (different.TRTEDT == different.EOSDT_EXPECTED).all()


def test_ends_of_study_differ_only_for_screen_failures(adsl):
    """The reference gives them none."""
    assert differing(adsl, "EOSDT").EOSREAS.value_counts().to_dict() == {"SCREEN FAILURE": 52}


def test_event_dates_agree(adae):
    for column in ("ASTDT", "AENDT", "ASTDY"):
        assert differing(adae, column).empty


def test_emergence_differs_only_during_an_open_dosing_record(adae):
    """CDISC's own flag agrees with these four rows, and with every other."""
    different = adae[(adae.TRTEMFL_EXPECTED == "Y") != adae.TRTEMFL]
    assert sorted(zip(different.USUBJID, different.AESEQ, strict=True)) == [
        ("01-705-1303", n) for n in (1, 2, 3, 4)
    ]
    assert adae.TRTEMFL.equals(adae.AETRTEM == "Y")
