"""The one-time links through which people choose their passwords: first-run set-up, invitation and reset."""

import hmac
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from analytics.refusal import Refusal
from data.store import accounts as stored
from data.store.accounts import AccountRow
from data.store.journal import keyed_hash
from review.access import Role, require_administrator
from review.actor import Actor
from review.journal import Writer, writing
from review.people import accounts
from review.people.credentials import hash_password, hash_token, new_token
from review.people.roles import record_grant, suspend
from review.site import Site
from review.studies import register, study_ids

INVITATION_LASTS = timedelta(days=7)
RESET_LASTS = timedelta(days=1)


class DeadLink(Refusal):
    """A link that was used, has expired or never existed. Which of these is not told."""


@dataclass(frozen=True)
class Link:
    """Only its hash is stored, so it can be shown just once."""

    person: Actor
    token: str
    expires: datetime


@dataclass(frozen=True)
class Person:
    username: str
    name: str


def setup_token(site: Site) -> str | None:
    """Until there is an administrator. It comes from the secret key, so only the server's operator has it."""
    if any(account.administrator for account in stored.read_all(site.database)):
        return None
    return keyed_hash(("set-up",), site.secret)


def require_setup_token(site: Site, token: str) -> None:
    expected = setup_token(site)
    if expected is None:
        raise DeadLink("This site has been set up already.")
    if not hmac.compare_digest(token.encode(), expected.encode()):
        raise DeadLink('To set up this site, open the link that "cohortgate serve" printed when it started.')


def set_up(
    site: Site, token: str, first: Person, password: str, manager: Person | None = None, study_id: str = ""
) -> Link | None:
    """Create the administrator and, if wanted, a first study and its data manager, whose link is returned."""
    require_setup_token(site, token)
    administrator = accounts.new_account(first.username, first.name, True, password)
    invited = accounts.new_account(manager.username, manager.name, False) if manager else None
    if invited and invited.username == administrator.username:
        raise Refusal("The data manager needs a username of their own: an administrator sees no study data.")
    study_id, link = study_id.strip(), None
    with writing(site, accounts.actor_of(administrator)) as writer:
        require_setup_token(site, token)
        accounts.add(writer, administrator)
        if study_id and study_id not in study_ids(site):
            register(writer, study_id)
        if invited:
            invited, link = _with_link(writer, invited, INVITATION_LASTS)
            accounts.add(writer, invited)
            if study_id:
                record_grant(writer, study_id, link.person, Role.DATA_MANAGER)
    return link


def invite(
    site: Site,
    actor: Actor,
    person: Person,
    *,
    administrator: bool = False,
    role: tuple[str, Role] | None = None,
) -> Link:
    """`role` is a study and their first role in it, which a member must confirm."""
    require_administrator(actor)
    account = accounts.new_account(person.username, person.name, administrator)
    with writing(site, actor) as writer:
        account, link = _with_link(writer, account, INVITATION_LASTS)
        accounts.add(writer, account)
        if role:
            study_id, granted = role
            if study_id not in study_ids(site):
                raise Refusal(f'There is no study "{study_id}". Create it first.')
            record_grant(writer, study_id, link.person, granted)
    return link


def reset(site: Site, actor: Actor, username: str) -> Link:
    """Void the password, second factor, sessions and any earlier link, and suspend the account's roles."""
    require_administrator(actor)
    with writing(site, actor) as writer:
        account, link = _with_link(writer, _cleared(writer, username), RESET_LASTS)
        accounts.save(writer, account, f"Reset the account {account.username}")
    return link


def set_password(site: Site, actor: Actor, username: str, password: str) -> None:
    """A reset without a link, for the command line."""
    require_administrator(actor)
    password_hash = hash_password(password, accounts.normal(username))
    with writing(site, actor) as writer:
        account = replace(_cleared(writer, username), password_hash=password_hash)
        accounts.save(writer, account, f"Reset the account {account.username}, and set its password")


def invited_person(site: Site, token: str) -> Actor:
    return accounts.actor_of(_linked(site, token))


def accept(site: Site, token: str, password: str) -> Actor:
    person = invited_person(site, token)
    password_hash = hash_password(password, person.username)
    with writing(site, person) as writer:
        account = replace(_linked(site, token), password_hash=password_hash, link_hash="", link_expires="")
        accounts.save(writer, account, "Chose a password through a one-time link")
    return person


def _cleared(writer: Writer, username: str) -> AccountRow:
    account = accounts.existing(writer.site, username)
    if account.username == writer.actor.username:
        raise Refusal("Change your own password under My account.")
    if not account.active:
        raise Refusal(f"{account.username} is deactivated. Reactivate the account first.")
    suspend(writer, accounts.actor_of(account))
    return replace(account, password_hash="", second_factor="", link_hash="", link_expires="")


def _with_link(writer: Writer, account: AccountRow, lasts: timedelta) -> tuple[AccountRow, Link]:
    link = Link(accounts.actor_of(account), new_token(), writer.at + lasts)
    return replace(account, link_hash=hash_token(link.token), link_expires=link.expires.isoformat()), link


def _linked(site: Site, token: str) -> AccountRow:
    wanted = hash_token(token)
    for account in stored.read_all(site.database):
        if account.link_hash == wanted and site.clock() < datetime.fromisoformat(account.link_expires):
            return accounts.existing(site, account.username)
    raise DeadLink(
        "This link has been used or has expired. Ask your administrator for a new one. "
        "If you did not use it yourself, tell the other members of your study."
    )
