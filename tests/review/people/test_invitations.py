"""One-time links, and each way by which an administrator alone might come to sign as someone else."""

import pytest

from analytics.refusal import Refusal
from cli.main import main
from review.access import NotAllowed, Permission, Role, access_to
from review.actor import OPERATOR
from review.audit import own_trail
from review.people.accounts import active_actor
from review.people.invitations import DeadLink, Person, accept, invite, reset, set_up, setup_token
from review.people.roles import confirm_members, grant_role, members_of, revoke_role
from review.people.sessions import presence, sign_in
from review.site import open_site
from tests.support.client import Client
from tests.support.small_study import PASSWORD, STUDY

OWN = "known to the administrator"


@pytest.fixture
def site(copied):
    return copied.site


@pytest.fixture
def administrator(site):
    return active_actor(site, "administrator")


def taken_over(site, administrator, username):
    return accept(site, reset(site, administrator, username).token, OWN)


def puppet(site, administrator, role, name="puppet"):
    actor = accept(site, invite(site, administrator, Person(name, "Principal investigator")).token, OWN)
    grant_role(site, administrator, STUDY, name, role)
    return actor


def seen(site, username):
    return next(m.seen for m in members_of(site, OPERATOR, STUDY) if m.account.person.username == username)


def confirm(site, by, username, password=PASSWORD):
    confirm_members(site, active_actor(site, by), STUDY, {username: seen(site, username)}, password)


def test_an_empty_site_is_set_up_once_and_only_through_its_link(no_faults):
    site = open_site()
    client, entered = Client(site), {"username": "a", "name": "A", "password": PASSWORD, "again": PASSWORD}
    link = f"/set-up?token={setup_token(site)}"
    assert setup_token(site) not in client.http.get("/sign-in").text
    assert [client.post(path, data=entered).status_code for path in ("/set-up", "/set-up?token=é")] == [
        404
    ] * 2
    assert client.post(link, data=entered).location == "/accounts"
    assert Client(site).post(link, data=entered | {"username": "b"}).status_code == 404
    assert active_actor(site, "a").administrator and active_actor(site, "b") is None


def test_a_refused_set_up_stores_nothing():
    site = open_site()
    with pytest.raises(Refusal, match="full name"):
        set_up(site, setup_token(site), Person("a", "A"), PASSWORD, Person("b", ""), STUDY)
    assert setup_token(site)


def test_a_link_works_once_and_only_the_newest_until_it_expires(site, administrator):
    session = sign_in(site, "member", PASSWORD)
    older, newer, late = (reset(site, administrator, name).token for name in ("member", "member", "monitor"))
    assert presence(site, session) is None
    with pytest.raises(Refusal, match="too easy"):
        accept(site, newer, "a" * 12)
    accept(site, newer, OWN)
    for token, hours in ((older, 0), (newer, 0), ("", 0), (late, 24)):
        site.clock.advance(hours=hours)
        with pytest.raises(DeadLink):
            accept(site, token, OWN)
    for password in (PASSWORD, ""):
        with pytest.raises(Refusal, match="wrong"):
            sign_in(site, "monitor", password)


def test_after_a_reset_signing_waits_for_another_member(copied, site, administrator):
    actor = taken_over(site, administrator, "investigator")
    assert "Reset the account investigator" in [line.summary for line in own_trail(site, actor)]
    with pytest.raises(NotAllowed, match="until another member of the study confirms you"):
        copied.sign(password=OWN)
    confirm(site, "member", "investigator")
    assert copied.sign(password=OWN).decision.number == 1


@pytest.mark.parametrize("confirmer", ["investigator", "administrator", "member", "puppet"])
def test_no_account_that_the_administrator_can_hold_confirms(site, administrator, confirmer):
    grant_role(site, OPERATOR, STUDY, "administrator", Role.MEMBER)
    puppet(site, administrator, Role.DATA_MANAGER)
    for username in ("investigator", "member"):
        taken_over(site, administrator, username)
    with pytest.raises(NotAllowed):
        confirm(site, confirmer, "investigator", PASSWORD if confirmer == "administrator" else OWN)


@pytest.mark.parametrize("role", Role)
def test_a_new_account_under_someone_s_name_can_only_read(site, administrator, role):
    access = access_to(site, puppet(site, administrator, role), STUDY)
    assert list(filter(access.may, Permission)) == [Permission.READ]


@pytest.mark.parametrize("on_command_line", [False, True])
def test_granting_the_role_anew_lifts_no_suspension(site, administrator, on_command_line):
    revoke_role(site, administrator, STUDY, "investigator", Role.INVESTIGATOR)
    actor = taken_over(site, administrator, "investigator")
    grant_role(site, OPERATOR if on_command_line else administrator, STUDY, "investigator", Role.INVESTIGATOR)
    assert not access_to(site, actor, STUDY).may(Permission.SIGN)


def test_a_confirmed_member_s_further_role_needs_confirming_too(copied, site, administrator):
    grant_role(site, administrator, STUDY, "monitor", Role.INVESTIGATOR)
    access = access_to(site, copied.actors[Role.MONITOR], STUDY)
    assert (access.may(Permission.COSIGN), access.may(Permission.SIGN)) == (True, False)


def test_nobody_is_confirmed_while_the_link_is_unused_or_over_a_later_reset(site, administrator):
    token = reset(site, administrator, "investigator").token
    with pytest.raises(Refusal, match="has not chosen a password"):
        confirm(site, "member", "investigator")
    accept(site, token, PASSWORD)
    taken_over(site, administrator, "monitor")
    on_screen = {username: seen(site, username) for username in ("monitor", "investigator")}
    taken_over(site, administrator, "investigator")
    with pytest.raises(Refusal, match="have changed"):
        confirm_members(site, active_actor(site, "member"), STUDY, on_screen, PASSWORD)
    assert sum(member.waits for member in members_of(site, OPERATOR, STUDY)) == 2


def test_the_command_line_resets_and_confirms(copied, site, capsys):
    assert main(["user", "reset", "investigator"]) == 0
    accept(site, capsys.readouterr().out.strip().removeprefix("/welcome?token="), PASSWORD)
    assert main(["user", "list"]) == 0
    assert f"{STUDY}: investigator (unconfirmed)" in capsys.readouterr().out
    assert main(["user", "confirm", "investigator", STUDY]) == 0
    assert copied.reading(Role.INVESTIGATOR).may(Permission.SIGN)
