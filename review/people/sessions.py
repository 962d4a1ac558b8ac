"""Signing in and out, and whether a session still holds. The store decides that at every request."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from analytics.refusal import Refusal
from data.store.accounts import AccountRow
from review import journal
from review.actor import Actor
from review.journal import Kind, writing
from review.people import accounts, throttle
from review.people.credentials import authenticator, password_matches, step_of
from review.people.policy import policy_of
from review.site import Site

_UNKNOWN = Actor("(unknown)", "Unknown account")
_CODE_LASTS = timedelta(minutes=2)


@dataclass(frozen=True)
class SignIn:
    """`step` is that of the authenticator's code, which is accepted once."""

    step: int | None = None


SIGN_IN = Kind("sign-in", SignIn)
SIGN_OUT = Kind("sign-out", int)


@dataclass(frozen=True)
class Session:
    """What the browser keeps in its signed cookie. `id` numbers the sign-in's entry in the journal."""

    id: int
    username: str
    revision: int
    began: datetime
    active: datetime


@dataclass(frozen=True)
class Presence:
    """A session that holds. Its holder `must_enrol` a second factor before anything else if the site says so."""

    actor: Actor
    idle_until: datetime
    ends: datetime
    must_enrol: bool


def sign_in(site: Site, username: str, password: str, code: str = "", address: str = "") -> Session:
    account = accounts.find(site, username)
    # With the revision, a reset lifts the lockout. Unknown names are locked out like any other.
    target = ("sign-in", accounts.normal(username), account.revision if account else 0)
    attempt = throttle.attempt_at(site, *target, address=address)
    throttle.require_open(site, attempt)
    right = password_matches(account.password_hash if account and account.active else "", password)
    origin = f" from {address}" if address else ""
    # An unknown name is not recorded: it is often a password typed into the wrong field.
    with writing(site, accounts.actor_of(account) if account else _UNKNOWN) as writer:
        throttle.require_open(site, attempt)
        if account and right and account == accounts.existing(site, username):
            step = _unused_step(site, account, code)
            if step or not account.second_factor:
                entry = writer.append(SIGN_IN, SignIn(step), None, f"Signed in{origin}")
                return Session(entry.number, account.username, account.revision, entry.at, entry.at)
            origin += ", with the right password but no valid code"
        throttle.record_failure(writer, attempt, f"Failed to sign in{origin}")
    raise Refusal("The username, password or code is wrong.")


def sign_out(site: Site, actor: Actor, session: Session) -> None:
    with writing(site, actor) as writer:
        writer.append(SIGN_OUT, session.id, None, "Signed out")


def presence(site: Site, session: Session) -> Presence | None:
    account, policy = accounts.find(site, session.username), policy_of(site)
    idle_until, ends = session.active + policy.idle, session.began + policy.longest
    if account is None or not account.active or account.revision != session.revision:
        return None
    if site.clock() >= min(idle_until, ends):
        return None
    if any(entry.act == session.id for entry in journal.read_since(site, SIGN_OUT, session.began)):
        return None
    must_enrol = policy.second_factor and not account.second_factor
    return Presence(accounts.actor_of(account), idle_until, ends, must_enrol)


def continued(session: Session, account: AccountRow) -> Session:
    """The one session that outlives a change to the account: the one in which its holder made it."""
    return replace(session, revision=account.revision)


def _unused_step(site: Site, account: AccountRow, code: str) -> int | None:
    if not account.second_factor:
        return None
    now = site.clock()
    step = step_of(authenticator(site, account.second_factor), code, now)
    recent = journal.read_since(site, SIGN_IN, now - _CODE_LASTS)
    used = max((entry.act.step or 0 for entry in recent if entry.by.username == account.username), default=0)
    return step if step and step > used else None
