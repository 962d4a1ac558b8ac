import json
import re

import pytest

from analytics.gate.record import Choice, Proposal
from analytics.refusal import Refusal
from review.access import Role
from review.committee.attestation import attest
from review.committee.news import changes_since
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, SERIOUS, STUDY, small_study

HOME = f"/studies/{STUDY}"
NEWS, COHORT = f"{HOME}/news", f"{HOME}/cohorts/1"
WORSE = MILD.replace(",1,POSSIBLE", ",2,POSSIBLE")


def test_added_changed_and_vanished_records_are_told_in_words(study, client_of):
    study.transfer(events=(CANDIDATE, MILD))
    study.transfer(events=(WORSE, SERIOUS), accept_shrinkage=True)
    member = client_of("member")
    short = "1 new adverse event, 1 changed record and 1 vanished record."
    assert all(short in member.text(page) for page in (HOME, COHORT, NEWS))
    text = member.text(NEWS)
    assert "Grade 1 2" in text
    assert re.search(r"as it was in cut 2.*S-2 Adverse events Syncope, grade 3", text)
    assert "Appendicitis, grade 2" in text
    assert "vanished record" not in member.text(f"{NEWS}?since=1")
    assert "no data cut 4" in member.text(f"{NEWS}?since=4")
    assert "Grade: 1 → 2" in member.text(f"{HOME}/history?record=ae|S-1|Headache|2026-03-03|1")


def test_a_mark_lapses_for_those_whose_data_change_and_sets_where_news_begin(study, client_of):
    member = client_of("member")
    assert "message" in member.submit(NEWS, "Mark data cut 1 as reviewed")
    assert "Reviewed: 3 of 3 participants, 3 by you" in member.text(NEWS)
    assert "Nothing since you marked this data cut" in member.text(COHORT)
    assert "3 of 3 reviewed, none by you" in client_of("monitor").text(COHORT)
    study.transfer(events=(WORSE,))
    study.transfer(events=(WORSE, SERIOUS))
    text = member.text(COHORT)
    assert "new since cut 1" in text
    assert "1 of 3 reviewed" in text
    assert "New since data cut 2" in client_of("monitor").text(HOME)
    assert "Changed since you reviewed" in member.text(f"{HOME}/participants/S-1")
    member.submit(f"{HOME}/participants/S-1", "Mark as reviewed")
    assert "2 of 3 reviewed" in member.text(COHORT)
    assert "new since cut 1" in member.text(COHORT)


def test_a_change_of_restricted_data_reaches_the_unblinded_role_alone(study, client_of):
    member = client_of("member")
    member.submit(NEWS, "Mark data cut 1 as reviewed")
    study.transfer(on_placebo="S-1")
    assert changes_since(study.site, study.reading(), 1).records.empty
    assert "No record differs" in member.text(NEWS)
    assert "Reviewed: 3 of 3" in member.text(NEWS)
    assert "Placebo" not in json.dumps(member.page(f"{HOME}/history?record=dm|S-1|1"))
    assert "Treatment assigned Simumab Placebo" in client_of("unblinded").text(NEWS)


def test_a_test_that_has_been_restricted_since_is_not_listed_as_vanished(study):
    study.transfer(settings='\n[blind]\nrestricted_tests = ["ALT"]\n', accept_shrinkage=True)
    assert changes_since(study.site, study.reading(), 1).records.empty


def test_a_comment_stays_open_across_cuts_until_it_is_resolved(study, client_of):
    member, page = client_of("member"), f"{COHORT}/comments"
    member.submit(page, "Add the comment", about="participant:S-1", text="Was it a migraine?")
    study.transfer(events=(WORSE,))
    assert "1 open comment" in member.text(COHORT)
    assert "Was it a migraine?" in member.text(f"{HOME}/participants/S-1")
    assert "Was it a migraine?" not in member.text(f"{HOME}/participants/S-2")
    assert client_of("monitor").submit(page, "Send", text="No.", resolves="yes")["message"] == "Resolved."
    assert "1 resolved comment" in member.text(page)
    member.submit(page, "Send", text="It has come back.")
    assert "1 open comment" in member.text(COHORT)


def test_nothing_that_the_unblinded_role_writes_changes_a_blinded_page(study, client_of):
    member, unblinded, page = client_of("member"), client_of("unblinded"), f"{COHORT}/comments"
    member.submit(page, "Add the comment", about="cohort", text="All quiet.")
    member.submit(page, "Send", resolves="yes")
    pages = (page, COHORT, HOME, f"{HOME}/comments", f"{HOME}/participants/S-3")
    before = list(map(member.page, pages))
    assert "message" in unblinded.submit(page, "Send", text="Only on placebo.")
    assert "refusal" in unblinded.submit(page, "Send", resolves="yes")
    unblinded.submit(page, "Add the comment", about="participant:S-3", text="S-3 had placebo.")
    assert all(words in unblinded.text(page) for words in ("Only on placebo.", "S-3 had placebo."))
    assert list(map(member.page, pages)) == before


def test_a_study_can_require_an_attestation_of_each_cut_but_not_for_a_pause(tmp_path):
    study = small_study(tmp_path, "\n[committee]\nrequire_attestation = true\n")
    manager = study.actors[Role.DATA_MANAGER]
    with pytest.raises(Refusal, match="password"):
        attest(study.site, manager, STUDY, 1, "Checked.", "wrong")
    attest(study.site, manager, STUDY, 1, "Checked.", PASSWORD)
    study.transfer(events=(WORSE,))
    with pytest.raises(Refusal, match="not yet attested data cut 2"):
        study.sign()
    assert study.sign(Proposal("1", Choice.PAUSE, reason="Until the data are checked.")).decision
    attest(study.site, manager, STUDY, 2, "Checked.", PASSWORD)
    assert study.sign(Proposal("1", Choice.ESCALATE, "DL2", reason="They are checked.")).decision
