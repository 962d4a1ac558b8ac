"""The principal investigator, on a tablet."""

import pytest

from data.demo.studies import DEMOS
from review.access import Role
from review.actor import OPERATOR
from review.people.accounts import DEMO_PASSWORD, create_account
from review.people.roles import grant_role
from review.site import open_site
from review.transfers.importing import import_cut
from tests.support.browser import TABLET
from tests.support.demo import write_demo
from tests.support.small_study import study_file

FINGER = 44  # pixels


@pytest.fixture
def tablet(browser):
    browser.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})
    browser.resize(*TABLET)
    return browser


def receive(site, folder, study_id, cut):
    """One of a demo's transfers, without what its simulated committee made of it."""
    cutoff = write_demo(study_id, folder / str(cut), cut=cut)
    study = study_file(DEMOS[study_id].study_text)
    import_cut(site, OPERATOR, [folder / str(cut) / "sdtm"], study, cutoff=cutoff)


def begin(tablet, folder, study_id, cut):
    site = open_site()
    receive(site, folder, study_id, cut)
    create_account(site, OPERATOR, "investigator", "Principal investigator", DEMO_PASSWORD)
    grant_role(site, OPERATOR, study_id, "investigator", Role.INVESTIGATOR)
    tablet.serve(site)
    return site


def sign(tablet, choice):
    tablet.fill({choice: True, "I have reviewed": True, "Your password": DEMO_PASSWORD})
    tablet.click("Sign", tablet.card("Decision"))


def confirm(tablet, reason):
    tablet.fill({"It is a DLT": True, "Reason": reason})
    tablet.click("Record the verdict")


def on_the_first_screen(element):
    return element.rect["y"] + element.rect["height"] <= TABLET[1]


def fits(tablet):
    tiles = [tile.rect["height"] for tile in tablet.all(".tiles .tick")]
    width = tablet.driver.execute_script("return document.documentElement.scrollWidth")
    return min(tiles) >= FINGER and width <= TABLET[0]


def test_a_sentinel_pair_is_released(tablet, tmp_path):
    begin(tablet, tmp_path, "SIM-SC", cut=-1)
    tablet.sign_in("investigator", "/studies/SIM-SC/cohorts/S3/sentinel")
    assert tablet.text(".verdict h2") == "Ready."
    seen = tablet.card("Events and flagged results")
    assert on_the_first_screen(seen) and "Headache" in seen.text
    assert fits(tablet) and tablet.violations() == []

    tablet.click("To the decision")
    sign(tablet, "Release the rest")
    assert tablet.text(".verdict h2") == "Released."


def test_a_trial_goes_from_titration_through_a_verdict_to_an_mtd_against_the_advice(tablet, tmp_path):
    site, cohorts = begin(tablet, tmp_path, "SIM-BOIN", cut=0), "/studies/SIM-BOIN/cohorts"
    tablet.sign_in("investigator", f"{cohorts}/1/escalation")
    assert "Escalate to DL2 (40 billion cells), with 1 participant." in tablet.text(".verdict")
    assert "(now)" not in tablet.card("Decision table").text
    sign(tablet, "Escalate to DL2")

    # The first DLT ends the titration. As a serious event, it holds the cohort until it is acknowledged.
    receive(site, tmp_path, "SIM-BOIN", cut=1)
    tablet.open(f"{cohorts}/2/adjudication")
    confirm(tablet, "Grade 3 for 98 hours.")
    tablet.click("Respond", tablet.find(".notice", "Holds the cohort"))
    tablet.fill({"What the committee makes of it": "Recovered."})
    tablet.press(tablet.find("button", "Acknowledge"))
    assert "Stay at DL2 (40 billion cells), with 2 participants." in tablet.text(".verdict")
    tablet.click("Escalation decision")
    sign(tablet, "Repeat or expand DL2")

    receive(site, tmp_path, "SIM-BOIN", cut=2)
    tablet.open(f"{cohorts}/3/escalation")
    assert "Stay at DL2 (40 billion cells), with 3 participants." in tablet.text(".verdict")
    sign(tablet, "Repeat or expand DL2")

    # Table 5 of the plan escalates at 1 of 6, and stays at 2 of 6.
    receive(site, tmp_path, "SIM-BOIN", cut=3)
    tablet.open(f"{cohorts}/4/escalation")
    assert tablet.text(".verdict h2").startswith("Wait")
    table = tablet.card("Decision table")
    assert on_the_first_screen(table) and "0–1 (now)" in table.text and "2 (if confirmed)" in table.text
    assert fits(tablet) and tablet.violations() == []

    tablet.click("Adjudicate 1 case")
    case = tablet.card("Febrile neutropenia")
    assert on_the_first_screen(case) and "Hypotension, grade 2" in case.text
    assert "Stay at DL2" in tablet.find("label", "It is a DLT").text
    assert "Escalate to DL3" in tablet.find("label", "It is not a DLT").text
    assert fits(tablet) and tablet.violations() == []
    confirm(tablet, "Hypotension on the second day.")
    assert tablet.text(".verdict h2").startswith("Stay at DL2")

    tablet.click("Escalation decision")
    tablet.fill({"Repeat or expand DL2": True})
    assert "Optional" in tablet.find("label", "Reason").text
    sign(tablet, "Declare DL2")
    assert "Needed, because the decision departs" in tablet.find("label", "Reason").text
    assert "Give a reason" in tablet.text(".refusal")
    tablet.fill({"Reason": "Two DLTs in six are enough."})
    tablet.click("Sign", tablet.card("Decision"))
    assert "Decision 4 is in effect" in tablet.text("#message")

    tablet.open("/studies/SIM-BOIN/decisions")
    last, *earlier = (row.text for row in tablet.all("tbody tr"))
    assert all(words in last for words in ("declare DL2", "It departs", "Two DLTs in six are enough."))
    assert ["It departs" in row for row in earlier] == [False] * 3
    assert tablet.violations() == []
