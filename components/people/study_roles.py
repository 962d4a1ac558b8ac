"""One study's roles as its administrator sees them, and the next step to a committee that can sign."""

import shlex

from dash import html
from dash.development.base_component import Component

from analytics.wording import listed
from components import fields
from components.forms import form
from components.people.account_actions import revoke
from components.widgets import Content, badge, card, notice, plain_table
from reports.results import Tone
from review.access import Membership, Permission, Role, memberships
from review.people.accounts import Account
from review.people.roles import is_founded
from review.site import Site

_Held = list[tuple[Account, Membership]]


def study_roles(site: Site, study_id: str, everyone: list[Account]) -> Component:
    by_name = memberships(site, study_id)
    held = [(one, by_name[one.person.username]) for one in everyone if one.person.username in by_name]
    rows = [
        [
            f"{account.person.name} ({account.person.username})",
            role.label,
            role_state(account, role in membership.unconfirmed),
            _remove(study_id, account, role),
        ]
        for role in Role
        for account, membership in held
        if role in membership.roles
    ]
    step = _next_step(site, study_id, [pair for pair in held if pair[0].active])
    return card(
        study_id,
        notice(*step, tone=Tone.ACCENT) if step else None,
        plain_table(("Person", "Role", "State", ""), rows, "Nobody has a role yet."),
    )


def role_state(account: Account, is_unconfirmed: bool) -> Component:
    if not account.active:
        return badge("Deactivated")
    if not account.has_password:
        return badge("Has not chosen a password")
    return badge("Awaits confirmation", Tone.ACCENT) if is_unconfirmed else badge("In force", Tone.CLEAR)


def confirming_command(username: str, study_id: str) -> Component:
    return html.Code(shlex.join(("cohortgate", "user", "confirm", username, study_id)))


def _remove(study_id: str, account: Account, role: Role) -> Component:
    values = {"study": study_id, "username": account.person.username, "role": role.value}
    return form(revoke, "Remove", *map(fields.hidden, values, values.values()), quiet=True)


def _next_step(site: Site, study_id: str, held: _Held) -> list[Content]:
    roles = {role for _, membership in held for role in membership.roles}
    if not is_founded(site, study_id):
        if Role.DATA_MANAGER in roles:
            return ["Next, the data manager imports the first data cut. They can then confirm the others."]
        return ["Next, give the study a data manager, who imports its first data cut."]
    waiting = [one.person for one, membership in held if membership.unconfirmed and one.has_password]
    confirmers = [
        one.person.name
        for one, membership in held
        if membership.access(one.person).may(Permission.CONFIRM_MEMBERS)
    ]
    if waiting and confirmers:
        names = listed(person.name for person in waiting)
        return [f"Ask {listed(confirmers, 'or', most=3)} to confirm {names}, under Members in the study."]
    if waiting:
        return [
            "No member can confirm the others yet. Confirm the first on the server: ",
            confirming_command(waiting[0].username, study_id),
        ]
    if Role.INVESTIGATOR not in roles:
        return ["Nobody can sign yet: the study has no principal investigator."]
    return []
