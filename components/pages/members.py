"""Members: who has which role in the study, who gave it, and who waits to be confirmed."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time, listed
from components import fields
from components.forms import Done, Entries, action, form
from components.people.study_roles import confirming_command, role_state
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, heading, muted, plain_table
from reports.results import Tone
from review.access import Permission, Role
from review.people import roles
from review.people.roles import Member

_SPOKEN = "I have spoken with these people. Each chose the password, can sign in with it, and should have this role."


@page("/studies/<study>/members", "Members", nav=75)
def members(visit: Visit) -> Content:
    everyone = roles.members_of(visit.site, visit.actor, visit.study_id)
    rows = [
        [
            member.account.person.name,
            member.account.person.username,
            _roles(member),
            role_state(member.account, bool(member.membership.unconfirmed)),
        ]
        for member in everyone
    ]
    history = [
        [
            html.Time(day_and_time(entry.at)),
            [html.P(entry.by.name), html.Small(entry.by.username)],
            entry.summary,
        ]
        for entry in reversed(roles.membership_history(visit.site, visit.actor, visit.study_id))
    ]
    return [
        heading("Members", "As of today. Tell the others if you see someone you do not know."),
        _waiting(visit, [member for member in everyone if member.waits]),
        card("Who has a role", plain_table(("Name", "Username", "Role", "State"), rows, "Nobody.")),
        card("Every grant, reset and confirmation", plain_table(("When", "By", "What"), history, "None.")),
    ]


def _roles(member: Member) -> str:
    return listed(role.label for role in Role if role in member.membership.roles)


def _waiting(visit: Visit, waiting: list[Member]) -> Component | None:
    if not waiting:
        return None
    others = [member for member in waiting if member.account.person.username != visit.actor.username]
    if not roles.is_founded(visit.site, visit.study_id):
        how = muted("The data manager can confirm them after importing the first data cut.")
    elif others and visit.may(Permission.CONFIRM_MEMBERS):
        # Each tick carries the state of the account that it vouches for.
        people = {f"{member.seen} {member.account.person.username}": _described(member) for member in others}
        how = form(confirm, "Confirm", fields.checkboxes("spoken", _SPOKEN, people), fields.password())
    else:
        command = confirming_command("USERNAME", visit.study_id)
        how = muted("If no member can, the server's operator can: ", command)
    names = listed(member.account.person.name for member in waiting)
    text = html.P(f"{names} cannot sign or act until another member confirms them.")
    return card("To be confirmed", text, how, tone=Tone.ACCENT)


def _described(member: Member) -> Component:
    person = member.account.person
    why = "The account was reset" if member.membership.reset else "A new role"
    return html.Div(
        [
            html.P([html.Strong(person.name), f" ({person.username}): {_roles(member)}"]),
            html.Small(f"{why}. Password or state last changed on {day_and_time(member.changed)}."),
        ]
    )


@action
def confirm(visit: Visit, entries: Entries) -> Done:
    ticks = [tick.partition(" ") for tick in entries.chosen("spoken")]
    seen = {username: int(number) for number, _, username in ticks if number.isdecimal()}
    roles.confirm_members(visit.site, visit.actor, visit.study_id, seen, entries["password"])
    return Done("Confirmed.")
