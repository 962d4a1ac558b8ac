from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy import text

from analytics.refusal import Refusal
from review.actor import OPERATOR
from review.audit import site_trail
from review.people import accounts, own_account
from review.people.credentials import authenticator
from review.people.invitations import set_password
from review.people.policy import Policy, set_policy
from review.people.sessions import presence, sign_in, sign_out
from review.people.throttle import LockedOut
from review.site import open_site
from tests.support.client import Client
from tests.support.small_study import PASSWORD

NEW = "another long password"


@pytest.fixture
def site(copied):
    return copied.site


def outcome(site, username="member", password=PASSWORD, **more):
    try:
        sign_in(site, username, password, **more)
    except Refusal as refusal:
        return "locked" if isinstance(refusal, LockedOut) else "wrong"
    return "in"


@pytest.mark.parametrize("username", ["member", "nobody-of-this-name"])
def test_five_failures_lock_a_name_out_for_every_worker_whether_or_not_it_exists(site, username):
    other_worker = replace(open_site(), clock=site.clock)
    assert [outcome(site, username, "wrong") for _ in range(5)] == ["wrong"] * 5
    site.clock.advance(minutes=14)
    assert outcome(other_worker, username) == "locked"
    site.clock.advance(minutes=1)
    assert outcome(other_worker, username) == ("in" if username == "member" else "wrong")
    assert "nobody-of" not in str(site_trail(site, OPERATOR))


def test_guesses_sent_at_once_get_five_answers_and_the_administrator_is_told(site, no_faults):
    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(lambda number: outcome(site, password=f"guess {number}"), range(16)))
    assert outcomes.count("wrong") == 5
    told = Client(site, "administrator", PASSWORD).text("/accounts")
    assert "1 lockout in the past week: Committee member." in told


def test_one_address_cannot_try_name_after_name(site):
    assert {outcome(site, f"name{number}", address="127.0.0.2") for number in range(30)} == {"wrong"}
    assert (outcome(site, address="127.0.0.2"), outcome(site, address="127.0.0.3")) == ("locked", "in")


def test_a_signature_s_password_has_a_lockout_of_its_own(copied):
    for _ in range(5):
        outcome(copied.site, "investigator", "wrong")
    investigator = accounts.active_actor(copied.site, "investigator")
    accounts.confirm_password(copied.site, investigator, PASSWORD)
    for _ in range(5):
        with pytest.raises(Refusal, match="password is wrong"):
            accounts.confirm_password(copied.site, investigator, "wrong")
    with pytest.raises(LockedOut):
        copied.sign()


def test_a_session_ends_when_idle_and_polling_does_not_keep_it(site, no_faults):
    client = Client(site, "member", PASSWORD)

    def left(minutes, idle_minutes):
        site.clock.advance(minutes=minutes)
        answer = client.http.get("/_session", headers={"X-Idle-Seconds": 60 * idle_minutes})
        return answer.json["idle"] / 60 if answer.status_code == 200 else None

    assert [left(20, 0), left(29, 29), left(1, 0)] == [30, 1, None]


def test_a_busy_session_ends_after_the_longest_time(site):
    set_policy(site, OPERATOR, Policy(session_hours=1))
    session = sign_in(site, "member", PASSWORD)
    held = []
    for minutes in (59, 1):
        site.clock.advance(minutes=minutes)
        held.append(presence(site, replace(session, active=site.clock())) is not None)
    assert held == [True, False]


def test_a_copy_of_the_cookie_is_worthless_after_signing_out(site):
    first, second = (sign_in(site, "member", PASSWORD) for _ in range(2))
    sign_out(site, presence(site, first).actor, first)
    assert presence(site, first) is None and presence(site, second)


def test_reactivation_revives_no_session(site):
    session = sign_in(site, "member", PASSWORD)
    accounts.set_active(site, OPERATOR, "member", False)
    assert outcome(site) == "wrong"
    accounts.set_active(site, OPERATOR, "member", True)
    assert presence(site, session) is None


def test_a_new_password_ends_every_other_session(site, no_faults):
    here, elsewhere = (Client(site, "member", PASSWORD) for _ in range(2))
    assert here.submit("/account", "Change password", present=PASSWORD, new=NEW, again=NEW)["message"]
    assert [client.http.get("/_session").status_code for client in (here, elsewhere)] == [200, 401]
    assert (outcome(site), outcome(site, password=NEW)) == ("wrong", "in")


def test_a_second_factor_takes_a_fresh_code_until_a_reset(site):
    def code():
        return authenticator(site, "salt").at(site.clock())

    session = sign_in(site, "member", PASSWORD)
    with pytest.raises(Refusal, match="code is wrong"):
        own_account.enrol(site, session, PASSWORD, "salt", "é")
    own_account.enrol(site, session, PASSWORD, "salt", code())
    assert [outcome(site), outcome(site, code=code()), outcome(site, code=code())] == ["wrong", "in", "wrong"]
    site.clock.advance(seconds=30)
    old = code()
    site.clock.advance(seconds=60)
    assert [outcome(site, code=old), outcome(site, code=code())] == ["wrong", "in"]
    set_password(site, OPERATOR, "member", NEW)
    assert outcome(site, password=NEW) == "in"


def test_where_a_second_factor_is_required_nothing_else_opens_without_one(site, no_faults):
    client = Client(site, "member", PASSWORD)
    set_policy(site, OPERATOR, Policy(second_factor=True))
    assert client.http.get("/downloads/table").location == "/second-factor"
    assert client.call("address", {"href": "/", "serial": 1}, "frame").status_code == 401
    assert client.http.get("/sign-in?notice=ended").location == "/second-factor"
    assert "This site requires a second factor" in client.http.get("/second-factor").text


def test_a_password_hash_swapped_in_the_database_signs_nobody_in(site):
    swap = "UPDATE account SET password_hash = (SELECT password_hash FROM account WHERE username = 'member')"
    with site.database.writing() as connection:
        connection.execute(text(swap))
    with pytest.raises(Refusal, match="does not match the audit trail"):
        sign_in(site, "investigator", PASSWORD)
