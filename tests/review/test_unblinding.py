import pytest

from analytics.derive.allocation import ACTIVE, PLACEBO, UNKNOWN
from analytics.refusal import Refusal
from reports.selection import study_scope
from review import snapshots
from review.access import NotAllowed, Role
from review.actor import OPERATOR
from review.audit import study_trail
from review.people.invitations import set_password
from review.people.roles import grant_role
from review.signing import EvidenceChanged
from review.unblinding import (
    State,
    agree,
    ask_for_lock,
    ask_for_one,
    decline,
    reveal,
    unblind_in_emergency,
    unblindings,
)
from tests.support.small_study import CANDIDATE, PASSWORD, STUDY

REASON = "Needs surgery"


def by(study, role):
    return study.site, study.actors[role], STUDY


def asked(study, participant="S-3", named=("investigator",)):
    return ask_for_one(*by(study, Role.INVESTIGATOR), participant, list(named), REASON, PASSWORD)


def lock(study):
    request = ask_for_lock(*by(study, Role.MONITOR), 1, "Locked", PASSWORD)
    agree(*by(study, Role.INVESTIGATOR), request, PASSWORD)


def who_sees(study, request):
    def sees(role):
        try:
            return bool(reveal(*by(study, role), request))
        except NotAllowed:
            return False

    return set(filter(sees, Role))


@pytest.mark.parametrize(("participant", "received"), [("S-1", ACTIVE), ("S-3", PLACEBO)])
def test_only_those_named_see_the_treatment_and_only_once_both_agree(copied, participant, received):
    request = asked(copied, participant, named=("investigator", "member"))
    assert who_sees(copied, request) == set()
    agree(*by(copied, Role.MONITOR), request, PASSWORD)
    assert who_sees(copied, request) == {Role.INVESTIGATOR, Role.MEMBER}
    assert reveal(*by(copied, Role.MEMBER), request).received == received
    assert "ARM" not in copied.reading(Role.MEMBER).data.domains["dm"]


def test_in_an_emergency_the_investigator_acts_alone_and_all_see_that_it_happened(copied):
    request = unblind_in_emergency(*by(copied, Role.INVESTIGATOR), "S-3", REASON, PASSWORD)
    assert who_sees(copied, request) == {Role.INVESTIGATOR}
    assert [line.summary for line in study_trail(*by(copied, Role.DATA_MANAGER))[-2:]] == [
        "In an emergency, unblinded S-3 to Principal investigator",
        "Looked at the treatment of S-3",
    ]
    told = {role for role in Role if unblindings(*by(copied, role))[0].reasons_shown}
    assert told == {Role.INVESTIGATOR, Role.MONITOR, Role.UNBLINDED}


@pytest.mark.parametrize(
    ("participant", "named", "reason", "password", "refusal"),
    [
        ("S-3", ["member"], " ", PASSWORD, "Give the reason"),
        ("S-3", [], REASON, PASSWORD, "Name at least one"),
        ("S-3", ["administrator"], REASON, PASSWORD, "not a confirmed member"),
        ("S-9", ["member"], REASON, PASSWORD, "Choose a participant"),
        ("S-3", ["member"], REASON, "wrong", "password is wrong"),
    ],
)
def test_an_incomplete_request_is_refused(copied, participant, named, reason, password, refusal):
    with pytest.raises(Refusal, match=refusal):
        ask_for_one(*by(copied, Role.MONITOR), participant, named, reason, password)
    assert unblindings(*by(copied, Role.MONITOR)) == []


def test_one_person_with_both_roles_cannot_agree_with_themselves(copied):
    grant_role(copied.site, OPERATOR, STUDY, "investigator", Role.MONITOR)
    with pytest.raises(NotAllowed, match="two different people"):
        agree(*by(copied, Role.INVESTIGATOR), asked(copied), PASSWORD)


def test_a_transfer_that_records_the_drug_for_everyone_settles_nothing(copied):
    copied.transfer(on_placebo=None)
    request = unblind_in_emergency(*by(copied, Role.INVESTIGATOR), "S-3", REASON, PASSWORD)
    assert reveal(*by(copied, Role.INVESTIGATOR), request).received == UNKNOWN


def test_a_declined_request_stays_closed(copied):
    request = asked(copied)
    decline(*by(copied, Role.MONITOR), request, "Care does not depend on it")
    with pytest.raises(Refusal, match="no longer awaits"):
        agree(*by(copied, Role.MONITOR), request, PASSWORD)
    assert who_sees(copied, request) == set()


def test_whoever_holds_a_reset_account_sees_no_treatment(copied):
    request = unblind_in_emergency(*by(copied, Role.INVESTIGATOR), "S-3", REASON, PASSWORD)
    for username in ("investigator", "unblinded"):
        set_password(copied.site, OPERATOR, username, "taken over by someone")
    assert who_sees(copied, request) == set()
    assert copied.reading(Role.UNBLINDED).data.blinded


def test_after_the_lock_doses_stand_against_pooled_placebo_and_the_past_stays_blinded(copied):
    before = copied.reading()
    assert [group.participants for group in study_scope(before).groups] == [("S-1", "S-2", "S-3")]
    lock(copied)
    after = copied.reading()
    assert [(group.label, group.participants) for group in study_scope(after).groups[:2]] == [
        ("Pooled placebo", ("S-3",)),
        ("DL1 (10 mg)", ("S-1", "S-2")),
    ]
    assert (after.blinding, after.restricted) == ("Unblinded at database lock", False)
    assert copied.reading(as_of=before.evidence).data.blinded
    with pytest.raises(EvidenceChanged, match="Database lock"):
        copied.sign(evidence=before.evidence)


def test_a_snapshot_is_built_as_blinded_as_it_was_asked_for(copied):
    def ordered(role):
        return snapshots.request_snapshot(*by(copied, role), snapshots.Order("1"))

    early, restricted = ordered(Role.MONITOR), ordered(Role.UNBLINDED)
    lock(copied)
    late = ordered(Role.MONITOR)
    built = [snapshots.claim(copied.site, number).reading().blinding for number in (early, restricted, late)]
    assert built == ["Blinded", "Unblinded", "Unblinded at database lock"]
    assert [each.id for each in snapshots.snapshots_of(*by(copied, Role.MONITOR))] == [late, early]


def test_a_request_for_the_lock_lapses_with_a_new_cut(copied):
    request = ask_for_lock(*by(copied, Role.MONITOR), 1, "Locked", PASSWORD)
    copied.transfer(events=(CANDIDATE,), accept_shrinkage=True)
    assert unblindings(*by(copied, Role.MEMBER))[0].state is State.LAPSED
    with pytest.raises(Refusal, match="no longer awaits"):
        agree(*by(copied, Role.INVESTIGATOR), request, PASSWORD)
    assert copied.reading().data.blinded
