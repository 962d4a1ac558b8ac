"""The dashboard as a committee member meets it."""

import pytest
from selenium.webdriver import ActionChains, Keys

from review.actor import OPERATOR
from review.people.accounts import set_active
from tests.support.browser import TABLET
from tests.support.client import Client
from tests.support.demo import demo_site
from tests.support.small_study import PASSWORD, SERIOUS, STUDY, small_study

COHORT = "/studies/SIM-SAD/cohorts/2"
MARKUP = "<img src=x onerror=alert(1)><b>Rash</b>"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return demo_site(tmp_path_factory.mktemp("demo"), "SIM-SAD")


def test_the_first_click_tells_whether_to_go_on_what_is_worst_whose_it_is_and_what_is_new(browser, site):
    browser.serve(site).open("/")
    assert browser.violations() == []
    browser.click("Committee member")
    browser.wait_for(lambda: browser.all(".agenda"))
    browser.click("Cohort 2")
    first_screen = browser.all(".verdict, .news, .glances, #output-worst-grades tbody tr:first-child")
    assert [part.rect["y"] + part.rect["height"] <= 800 for part in first_screen] == [True] * 4
    assert "Escalate to DL3 (8 mg/kg)" in browser.text(".verdict")
    assert "3 more reasons, with 2 cautions" in browser.text(".verdict")
    assert "10 first doses, 15 new adverse events" in browser.text(".news")
    worst = browser.all(".glance li")[0]
    assert all(words in worst.text for words in ("QTcF", "486 ms", "SIM-SAD-208", "Discuss", "New data"))
    [links] = browser.all(".sidebar nav")
    assert links.get_property("scrollHeight") == links.get_property("clientHeight")

    assert "SIM-SAD-205" in browser.card("Stopping rules").text

    browser.click("SIM-SAD-208", worst)
    assert "Grade 3: QTcF" in browser.text(".grades")
    assert "Electrocardiogram QT prolonged" in browser.text(".chart")
    browser.click("See what is new")
    assert "QTcF" in browser.card("Findings with new data").text
    assert "QT prolonged" in browser.download("CSV", browser.card("Added")).read_text()


def test_from_a_stopping_rule_to_a_source_row_and_back(browser, site):
    browser.serve(site).sign_in("member", COHORT)
    browser.click("ALT or AST", browser.card("Stopping rules"))
    browser.wait_for(lambda: "SIM-SAD-205" in browser.text("#panel"))
    assert "Alanine aminotransferase (ALT)" in browser.text("#panel")
    assert browser.violations() == []
    browser.press(browser.all("#panel .source")[0])
    browser.wait_for(lambda: "LBTESTCD" in browser.text("#panel"))
    browser.click("Back to the list")
    browser.click("SIM-SAD-205")
    assert browser.text("h1") == "SIM-SAD-205"
    browser.click("Next")
    assert browser.text("h1") == "SIM-SAD-206"
    browser.driver.execute_script("history.go(-2)")
    browser.wait_for(lambda: "SIM-SAD-205" in browser.text("#panel"))
    assert browser.address == COHORT

    browser.driver.switch_to.active_element.send_keys(Keys.ESCAPE)
    browser.all(".find input")[0].send_keys("qtcf", Keys.ENTER)
    browser.wait_for(lambda: browser.text("h1") == "Search")
    browser.click("Over time")
    assert "QTcF" in browser.text("#output-ecg-lines figure")


def test_choices_live_in_the_address_and_survive_signing_in_again(browser, site):
    browser.serve(site).sign_in("member", f"{COHORT}?tab=labs")
    browser.fill({"Show": "Creatinine"}, browser.card("Each participant over time"))
    browser.click("All results of a test")
    browser.fill({"Columns": "With earlier cohorts"})
    box = browser.all("#output-lab-listing [type=search]")[0]
    box.send_keys("SAD-205")
    browser.wait_for(lambda: "lab-listing.find=SAD-205" in browser.address)
    browser.settle()
    assert browser.driver.switch_to.active_element == box
    before = browser.text()
    assert "Creatinine (" in before and "Cohort 1 (2 mg/kg)" in before
    assert {link.text for link in browser.all("#output-lab-listing .participant")} == {"SIM-SAD-205"}

    browser.sign_in("member", browser.address)
    assert browser.text() == before
    assert "SIM-SAD-201" in browser.download("CSV", browser.card("All results of a test")).read_text()
    assert browser.violations() == []


def test_a_chart_opens_a_participant_and_offers_no_sharing(browser, site):
    browser.serve(site).resize(*TABLET)
    browser.sign_in("unblinded", "/studies/SIM-SAD")
    buttons = {button.get_attribute("data-title") for button in browser.all(".modebar-btn")}
    assert buttons == {"Zoom in", "Zoom out", "Reset axes"}
    assert browser.driver.execute_script("return document.documentElement.scrollWidth") <= TABLET[0]
    assert browser.violations() == []
    dot = browser.all(".scatterlayer .point")[0]
    ActionChains(browser.driver).move_to_element(dot).pause(0.3).click().perform()
    browser.wait_for(lambda: browser.text("h1").startswith("SIM-SAD-1"))
    browser.settle()
    browser.click("Menu")
    browser.click("Studies")
    assert browser.address == "/"


def test_markup_stays_text_and_an_ended_session_clears_the_screen(browser, tmp_path):
    study = small_study(tmp_path, events=(SERIOUS.replace("Appendicitis", MARKUP),))
    browser.serve(study.site).sign_in("member", f"/studies/{STUDY}/cohorts/1?tab=events", PASSWORD)
    assert MARKUP in browser.text("table")
    assert MARKUP in browser.text(".chart")
    browser.press(browser.all("td .opens")[0])
    browser.wait_for(lambda: MARKUP in browser.text("#panel"))
    assert browser.all("main img, main b, #panel img, #panel b") == []
    browser.click("Close")

    set_active(study.site, OPERATOR, "member", False)
    browser.find("a", "Labs").click()
    browser.wait_for(lambda: browser.address.startswith("/sign-in?notice=ended&next="))
    assert "Rash" not in browser.driver.page_source
    assert all("401" in error for error in browser.console())


def test_by_keyboard_a_refused_form_keeps_what_was_typed_until_it_succeeds(browser, tmp_path):
    study = small_study(tmp_path)
    browser.serve(study.site).sign_in("investigator", f"/studies/{STUDY}/cohorts/1/escalation", PASSWORD)
    ActionChains(browser.driver).send_keys(Keys.TAB, Keys.ENTER).perform()
    assert browser.driver.switch_to.active_element.tag_name == "main"
    browser.fill({"Stop dosing": True, "Reason": "Enough is known.", "I have reviewed": True})
    browser.fill({"Your password": "a wrong password" + Keys.ENTER})
    assert "The password is wrong." in browser.text(".refusal")
    browser.fill({"Your password": PASSWORD + Keys.ENTER})
    assert browser.text("#message") and not browser.text(".refusal")
    assert study.reading().record.decisions[0].proposal.reason == "Enough is known."


def test_a_cohort_that_awaits_its_sentinels_says_so_first(site):
    member = Client(site, "member")
    waiting = "The rest of Cohort 1J must wait until 18 Jun 2026 09:05"
    text = member.text("/studies/SIM-SAD/cohorts/1J")
    assert text.index(waiting) < text.index("Recommendation")
    assert "Sentinel release." not in member.text(COHORT)
