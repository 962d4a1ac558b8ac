"""Granting, confirming and removing roles.

An administrator hands out every link and role, so could hold any account. Only the study's members can tell
that the right person does: until one of them confirms it, a new or reset member may read and do nothing else.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from analytics.refusal import Refusal
from review import journal
from review.access import (
    CONFIRMATION,
    MEMBERSHIP_KINDS,
    ROLE_CHANGE,
    SUSPENSION,
    Membership,
    NotAllowed,
    Permission,
    Role,
    RoleChange,
    membership_of,
    memberships,
    require,
    require_administrator,
)
from review.actor import OPERATOR, Actor
from review.cuts import CUT
from review.journal import Entry, Writer
from review.people import accounts
from review.people.accounts import Account
from review.site import Site
from review.studies import study_ids


@dataclass(frozen=True)
class Member:
    """`seen` numbers the last change to the account or its roles; `changed` is when the account's was."""

    account: Account
    membership: Membership
    seen: int
    changed: datetime

    @property
    def waits(self) -> bool:
        """Whether another member could confirm them now."""
        return bool(self.membership.unconfirmed) and self.account.active and self.account.has_password


def grant_role(site: Site, actor: Actor, study_id: str, username: str, role: Role) -> None:
    require_administrator(actor)
    with journal.writing(site, actor) as writer:
        person = accounts.active_actor(site, username)
        if person is None:
            raise Refusal(f'There is no active account "{username}".')
        if study_id not in study_ids(site):
            raise Refusal(f'There is no study "{study_id}". Import its first data cut, or create it, first.')
        if person.username == actor.username:
            raise Refusal("Nobody grants themselves a role. Ask another administrator.")
        held = membership_of(site, study_id, person.username)
        if role in held.roles:
            raise Refusal(f"{person.name} has that role already.")
        _keep_the_blind(site, study_id, person, role)
        vouched = actor == OPERATOR and accounts.beyond_administrators(site, person.username)
        record_grant(writer, study_id, person, role, confirmed=vouched and not held.unconfirmed)


def record_grant(writer: Writer, study_id: str, person: Actor, role: Role, confirmed: bool = False) -> None:
    summary = f"Granted {person.name} ({person.username}) the role {role.label}"
    writer.append(ROLE_CHANGE, RoleChange(person.username, role, True, confirmed), study_id, summary)


def revoke_role(site: Site, actor: Actor, study_id: str, username: str, role: Role) -> None:
    require_administrator(actor)
    username = accounts.normal(username)
    with journal.writing(site, actor) as writer:
        if role not in membership_of(site, study_id, username).roles:
            raise Refusal(f'"{username}" does not have the role {role.label} in {study_id}.')
        summary = f"Removed the role {role.label} from {username}"
        writer.append(ROLE_CHANGE, RoleChange(username, role, granted=False), study_id, summary)


def suspend(writer: Writer, person: Actor) -> None:
    """On a reset, in each of the person's studies, where its members will see it."""
    for study_id in study_ids(writer.site):
        if person.username in memberships(writer.site, study_id):
            summary = f"Reset the account of {person.name} ({person.username}), which suspends their roles"
            writer.append(SUSPENSION, person.username, study_id, summary)


def members_of(site: Site, actor: Actor, study_id: str) -> list[Member]:
    require(site, actor, study_id, Permission.READ)
    changes = {entry.act.username: entry for entry in journal.read(site, accounts.ACCOUNT)}
    return [
        Member(accounts.shown(account), held, max(held.since, changes[username].number), changes[username].at)
        for username, held in memberships(site, study_id).items()
        if (account := accounts.find(site, username))
    ]


def membership_history(site: Site, actor: Actor, study_id: str) -> list[Entry[object]]:
    """Every grant, removal, reset and confirmation, oldest first."""
    require(site, actor, study_id, Permission.READ)
    return journal.read_kinds(site, MEMBERSHIP_KINDS, study_id)


def is_founded(site: Site, study_id: str) -> bool:
    """Whether the study has a data cut, without which its members cannot confirm each other."""
    return bool(journal.last_number(site, [CUT], study_id))


def confirm_members(site: Site, actor: Actor, study_id: str, seen: Mapping[str, int], password: str) -> None:
    """Vouch that the right people hold these accounts and their roles, as each stood when it was `seen`."""
    require(site, actor, study_id, Permission.CONFIRM_MEMBERS)
    if not seen:
        raise Refusal("Tick each person you have spoken with.")
    accounts.confirm_password(site, actor, password)
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.CONFIRM_MEMBERS)
        if not is_founded(site, study_id):
            raise Refusal("Members can be confirmed once the study's first data cut is imported.")
        for username, number in seen.items():
            member = _confirm(writer, study_id, username)
            if number != member.seen:
                name = member.account.person.name
                raise Refusal(f"The account or roles of {name} have changed. Reload, and ask them again.")


def confirm_as_operator(site: Site, study_id: str, username: str) -> None:
    with journal.writing(site, OPERATOR) as writer:
        _confirm(writer, study_id, username)


def _confirm(writer: Writer, study_id: str, username: str) -> Member:
    username = accounts.normal(username)
    if username == writer.actor.username:
        raise NotAllowed("Nobody confirms themselves. Ask another member of the study.")
    found = {each.account.person.username: each for each in members_of(writer.site, writer.actor, study_id)}
    member = found.get(username)
    if member is None or not member.membership.unconfirmed:
        raise Refusal(f'"{username}" does not wait for confirmation in {study_id}.')
    name = member.account.person.name
    if not member.account.has_password:
        raise Refusal(f"{name} has not chosen a password yet. Whoever has the link still could.")
    roles = ", ".join(role.label for role in Role if role in member.membership.roles)
    writer.append(CONFIRMATION, username, study_id, f"Confirmed {name} ({username}): {roles}")
    return member


def _keep_the_blind(site: Site, study_id: str, person: Actor, role: Role) -> None:
    """The unblinded role excludes all others, and for good: the allocation cannot be unlearnt."""
    if role is Role.UNBLINDED:
        if membership_of(site, study_id, person.username).roles - {role}:
            raise Refusal(f"{person.name} has a blinded role in this study. Remove it first.")
        return
    held = {(entry.act.username, entry.act.role) for entry in journal.read(site, ROLE_CHANGE, study_id)}
    if (person.username, Role.UNBLINDED) in held:
        raise Refusal(
            f"{person.name} has held the unblinded role in this study, and cannot take a blinded one."
        )
