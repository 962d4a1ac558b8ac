"""The unblinded statistician reviews PK, rules on a profile and releases a summary."""

from tests.support.client import Client
from tests.support.demo import demo_site

STUDY, WHO = "SIM-SAD", "SIM-SAD-205"
PAGE, COHORT = f"/studies/{STUDY}/pharmacology", f"/studies/{STUDY}/cohorts/2"


def test_the_statistician_reviews_and_releases_and_a_member_then_sees_it(tmp_path, browser):
    site = demo_site(tmp_path, STUDY)
    browser.serve(site).sign_in("unblinded", PAGE)
    assert f"114 µg/mL in {WHO}" in browser.text()
    browser.click("Review a profile")
    assert "to look at again" in browser.text(".notice")
    browser.fill({"Profile": WHO})
    exclusion = browser.card("Exclusion")
    browser.fill({"What": f"All of {WHO}", "Reason": "Part of the dose leaked."}, exclusion)
    browser.click("Exclude", exclusion)
    assert "Release PK again" in browser.text("#message")

    member = Client(site, "member")
    assert "is out of date" in member.text(COHORT)
    assert "97.5 (17%)" in member.text(PAGE)
    browser.open(f"/studies/{STUDY}")
    assert "For you: release" in browser.text()
    browser.click("A PK release awaits the unblinded statistician")
    assert "Cohort 1J cannot be summarised" in browser.text()
    assert f"differs from the last by your ruling on {WHO}" in browser.text()
    browser.click("Release to the committee")
    assert "Confirm that the committee needs" in browser.text(".refusal")
    assert browser.violations() == []
    browser.fill({"The committee needs this release": True})
    browser.click("Release to the committee")
    assert "It is up to date" in browser.text()

    browser.sign_in("member", PAGE)
    shown = browser.text()
    # The geometric mean of the other eight: (97.51^9 / 114)^(1/8).
    assert "95.6 (" in shown
    assert "Not exceeded" in shown
    assert not any(secret in shown for secret in (WHO, "leaked", "Review a profile"))
    assert browser.violations() == []
    assert WHO not in member.text(f"/studies/{STUDY}/audit?words=PK")
    assert "Escalate to DL3" in member.text(COHORT)
