from pyotp import TOTP

from review.access import Role, members
from review.accounts import active_actor
from review.importing import import_cut
from review.site import open_site
from review.verification import verify
from tests.first_run import first_run, follow_link
from tests.small_study import PASSWORD, STUDY, study_file, write_files


def test_from_an_empty_site_to_a_confirmed_investigator_with_a_second_factor(browser, tmp_path):
    site = open_site()
    first_run(browser.serve(site), site, STUDY)
    assert members(site, STUDY) == {"data-manager": {Role.DATA_MANAGER}}
    data, study = write_files(tmp_path)
    import_cut(site, active_actor(site, "data-manager"), [data], study_file(study.read_text()))

    browser.sign_in("administrator", "/accounts", PASSWORD)
    browser.fill({"Full name": "Principal investigator", "Username": "investigator"})
    browser.click("Invite")
    follow_link(browser)
    browser.sign_in("administrator", "/accounts?tab=studies", PASSWORD)
    browser.fill({"Person": "Principal investigator (investigator)", "Role": "Principal investigator"})
    browser.click("Grant")
    assert "Awaits confirmation" in browser.card(STUDY).text
    assert browser.violations() == []

    browser.sign_in("data-manager", password=PASSWORD)
    assert "For you: confirm" in browser.text()
    browser.click("1 member to be confirmed")
    browser.fill({"I have spoken with": True, "Your password": PASSWORD})
    browser.click("Confirm Principal investigator")
    assert "Confirmed Principal investigator (investigator)" in browser.text()

    browser.sign_in("investigator", "/account", PASSWORD)
    browser.click("Set up a second factor")
    phone = TOTP(browser.wait_for(lambda: browser.text(".secret")).replace(" ", ""))
    assert browser.violations() == []
    browser.fill({"Code from the app": phone.now(), "Your password": PASSWORD})
    browser.click("Turn on")
    browser.wait_for(lambda: "On. Signing in takes the code" in browser.text())

    browser.sign_in("administrator", "/accounts", PASSWORD)
    browser.click("Reset…", browser.find("tr", "Principal investigator"))
    browser.click("Reset and show the link")
    follow_link(browser)
    browser.sign_in("investigator", f"/studies/{STUDY}/members", PASSWORD)
    assert "Not confirmed." in browser.text(".masthead")
    assert verify(site).faults == ()


def test_an_idle_reader_is_warned_and_then_the_screen_is_cleared(browser, copied):
    def idle_for(minutes):
        copied.site.clock.advance(minutes=minutes)
        browser.driver.execute_script("cohortgate.idleSeconds = () => 9999; cohortgate.checkSession()")

    browser.serve(copied.site).sign_in("member", f"/studies/{STUDY}/members", PASSWORD)
    idle_for(28)
    assert "signed out within 2 minutes" in browser.wait_for(lambda: browser.text("#session-warning"))
    idle_for(2)
    browser.wait_for(lambda: "Your session has ended" in browser.text())
    assert all("401" in error for error in browser.console())
