"""Granting and removing roles."""

from analytics.refusal import Refusal
from review import journal
from review.access import ROLE_CHANGE, Role, RoleChange, members, require_administrator
from review.accounts import active_actor
from review.actor import Actor
from review.site import Site
from review.studies import study_ids


def grant_role(site: Site, actor: Actor, study_id: str, username: str, role: Role) -> None:
    require_administrator(actor)
    with journal.writing(site, actor) as writer:
        person = active_actor(site, username)
        if person is None:
            raise Refusal(f'There is no active account "{username}".')
        if study_id not in study_ids(site):
            raise Refusal(f'There is no study "{study_id}". Import its first data cut, or create it, first.')
        if person.username == actor.username:
            raise Refusal("Nobody grants themselves a role. Ask another administrator.")
        _keep_the_blind(site, study_id, person, role)
        summary = f"Granted {person.name} ({person.username}) the role {role.label}"
        writer.append(ROLE_CHANGE, RoleChange(person.username, role, granted=True), study_id, summary)


def revoke_role(site: Site, actor: Actor, study_id: str, username: str, role: Role) -> None:
    require_administrator(actor)
    with journal.writing(site, actor) as writer:
        if role not in members(site, study_id).get(username, ()):
            raise Refusal(f'"{username}" does not have the role {role.label} in {study_id}.')
        summary = f"Removed the role {role.label} from {username}"
        writer.append(ROLE_CHANGE, RoleChange(username, role, granted=False), study_id, summary)


def _keep_the_blind(site: Site, study_id: str, person: Actor, role: Role) -> None:
    """The unblinded role excludes all others, and for good: the allocation cannot be unlearnt."""
    if role is Role.UNBLINDED:
        if members(site, study_id).get(person.username, frozenset()) - {role}:
            raise Refusal(f"{person.name} has a blinded role in this study. Remove it first.")
        return
    history = [entry.act for entry in journal.read(site, ROLE_CHANGE, study_id)]
    if RoleChange(person.username, Role.UNBLINDED, granted=True) in history:
        raise Refusal(
            f"{person.name} has held the unblinded role in this study, and cannot take a blinded one."
        )
