"""What withdraws an authorisation although the data have not changed, and who is told."""

from analytics.gate.record import Choice, Proposal
from review import revisions, signing, unblinding
from review.access import Role
from review.adjudication import report_safety
from review.committee.authorisations import acknowledge_dosing, find_authorisation
from tests.support.client import Client
from tests.support.small_study import ESCALATE, JOINT, PASSWORD, STUDY, STUDY_FILE, small_study, study_file


def by(study, role):
    return study.site, study.actors[role], STUDY


def objections(study):
    return find_authorisation(*by(study, Role.UNBLINDED), 1).objections


def test_a_stop_withdraws_it_before_the_monitor_answers_and_whatever_the_answer(tmp_path):
    study = small_study(tmp_path, JOINT)
    signing.cosign(*by(study, Role.MONITOR), study.sign().id, password=PASSWORD, nothing_newer=True)
    assert objections(study) == []
    stop = study.sign(Proposal("1", Choice.STOP, reason="A finding in animals."))
    withdrawn = ["The investigator has since halted the dosing, in a decision that is not co-signed."]
    assert objections(study) == withdrawn
    signing.decline(*by(study, Role.MONITOR), stop.id, "It does not apply to people.")
    assert objections(study) == withdrawn
    study.sign(Proposal("1", Choice.STAY, "DL1", reason="At least no higher."))
    assert objections(study) == [withdrawn[0].replace("halted the dosing", "lowered the dose")]
    study.sign(Proposal(ESCALATE.cohort, ESCALATE.choice, ESCALATE.dose_level, reason="Agreed."))
    assert objections(study) == []


def test_a_pharmacist_who_has_acknowledged_it_is_told_that_it_is_withdrawn(copied, no_faults):
    copied.sign()
    acknowledge_dosing(*by(copied, Role.UNBLINDED), 1, PASSWORD)
    pharmacist, decisions = Client(copied.site, "unblinded", PASSWORD), f"/studies/{STUDY}/decisions"
    assert all("Do not dose" not in pharmacist.text(page) for page in ("/", decisions))
    report_safety(*by(copied, Role.MONITOR), "1", "S-1 was taken to hospital last night.")
    assert all("Do not dose" in pharmacist.text(page) for page in ("/", decisions))
    copied.sign(Proposal("1", Choice.STOP, reason="S-1 is in hospital."))
    assert "Do not dose" not in pharmacist.text("/") and "Decision 2 awaits the pharmacy" in pharmacist.text(
        "/"
    )


def test_an_amended_dose_withdraws_it(copied):
    copied.sign()
    lowered = study_file(STUDY_FILE.replace("dose = 20", "dose = 15"))
    revisions.revise_study(*by(copied, Role.DATA_MANAGER), lowered, "Amendment")
    assert objections(copied) == []
    proposed = revisions.open_revision(*by(copied, Role.MEMBER)).entry.number
    revisions.respond(*by(copied, Role.INVESTIGATOR), proposed, True, "", PASSWORD)
    assert objections(copied) == ["The study file has since changed the dose of DL2 (20 mg)."]


def test_the_database_lock_withdraws_it(copied):
    copied.sign()
    request = unblinding.ask_for_lock(*by(copied, Role.MONITOR), 1, "Locked", PASSWORD)
    unblinding.agree(*by(copied, Role.INVESTIGATOR), request, PASSWORD)
    assert objections(copied) == ["The database has since been locked."]
