from tests.support.small_study import PASSWORD, STUDY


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
