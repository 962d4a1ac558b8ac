"""The medical monitor: a joint decision from the new cut, through a meeting, to the pharmacy and the inspector."""

from zipfile import ZipFile

from selenium.webdriver import ActionChains, Keys

from reports.builder import build_waiting
from review.access import Role
from review.committee import meetings, votes
from review.committee.meeting_record import Position
from tests.reports.paper.samples import pdf_text
from tests.support.small_study import JOINT, MILD, PASSWORD, STUDY, small_study

HOME = f"/studies/{STUDY}"
RASH = "S-2,Rash,Rash,2026-03-05,2026-03-06,1,POSSIBLE,N"


def press(browser, key):
    ActionChains(browser.driver).send_keys(key).perform()
    browser.settle()


def test_a_joint_decision_from_a_new_cut_to_the_pharmacy(tmp_path, browser):
    study = small_study(tmp_path, JOINT + "require_attestation = true\n")
    study.transfer(events=(MILD, RASH))
    browser.serve(study.site)

    browser.sign_in("data-manager", password=PASSWORD)
    browser.click("Data cut 2 is not attested")
    browser.fill({"Note for the committee": "No query is open.", "Your password": PASSWORD})
    browser.click("Attest")

    browser.sign_in("monitor", HOME, PASSWORD)
    browser.click("See what is new")
    assert "Rash, grade 1" in browser.text()
    browser.click("Mark data cut 2 as reviewed")
    browser.click("Meetings")
    browser.click("Open on data cut 2")
    meeting = browser.address
    assert "Recommendation: Escalate to DL2" in browser.card("Agenda").text
    browser.click("Present")
    browser.fill({"Principal investigator": True, "Committee member": True})
    browser.click("Record attendance")
    press(browser, Keys.ARROW_RIGHT)
    press(browser, Keys.ARROW_RIGHT)
    press(browser, Keys.ARROW_LEFT)
    browser.driver.refresh()
    browser.settle()
    assert "Step 2 of" in browser.text() and browser.address.endswith("step=findings")
    browser.click("Vote and sign")
    browser.click("Put to the vote")
    browser.click("For")
    browser.press(browser.find("button", "Vote"))
    assert "Still to vote: Committee member and Principal investigator" in browser.text()
    browser.click("Take down a spoken vote")
    spoken = browser.all("details[open]")[0]
    browser.click("Against", spoken)
    browser.fill({"Who": "Committee member", "Why against": "The rash is unexplained."}, spoken)
    browser.click("Take it down")
    assert browser.violations() == []
    press(browser, Keys.ESCAPE)
    assert browser.address == meeting

    browser.sign_in("investigator", meeting, PASSWORD)
    browser.click("For")
    browser.press(browser.find("button", "Vote"))
    browser.click("Decide and sign")
    assert all(words in browser.text() for words in ("Carried: 2 for, 1 against", "The rash is unexplained."))
    browser.fill({"Escalate to DL2": True, "I have reviewed": True, "Your password": PASSWORD})
    browser.press(browser.find("button", "Sign", browser.card("Decision")))

    browser.sign_in("monitor", f"{meeting}/cohorts/1?step=decision", PASSWORD)
    browser.fill({"I have reviewed": True, "Your password": PASSWORD})
    browser.click("Co-sign")
    browser.open(meeting)
    browser.fill({"Close the meeting": True})
    browser.click("Save the minutes")
    assert all(words in browser.text() for words in ("Closed", "In effect"))

    browser.click("After Cohort 1: escalate")
    assert "inspection pack are being built" in browser.text()
    browser.click("Snapshots")
    browser.click("Choose what it holds")
    assert browser.violations() == []

    browser.sign_in("unblinded", password=PASSWORD)
    browser.click("Decision 1 awaits the pharmacy")
    assert "may be dosed at DL2 (20 mg), or placebo" in browser.text()
    browser.fill({"Your password": PASSWORD})
    browser.click("Acknowledge the authorisation")
    assert "Acknowledged by Unblinded statistician or pharmacist" in browser.text()
    build_waiting(study.site)

    browser.sign_in("monitor", browser.address, PASSWORD)
    snapshot = browser.download("Snapshot (PDF)").read_bytes()
    assert "Medical monitor (medical monitor)" in pdf_text(snapshot).partition(" Readiness ")[0]
    with ZipFile(browser.download("Inspection pack")) as pack:
        assert pack.read("snapshot.pdf") == snapshot
        assert pack.read("signatures.csv").decode().count("\n") == 5
        answers = pdf_text(pack.read("contents.pdf"))
    assert "Carried: 2 for, 1 against" in answers and "The rash is unexplained." in answers


def test_a_question_reaches_a_waiting_member_and_a_new_cut_does_not_move_the_meeting(
    tmp_path, browser, monkeypatch
):
    monkeypatch.setattr("components.pages.meetings._OTHERS_ACT", 0.5)
    study = small_study(tmp_path)
    chair = (study.site, study.actors[Role.MONITOR], STUDY)
    meeting = meetings.open_meeting(*chair, "First review", ["1"])
    meetings.record_attendance(*chair, meeting, ("monitor", "investigator", "member"))
    browser.serve(study.site).sign_in("member", f"{HOME}/meetings/{meeting}", PASSWORD)
    question = votes.put_question(*chair, meeting, "1", "Escalate?")
    votes.vote(*chair, meeting, question, Position.FOR, "")
    browser.wait_for(lambda: "For: Medical monitor" in browser.text() and "Your vote" in browser.text())

    study.transfer(events=(MILD, RASH))
    browser.wait_for(lambda: "A newer data cut exists" in browser.text())
    browser.open(f"{HOME}/cohorts/1")
    assert "Rash" in browser.text()
    browser.click("See this page as the meeting does")
    assert "Headache" in browser.text() and "Rash" not in browser.text()
