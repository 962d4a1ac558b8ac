import pytest

from tests.support.client import Client
from tests.support.small_study import CANDIDATE, JOINT, MILD, PASSWORD, SERIOUS, STUDY, small_study

pytestmark = pytest.mark.usefixtures("no_faults")

COHORT = f"/studies/{STUDY}/cohorts/1"
ESCALATION, DECISIONS = f"{COHORT}/escalation", f"/studies/{STUDY}/decisions"
SIGNED = {"password": PASSWORD, "nothing_newer": "yes"}


def as_role(study, username):
    return Client(study.site, username, PASSWORD)


def test_going_on_despite_wait_needs_an_answer_which_the_record_shows(tmp_path):
    investigator = as_role(small_study(tmp_path, events=(CANDIDATE,)), "investigator")
    entries = {"option": "escalate:DL2", "reason": "The committee saw the notes.", **SIGNED}
    assert "answer each open item" in investigator.submit(ESCALATION, "Sign", **entries)["refusal"]

    (field,) = [name for name in investigator.fields(ESCALATION) if name.startswith("answer:")]
    answer = investigator.submit(ESCALATION, "Sign", **entries, **{field: "<b>Vasovagal</b>"})
    assert answer["message"] == "Signed. Decision 1 is in effect."
    record = investigator.text(investigator.links(ESCALATION)["Open the record"])
    assert all(words in record for words in ("<b>Vasovagal</b>", "The committee saw the notes.", "S-2"))


def test_the_monitor_cosigns_from_the_list_of_decisions(tmp_path):
    study = small_study(tmp_path, JOINT)
    answer = as_role(study, "investigator").submit(ESCALATION, "Sign", option="escalate:DL2", **SIGNED)
    assert "when the medical monitor co-signs" in answer["message"]
    assert "Co-sign" not in as_role(study, "member").text(DECISIONS)
    assert (
        "Decision 1 is in effect"
        in as_role(study, "monitor").submit(DECISIONS, "Co-sign", **SIGNED)["message"]
    )


def test_whoever_cosigns_sees_the_answers_to_what_was_still_open(tmp_path):
    study = small_study(tmp_path, JOINT, events=(CANDIDATE,))
    investigator = as_role(study, "investigator")
    (field,) = [name for name in investigator.fields(ESCALATION) if name.startswith("answer:")]
    entries = {"option": "escalate:DL2", "reason": "Seen.", field: "Vasovagal", **SIGNED}
    investigator.submit(ESCALATION, "Sign", **entries)
    assert all(
        "Answer: Vasovagal" in as_role(study, "monitor").text(page) for page in (ESCALATION, DECISIONS)
    )


def test_a_change_under_a_decision_shows_until_it_is_acknowledged(tmp_path):
    study = small_study(tmp_path)
    study.sign()
    study.transfer(events=(MILD, SERIOUS))
    monitor = as_role(study, "monitor")
    assert "Changed since signing" in monitor.text(DECISIONS)
    assert monitor.submit(DECISIONS, "Acknowledge", note="Unrelated.")["message"] == "Acknowledged."
    assert "Changed since signing" not in monitor.text(DECISIONS)


def test_a_sentinel_pair_is_released_only_from_ready(tmp_path):
    study = small_study(tmp_path, "\n[sentinel]\nsize = 2\nhours = 300\n")
    investigator, page = as_role(study, "investigator"), f"{COHORT}/sentinel"
    assert investigator.submit(page, "Sign", option="release:", reason="In haste.", **SIGNED)["refusal"]

    study.transfer(settings="\n[sentinel]\nsize = 2\nhours = 48\n")
    assert (
        "in effect"
        in investigator.submit(page, "Sign", option="release:", reason="Clean.", **SIGNED)["message"]
    )
    assert "Release the rest of Cohort 1" in investigator.text(page)
