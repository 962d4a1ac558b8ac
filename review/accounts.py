"""Accounts and their passwords."""

import re
from dataclasses import dataclass, replace
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from analytics.refusal import Refusal
from data.store import accounts
from data.store.accounts import AccountRow
from review.access import require_administrator
from review.actor import Actor
from review.journal import Kind, Writer, writing
from review.site import Site

SHORTEST_PASSWORD = 12
# Of the demo's accounts, which exist only in the demo's own database.
DEMO_PASSWORD = "simulated-demo"
_USERNAME = re.compile(r"[a-z0-9][a-z0-9._@+-]{0,79}")
_hasher = PasswordHasher()


@dataclass(frozen=True)
class AccountSeal:
    """Account rows change in place, so the journal keeps a seal of each state that a row was left in."""

    username: str
    seal: str


ACCOUNT = Kind("account", AccountSeal)


def create_account(
    site: Site, actor: Actor, username: str, name: str, password: str, *, administrator: bool = False
) -> Actor:
    require_administrator(actor)
    username, name = _normal(username), name.strip()
    if not _USERNAME.fullmatch(username):
        raise Refusal("A username is made of letters, digits and . _ @ + -, and has at most 80 of them.")
    if not name:
        raise Refusal("Give the person's full name: it is printed with their signatures.")
    account = AccountRow(username, name, _hash(password), administrator, active=True)
    with writing(site, actor) as writer:
        if accounts.find(site.database, username):
            raise Refusal(f'There is already an account "{username}".')
        _save(writer, account, f"Created the {'administrator ' * administrator}account {username} ({name})")
    return _actor(account)


def set_password(site: Site, actor: Actor, username: str, password: str) -> None:
    require_administrator(actor)
    password_hash = _hash(password)
    with writing(site, actor) as writer:
        account = _existing(site, username)
        _save(
            writer, replace(account, password_hash=password_hash), f"Set the password of {account.username}"
        )


def set_active(site: Site, actor: Actor, username: str, active: bool) -> None:
    require_administrator(actor)
    with writing(site, actor) as writer:
        account = _existing(site, username)
        _save(
            writer,
            replace(account, active=active),
            f"{'Reactivated' if active else 'Deactivated'} {account.username}",
        )


def active_actor(site: Site, username: str) -> Actor | None:
    account = accounts.find(site.database, _normal(username))
    return _actor(account) if account and account.active else None


def all_accounts(site: Site, actor: Actor) -> list[tuple[Actor, bool]]:
    """Every account, and whether it is active."""
    require_administrator(actor)
    return [(_actor(account), account.active) for account in accounts.read_all(site.database)]


def demo_accounts(site: Site) -> list[Actor]:
    """The accounts that the sign-in page may offer without a password: none outside the demo."""
    return (
        [_actor(account) for account in accounts.read_all(site.database) if account.active]
        if site.demo
        else []
    )


def sign_in(site: Site, username: str, password: str) -> Actor:
    account = accounts.find(site.database, _normal(username))
    right = _matches(account, password)
    # An unknown name is not recorded: it is often a password typed into the wrong field.
    actor = _actor(account) if account else Actor("(unknown)", "Unknown account")
    with writing(site, actor) as writer:
        writer.note("sign-in", None, "Signed in" if right else "Failed to sign in")
    if not right:
        raise Refusal("The username or password is wrong.")
    return actor


def confirm_password(site: Site, actor: Actor, password: str) -> None:
    """The second look at who is at the keyboard that a signature needs."""
    if not _matches(accounts.find(site.database, actor.username), password):
        with writing(site, actor) as writer:
            writer.note("sign-in", None, "Gave a wrong password for a signature")
        raise Refusal("The password is wrong. Nothing was signed.")


def _save(writer: Writer, account: AccountRow, summary: str) -> None:
    accounts.save(writer.connection, account)
    seal = AccountSeal(account.username, accounts.seal_of(account, writer.site.secret))
    writer.append(ACCOUNT, seal, None, summary)


def _matches(account: AccountRow | None, password: str) -> bool:
    try:
        _hasher.verify(account.password_hash if account else _decoy_hash(), password)
    except (VerificationError, InvalidHashError):
        return False
    return account is not None and account.active


@cache
def _decoy_hash() -> str:
    """Checked for an unknown name, so that the time taken does not tell which names exist."""
    return _hasher.hash("")


def _hash(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise Refusal(f"A password needs at least {SHORTEST_PASSWORD} characters.")
    return _hasher.hash(password)


def _existing(site: Site, username: str) -> AccountRow:
    account = accounts.find(site.database, _normal(username))
    if account is None:
        raise Refusal(f'There is no account "{username}".')
    return account


def _normal(username: str) -> str:
    return username.strip().casefold()


def _actor(account: AccountRow) -> Actor:
    return Actor(account.username, account.name, account.administrator)
