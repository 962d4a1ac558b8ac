from datetime import date, timedelta

from review.access import Role
from review.accounts import create_account
from review.actor import OPERATOR
from review.importing import import_cut
from review.roles import grant_role
from review.site import open_site
from tests.designs import TABLE_5
from tests.small_study import PASSWORD, study_file

# Section 5.1 of the TCR001 plan.
STUDY_FILE = """
format = 1
id = "WALK-1"
blinded = false
cohort_column = "COHORT"
dose_levels = [
  { id = "DL1", dose = 1, unit = "mg" },
  { id = "DL2", dose = 2, unit = "mg", start = true },
  { id = "DL3", dose = 4, unit = "mg" },
  { id = "DL4", dose = 8, unit = "mg" },
]
cohorts = [
  { id = "1", dose_level = "DL2", size = 1 },
  { id = "2", dose_level = "DL3", size = 1 },
  { id = "3", dose_level = "DL3", size = 2 },
  { id = "4", dose_level = "DL3", size = 3 },
  { id = "5", dose_level = "DL3", size = 3 },
]
[design]
method = "boin"
target = 0.3
titration = true
max_participants = 12
early_stop_at = 9
early_stop_when = "stay"
[design.table]
""" + "\n".join(f"{name} = {row}" for name, row in TABLE_5.items())
# Each cohort's outcomes, the recommendation after it, and the decision signed.
WALK = [
    ("N", "Escalate to DL3 (4 mg), with 1 participant.", "Escalate to DL3"),
    ("T", "Stay at DL3 (4 mg), with 2 participants.", "Repeat or expand DL3"),
    ("NN", "Stay at DL3 (4 mg), with 3 participants.", "Repeat or expand DL3"),
    ("NTN", "Stay at DL3 (4 mg), with 3 participants.", "Repeat or expand DL3"),
    ("NNT", "Escalation is complete, with DL3 (4 mg) as the MTD.", "Declare DL3"),
]


def transfer(site, folder, cohorts):
    tables = {
        "dm": ["USUBJID,COHORT"],
        "ex": ["USUBJID,EXTRT,EXSTDTC,EXENDTC"],
        "ae": ["USUBJID,AETERM,AEDECOD,AESTDTC,AEENDTC,AETOXGR,AEREL,AESER,AEDLT"],
        "vs": ["USUBJID,VSTESTCD,VSSTRESN,VSSTRESU,VSDTC"],
    }
    for cohort, (outcomes, _, _) in enumerate(WALK[:cohorts], 1):
        dosed = date(2025, 1, 1) + timedelta(days=40 * cohort)
        for position, outcome in enumerate(outcomes, 1):
            who = f"W-{cohort}{position}"
            tables["dm"].append(f"{who},{cohort}")
            tables["ex"].append(f"{who},Cells,{dosed},{dosed}")
            tables["vs"].append(f"{who},PULSE,70,beats/min,{dosed + timedelta(days=28)}")
            if outcome == "T":
                tables["ae"].append(f"{who},Rash,Rash,{dosed},{dosed + timedelta(days=9)},3,RELATED,N,Y")
    folder.mkdir(exist_ok=True)
    for domain, lines in tables.items():
        (folder / f"{domain}.csv").write_text("\n".join(lines) + "\n")
    import_cut(site, OPERATOR, [folder], study_file(STUDY_FILE))


def test_a_trial_goes_from_titration_to_a_declared_mtd(browser, tmp_path):
    site = open_site()
    create_account(site, OPERATOR, "investigator", "Principal investigator", PASSWORD)
    for cohort, (_, recommendation, decision) in enumerate(WALK, 1):
        transfer(site, tmp_path / "sdtm", cohort)
        href = f"/studies/WALK-1/cohorts/{cohort}/escalation"
        if cohort == 1:
            grant_role(site, OPERATOR, "WALK-1", "investigator", Role.INVESTIGATOR)
            browser.serve(site).sign_in("investigator", href, PASSWORD)
        else:
            browser.open(href)
        assert recommendation in browser.card("Recommendation").text
        assert ("(now)" in browser.card("Decision table").text) == (cohort > 2)
        browser.click(decision, browser.card("Decision"))
        browser.press(browser.all("[name=nothing_newer]")[0])
        browser.fill({"Your password": PASSWORD})
        browser.click("Sign", browser.card("Decision"))
        assert f"Decision {cohort} is in effect" in browser.text("#message"), browser.text(".refusal")
    assert "DL3 (4 mg) the MTD" in browser.card("Decision").text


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
