"""The data manager, who does not program: from spreadsheets to a review, the next transfer and a new rule."""

from review.site import open_site
from tests.support.first_run import first_run
from tests.support.messy_workbook import SECOND_COHORT, messy_workbook

STUDY = "ONC-1"


def upload(browser, path):
    browser.fill({"Files": [path]})
    browser.press(browser.find("button", "Upload"))


def field(browser, label):
    return browser.all(f'[aria-label="{label}"]')[0]


def test_from_an_empty_installation_and_a_messy_workbook_to_a_review_and_the_next_transfer(browser, tmp_path):
    site = open_site()
    first_run(browser.serve(site), site, STUDY)
    browser.open("/")
    browser.click("Upload the first files")
    assert browser.download("Blank Excel template").suffix == ".xlsx"
    upload(browser, messy_workbook(tmp_path / "study.xlsx", swap=("18.01.2026", "31.02.2026")))

    # The one header that nothing could guess is matched by hand.
    assert "Not matched: HOW BAD" in browser.text()
    browser.click("Change", browser.find("tr", "Sheet3"))
    browser.fill({"Grade, 1 to 5": "HOW BAD"})
    browser.click("Save")
    browser.open(browser.address)
    assert "HOW BAD → Grade, 1 to 5" in browser.text()
    browser.click("Confirm the columns")

    browser.fill({"Oncology dose escalation by 3+3": True, "Open label": True, "Time zone": "Europe/Berlin"})
    browser.click("Draft the study")
    assert field(browser, "Dose of DL1").get_attribute("value") == "2.5"
    assert browser.violations() == []
    browser.click("Save and check the data")

    # The message alone says what to mend: the sheet, the row as Excel numbers it, the column and the value.
    problem = browser.find(".notice", "study.xlsx, worksheet Sheet3").text
    assert all(words in problem for words in ("Row 5", "ONSET DATE", '"31.02.2026"', "Write it like"))
    upload(browser, messy_workbook(tmp_path / "study.xlsx"))
    assert "row 5" in browser.card("Checks").text  # Nausea ends before it starts.

    # The draft knows only the doses given so far, and says so.
    browser.click("Add the planned dose levels")
    field(browser, "Dose of DL2").send_keys("5")
    browser.click("Save and check the data")
    assert "No dose above" not in browser.text()
    assert browser.violations() == []
    browser.click("Import as data cut 1")
    assert "/cohorts/" in browser.address
    assert "Escalate to DL2 (5 mg)" in browser.text(".verdict")
    assert "end before they start" in browser.card("Checks of the data").text

    # The next transfer has another name and a new cohort, and has lost its vital signs.
    browser.click("Data cuts")
    upload(browser, messy_workbook(tmp_path / "study March.xlsx", SECOND_COHORT, without=["Vital signs"]))
    assert "HOW BAD → Grade, 1 to 5" in browser.text()
    browser.click("Confirm the columns")
    assert '004 was dosed in a cohort that the study file does not list ("Cohort 2")' in browser.text()
    browser.click("Change the cohorts or rules")
    field(browser, "Cohort in row 2").send_keys("2")
    browser.click("Save and check the data")
    assert "The transfer has no vital signs (VS). The last data cut had 4 records." in browser.text()
    browser.fill({"These records are meant to be gone": True})
    browser.click("Import as data cut 2")
    assert "Data cut 2" in browser.text(".masthead")
    browser.click("Data cuts")
    assert "Held less than the last" in browser.find("tr", "Data cut 2").text

    # A rule is changed without the study file's text, and saved from its preview.
    browser.click("Study settings")
    assert browser.violations() == []
    browser.click("Edit")
    browser.fill({"Observation or DLT window": "21"})
    rules = browser.card("Stopping rules")
    browser.fill({"Add a stopping rule": True, "The stopping rule in": "Low platelets"}, rules)
    browser.fill({"It looks at": "Laboratory results", "Test": "Platelets, 10^9/L"}, rules)
    browser.fill({"Limit": "Result below", "Its number": "50"}, rules)
    browser.click("Preview the change")
    assert "No Platelets result after the first dose for 004" in browser.text("dialog[open]")
    browser.fill({"Why it changes": "Amendment 1"})
    browser.click("Save as version 3")
    browser.click("Versions")
    assert "for 21 days after it" in browser.card("Version 3").text
    assert "Platelets < 50 10^9/L" in browser.card("Version 3").text
