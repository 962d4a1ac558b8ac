import pytest

from analytics.refusal import Refusal
from review.access import NotAllowed, Role
from review.actor import OPERATOR
from review.people.accounts import create_account
from review.people.roles import grant_role, revoke_role
from review.reading import open_study
from tests.support.small_study import PASSWORD, STUDY


def test_an_administrator_sees_no_data_and_cannot_change_that_alone(study):
    administrator = create_account(
        study.site, OPERATOR, "admin", "Administrator", PASSWORD, administrator=True
    )
    with pytest.raises(NotAllowed):
        open_study(study.site, administrator, STUDY)
    with pytest.raises(Refusal, match="Nobody grants themselves"):
        grant_role(study.site, administrator, STUDY, "Admin", Role.MEMBER)


def test_a_removed_role_ends_at_once(study):
    assert study.reading(Role.MONITOR).cut.number == 1
    revoke_role(study.site, OPERATOR, STUDY, "monitor", Role.MONITOR)
    with pytest.raises(NotAllowed):
        study.reading(Role.MONITOR)


def test_whoever_has_held_the_allocation_never_takes_a_blinded_role(study):
    revoke_role(study.site, OPERATOR, STUDY, "unblinded", Role.UNBLINDED)
    with pytest.raises(Refusal, match="has held the unblinded role"):
        grant_role(study.site, OPERATOR, STUDY, "unblinded", Role.INVESTIGATOR)


def test_a_blinded_role_must_end_before_the_unblinded_one_begins(study):
    with pytest.raises(Refusal, match="has a blinded role"):
        grant_role(study.site, OPERATOR, STUDY, "investigator", Role.UNBLINDED)
