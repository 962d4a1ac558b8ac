from review.actor import OPERATOR
from review.people.accounts import create_account
from review.site import open_site
from tests.support.small_study import PASSWORD


def test_someone_without_any_study_compares_designs_and_downloads_a_table(browser):
    site = open_site()
    create_account(site, OPERATOR, "statistician", "Statistician", PASSWORD)
    browser.serve(site).sign_in("statistician", "/design", PASSWORD)
    assert "Scenario 1: the true MTD is DL3" in browser.card("Operating characteristics").text

    browser.fill({"CRM.": False, "Keyboard.": True, "Target DLT rate": "30", "Scenarios": "0.5"})
    browser.click("Compare")
    assert "0.6" in browser.text(".checked:has([name=target]) .refusal")
    assert "Operating characteristics" not in browser.text()

    browser.fill({"Target DLT rate": "0.3", "Maximum participants": "3"})
    browser.click("Compare")
    # One cohort at a rate of one half: BOIN rightly selects nothing only after three DLTs, 3+3 after any.
    results = browser.download("CSV", browser.card("Operating characteristics")).read_text("utf-8-sig")
    assert "BOIN,12.5,87.5,0.0,3.0" in results
    assert "3+3,87.5,12.5,0.0,3.0" in results
    table = browser.download("CSV", browser.card("Decision table: BOIN")).read_text("utf-8-sig")
    assert "Eliminate,–,–,3" in table
