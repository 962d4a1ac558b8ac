"""The administrator: from an empty site to a committee that can sign, a reset and a removal."""

from pyotp import TOTP

from review.access import Permission, Role, access_to, memberships
from review.actor import OPERATOR
from review.people.accounts import active_actor, create_account
from review.site import open_site
from review.transfers.importing import import_cut
from review.verification import verify
from tests.support.first_run import first_run, follow_link
from tests.support.small_study import PASSWORD, STUDY, study_file, write_files


def may(site, username, permission):
    return access_to(site, active_actor(site, username), STUDY).may(permission)


def test_from_an_empty_site_to_a_committee_that_can_sign_and_a_member_who_leaves(browser, tmp_path):
    site = open_site()
    first_run(browser.serve(site), site, STUDY)
    assert memberships(site, STUDY)["data-manager"].roles == {Role.DATA_MANAGER}
    data, study = write_files(tmp_path)
    import_cut(site, active_actor(site, "data-manager"), [data], study_file(study.read_text()))

    browser.sign_in("administrator", "/accounts", PASSWORD)
    browser.click("Studies and roles")
    assert "the study has no principal investigator" in browser.card(STUDY).text
    browser.click("People")
    browser.fill(
        {"Full name": "Principal investigator", "Username": "investigator", "Role": "Principal investigator"}
    )
    browser.click("Invite")
    follow_link(browser)
    create_account(site, OPERATOR, "monitor", "Medical monitor", password=PASSWORD)
    browser.sign_in("administrator", "/accounts?tab=studies", PASSWORD)
    browser.fill({"Person": "Medical monitor (monitor)", "Role": "Medical monitor"})
    browser.click("Grant")
    assert (
        "Ask Data manager to confirm Principal investigator and Medical monitor" in browser.card(STUDY).text
    )
    assert browser.violations() == []

    browser.sign_in("data-manager", password=PASSWORD)
    assert "For you: confirm" in browser.text()
    browser.click("2 members to be confirmed")
    browser.fill({"Principal investigator": True, "Medical monitor": True, "Your password": PASSWORD})
    assert browser.violations() == []
    browser.click("Confirm")
    assert may(site, "investigator", Permission.SIGN)
    assert may(site, "monitor", Permission.COSIGN)

    browser.sign_in("investigator", "/account", PASSWORD)
    browser.click("Set up a second factor")
    phone = TOTP(browser.wait_for(lambda: browser.text(".secret")).replace(" ", ""))
    assert browser.violations() == []
    browser.fill({"Code from the app": phone.now(), "Your password": PASSWORD})
    browser.click("Turn on")
    browser.wait_for(lambda: "On. Signing in takes the code" in browser.text())

    browser.sign_in("administrator", "/accounts", PASSWORD)
    browser.click("Deactivate", browser.find("tr", "Medical monitor"))
    assert active_actor(site, "monitor") is None
    browser.click("Studies and roles")
    assert "Deactivated" in browser.find("tr", "Medical monitor").text
    browser.click("Remove", browser.find("tr", "Medical monitor"))
    assert set(memberships(site, STUDY)) == {"data-manager", "investigator"}

    browser.click("People")
    browser.click("Reset…", browser.find("tr", "Principal investigator"))
    browser.click("Reset and show the link")
    follow_link(browser)
    browser.sign_in("investigator", f"/studies/{STUDY}/members", PASSWORD)
    assert "Not confirmed." in browser.text(".masthead")
    assert verify(site).faults == ()
