import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from analytics.gate.record import Choice, Proposal
from analytics.refusal import Refusal
from review.access import NotAllowed, Role
from review.actor import OPERATOR
from review.decisions import Standing, decisions_of
from review.people.roles import grant_role
from review.signing import EvidenceChanged, cosign, decline
from review.snapshots import snapshots_of
from tests.support.small_study import CANDIDATE, ESCALATE, JOINT, MILD, PASSWORD, STUDY, small_study

STAY = Proposal("1", Choice.STAY, "DL1", reason="More data on headache first.")


@pytest.fixture
def joint(tmp_path):
    return small_study(tmp_path, JOINT)


def cosigned(study, signed, role=Role.MONITOR):
    return cosign(study.site, study.actors[role], STUDY, signed.id, password=PASSWORD, nothing_newer=True)


def standings(study):
    return [signed.standing for signed in decisions_of(study.site, study.reading())]


def test_a_signature_keeps_who_when_what_and_on_which_evidence(each_database, study):
    cut = study.reading().cut
    signed = study.sign()

    (signature,) = signed.signatures
    assert (signature.by.name, signature.by.role) == ("Principal investigator", "Principal investigator")
    assert signature.by.at.tzname() == "UTC"
    assert "make this decision" in signature.meaning
    assert signed.motion.cut.fingerprint == cut.fingerprint
    results = json.loads(signed.motion.results)
    assert (results["recommendation"]["action"], results["adverse_events"]["any_teae"]) == ("escalate", 1)
    assert [decision.proposal for decision in study.reading().record.decisions] == [ESCALATE]
    (snapshot,) = snapshots_of(study.site, study.actors[Role.MONITOR], STUDY)
    assert (snapshot.request.decision, snapshot.request.evidence) == (1, signed.motion.evidence)


@pytest.mark.parametrize("role", [role for role in Role if role is not Role.INVESTIGATOR])
def test_only_the_investigator_signs(study, role):
    with pytest.raises(NotAllowed):
        study.sign(role=role)
    assert standings(study) == []


@pytest.mark.parametrize(
    ("given", "message"),
    [
        pytest.param({"password": "not the password"}, "password is wrong", id="wrong password"),
        pytest.param({"nothing_newer": False}, "newer safety information", id="no confirmation"),
        pytest.param({"proposal": replace(STAY, reason=" ")}, "reason", id="departure without a reason"),
        pytest.param(
            {"proposal": replace(ESCALATE, dose_level="DL3", reason="Bold")}, "DL", id="skipped level"
        ),
    ],
)
def test_what_is_refused_signs_nothing(study, given, message):
    with pytest.raises(Refusal, match=message):
        study.sign(**given)
    assert standings(study) == []


def test_a_signature_over_unseen_changes_is_refused_with_what_changed(each_database, study):
    seen = study.reading().evidence
    study.transfer(events=(MILD, CANDIDATE))
    with pytest.raises(EvidenceChanged, match="Imported data cut 2"):
        study.sign(evidence=seen)
    assert standings(study) == []


def test_a_double_click_makes_one_decision(each_database, study):
    seen = study.reading().evidence
    with ThreadPoolExecutor(4) as pool:
        ids = {signed.id for signed in pool.map(lambda _: study.sign(evidence=seen), range(4))}
    assert len(ids) == len(study.reading().record.decisions) == 1


def test_of_two_different_decisions_at_once_one_is_refused(each_database, study):
    seen = study.reading().evidence
    with ThreadPoolExecutor(2) as pool:
        attempts = [pool.submit(study.sign, proposal, evidence=seen) for proposal in (ESCALATE, STAY)]
    assert {type(attempt.exception()) for attempt in attempts} == {type(None), EvidenceChanged}
    assert standings(study) == [Standing.IN_EFFECT]


def test_a_correction_supersedes_and_the_first_decision_stays_as_signed(study):
    first = study.sign()
    study.transfer(events=(MILD, CANDIDATE))
    study.sign(Proposal("1", Choice.PAUSE, reason="A late report of syncope."))
    assert standings(study) == [Standing.SUPERSEDED, Standing.IN_EFFECT]
    assert decisions_of(study.site, study.reading())[0].motion == first.motion
    assert study.reading(as_of=first.motion.evidence).cut.number == 1


def test_a_joint_decision_takes_effect_with_the_last_signature(each_database, joint):
    signed = joint.sign()
    assert (signed.awaits, joint.reading().record.decisions) == ((Role.MONITOR,), ())

    assert cosigned(joint, signed) == cosigned(joint, signed)
    (decision,) = joint.reading().record.decisions
    assert [stamp.role for stamp in decision.signatures] == ["Principal investigator", "Medical monitor"]


def test_one_person_cannot_give_both_signatures(joint):
    grant_role(joint.site, OPERATOR, STUDY, "investigator", Role.MONITOR)
    with pytest.raises(Refusal, match="cannot give both"):
        cosigned(joint, joint.sign(), Role.INVESTIGATOR)


def test_new_evidence_between_the_two_signatures_lapses_the_first(joint):
    signed = joint.sign()
    joint.transfer(events=(MILD, CANDIDATE))
    with pytest.raises(EvidenceChanged):
        cosigned(joint, signed)
    assert standings(joint) == [Standing.LAPSED]


def test_a_replaced_or_declined_proposal_cannot_be_cosigned(joint):
    replaced, declined = joint.sign(), joint.sign(STAY)
    decline(joint.site, joint.actors[Role.MONITOR], STUDY, declined.id, "The cohort is clean.")
    for signed in (replaced, declined):
        with pytest.raises(Refusal, match="no longer waits"):
            cosigned(joint, signed)
    assert standings(joint) == [Standing.LAPSED, Standing.DECLINED]


def test_a_number_beyond_the_trail_does_not_stand_for_whatever_is_latest(copied):
    with pytest.raises(EvidenceChanged, match="Nothing was signed"):
        copied.sign(evidence=10**6)
