from pypdf import PdfReader

from reports.builder import build_waiting
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, STUDY, small_study

COHORT = f"/studies/{STUDY}/cohorts/1"


def test_from_a_held_cohort_to_a_signed_pdf(browser, tmp_path):
    site = small_study(tmp_path, events=(MILD, CANDIDATE)).site
    browser.serve(site).sign_in("member", COHORT, PASSWORD)
    assert "Wait" in browser.text(".verdict")
    browser.click("Escalation")
    assert "The principal investigator signs it" in browser.text()
    assert not browser.all("input[type=password]")

    browser.sign_in("monitor", f"{COHORT}/adjudication", PASSWORD)
    browser.fill({"It is not a DLT": True, "Reason": "Vasovagal, at a blood draw."})
    browser.click("Record the verdict")
    assert "Escalate to DL2" in browser.text(".verdict")

    browser.sign_in("investigator", f"{COHORT}/escalation", PASSWORD)
    browser.fill({"Repeat or expand": True, "I have reviewed": True, "Your password": PASSWORD})
    browser.click("Sign", within=browser.card("Decision"))
    assert "Give a reason" in browser.text(".refusal")
    browser.fill({"Escalate to DL2": True, "Your password": PASSWORD})
    browser.click("Sign", within=browser.card("Decision"))
    assert "In effect" in browser.card("Decision").text

    build_waiting(site)
    browser.sign_in("monitor", f"/studies/{STUDY}/snapshots", PASSWORD)
    pdf = browser.download("Download")
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    for words in (
        "After Cohort 1: escalate to DL2 (20 mg).",
        "Signed by Principal investigator",
        "and make this decision",
        "Vasovagal, at a blood draw.",
    ):
        assert words in text
    assert browser.download("Download").read_bytes() == pdf.read_bytes()
