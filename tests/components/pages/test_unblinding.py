from tests.support.small_study import PASSWORD, STUDY

PAGE = f"/studies/{STUDY}/unblinding"


def test_a_single_unblinding(browser, copied):
    browser.serve(copied.site).sign_in("investigator", PAGE, PASSWORD)
    browser.click("By agreement")
    browser.fill(
        {
            "Participant": "S-3 (Cohort 1)",
            "Reason": "<b>Pregnancy</b> reported on day 9",
            "Principal investigator": True,
            "Your password": PASSWORD,
        }
    )
    assert browser.violations() == []
    browser.click("Ask for agreement")
    assert "Show treatment" not in browser.text()

    browser.sign_in("monitor", password=PASSWORD)
    browser.click("An unblinding awaits the medical monitor")
    assert "<b>Pregnancy</b> reported on day 9" in browser.text()
    browser.fill({"Your password": PASSWORD})
    browser.click("Agree and unblind")
    assert "By agreement" in browser.card("So far").text
    assert "Show treatment" not in browser.text()

    browser.sign_in("investigator", PAGE, PASSWORD)
    assert "Placebo" not in browser.driver.page_source
    browser.click("Show treatment")
    assert "Placebo" in browser.wait_for(lambda: browser.text("#panel h3"))
    browser.click("Close")

    browser.sign_in("member", f"/studies/{STUDY}/participants/S-3", PASSWORD)
    assert "has been unblinded to Principal investigator" in browser.text()
    browser.click("See the record")
    assert "Pregnancy" not in browser.driver.page_source
    browser.click("Audit trail")
    browser.fill({"Kind": "View"})
    browser.click("Filter")
    assert browser.text(".trail td:last-child") == "Looked at the treatment of S-3"
    assert browser.violations() == []
