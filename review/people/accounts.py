"""Accounts, and the password check behind a signature."""

import re
from dataclasses import dataclass, replace
from datetime import datetime

from analytics.refusal import Refusal
from data.store import accounts
from data.store.accounts import AccountRow
from review import journal
from review.access import Role, require_administrator
from review.actor import OPERATOR, Actor
from review.journal import Entry, Kind, Writer, writing
from review.people import throttle
from review.people.credentials import hash_password, hash_published, password_matches
from review.site import Site

# Of the demo's accounts, which exist only in the demo's own database.
DEMO_PASSWORD = "simulated-demo"
_DEMO_USERNAMES = (*Role, "administrator")
_USERNAME = re.compile(r"[a-z0-9][a-z0-9._@+-]{0,79}")
_LONGEST_NAME = 120


@dataclass(frozen=True)
class AccountSeal:
    """Account rows change in place, so the journal keeps a seal of each state that a row was left in."""

    username: str
    seal: str


ACCOUNT = Kind("account", AccountSeal)


@dataclass(frozen=True)
class Account:
    """What may be shown of an account. `link_expires` is set while it waits for its holder to choose a password."""

    person: Actor
    active: bool
    has_password: bool
    second_factor: bool
    link_expires: datetime | None


def create_account(
    site: Site, actor: Actor, username: str, name: str, password: str, *, administrator: bool = False
) -> Actor:
    """With a password that the creator knows. The dashboard invites instead."""
    require_administrator(actor)
    if site.demo and password == DEMO_PASSWORD:
        account = replace(new_account(username, name, administrator), password_hash=hash_published(password))
    else:
        account = new_account(username, name, administrator, password)
    with writing(site, actor) as writer:
        add(writer, account)
    return actor_of(account)


def set_active(site: Site, actor: Actor, username: str, active: bool) -> None:
    require_administrator(actor)
    with writing(site, actor) as writer:
        account = existing(site, username)
        if account.username == actor.username:
            raise Refusal("You cannot deactivate your own account. Ask another administrator.")
        if account.active == active:
            raise Refusal(f"{account.username} is {'active' if active else 'deactivated'} already.")
        summary = f"{'Reactivated' if active else 'Deactivated'} {account.username}"
        save(writer, replace(account, active=active, link_hash="", link_expires=""), summary)


def active_actor(site: Site, username: str) -> Actor | None:
    account = find(site, username)
    return actor_of(account) if account and account.active else None


def all_accounts(site: Site, actor: Actor) -> list[Account]:
    require_administrator(actor)
    return [shown(account) for account in accounts.read_all(site.database)]


def any_account(site: Site) -> bool:
    return bool(accounts.read_all(site.database))


def demo_accounts(site: Site) -> list[Actor]:
    """The accounts that the sign-in page may offer without a password: none outside the demo."""
    offered = (active_actor(site, username) for username in _DEMO_USERNAMES if site.demo)
    return [actor for actor in offered if actor]


def confirm_password(site: Site, actor: Actor, password: str) -> None:
    """The second look at who is at the keyboard that a signature needs.

    Its failures are counted apart from those of signing in, so that a stranger's guesses stop no signature.
    """
    account = existing(site, actor.username)
    attempt = throttle.attempt_at(site, "signature", account.username, account.revision)
    throttle.require_open(site, attempt)
    right = account.active and password_matches(account.password_hash, password)
    with writing(site, actor) as writer:
        throttle.require_open(site, attempt)
        if not right:
            throttle.record_failure(writer, attempt, "Gave a wrong password when asked for it again")
    if not right:
        raise Refusal("The password is wrong. Nothing was signed or changed.")


# The rest is for `review` alone, where access has been settled already.


def new_account(username: str, name: str, administrator: bool, password: str | None = None) -> AccountRow:
    username, name = normal(username), " ".join(name.split())
    if not _USERNAME.fullmatch(username):
        raise Refusal("A username is made of letters, digits and . _ @ + -, and has at most 80 of them.")
    if not name:
        raise Refusal("Give the person's full name: it is printed with their signatures.")
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise Refusal(f"A name has at most {_LONGEST_NAME} characters, all of them visible.")
    password_hash = "" if password is None else hash_password(password, username)
    return AccountRow(username, name, password_hash, administrator, active=True)


def add(writer: Writer, account: AccountRow) -> AccountRow:
    if find(writer.site, account.username):
        raise Refusal(f'There is already an account "{account.username}".')
    kind = "administrator account" if account.administrator else "account"
    return save(writer, account, f"Created the {kind} {account.username} ({account.name})")


def save(writer: Writer, account: AccountRow, summary: str) -> AccountRow:
    """The new revision ends every session of the account."""
    account = replace(account, revision=account.revision + 1)
    accounts.save(writer.connection, account)
    seal = AccountSeal(account.username, accounts.seal_of(account, writer.site.secret))
    writer.append(ACCOUNT, seal, None, summary)
    return account


def find(site: Site, username: str) -> AccountRow | None:
    username = normal(username)
    return accounts.find(site.database, username) if _USERNAME.fullmatch(username) else None


def existing(site: Site, username: str) -> AccountRow:
    """The row, if it is as the product left it: a change must not put a new seal on a forged one."""
    account = find(site, username)
    if account is None:
        raise Refusal(f'There is no account "{username}".')
    seals = [entry.act.seal for entry in history(site, account.username)]
    if seals[-1:] != [accounts.seal_of(account, site.secret)]:
        raise Refusal(
            f"The account {account.username} does not match the audit trail. "
            'Try again, and if this stays, have "cohortgate verify" run.'
        )
    return account


def history(site: Site, username: str) -> list[Entry[AccountSeal]]:
    return [entry for entry in journal.read(site, ACCOUNT) if entry.act.username == username]


def beyond_administrators(site: Site, username: str) -> bool:
    """Whether only its holder and the command line have ever changed the account."""
    return all(entry.by.username in (username, OPERATOR.username) for entry in history(site, username))


def shown(account: AccountRow) -> Account:
    expires = datetime.fromisoformat(account.link_expires) if account.link_expires else None
    return Account(
        actor_of(account), account.active, bool(account.password_hash), bool(account.second_factor), expires
    )


def normal(username: str) -> str:
    return username.strip().casefold()


def actor_of(account: AccountRow) -> Actor:
    return Actor(account.username, account.name, account.administrator)
