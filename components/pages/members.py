"""Members: who has which role in the study, who gave it, and who waits to be confirmed."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time, listed
from components import fields
from components.forms import Done, Entries, action, form
from components.people.study_roles import confirming_command, role_state
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, heading, plain_table
from reports.results import Tone
from review.access import Permission, Role
from review.people import roles
from review.people.roles import Member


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
        *(_waiting(visit, member) for member in everyone if member.waits),
        card("Who has a role", plain_table(("Name", "Username", "Role", "State"), rows, "Nobody.")),
        card("Every grant, reset and confirmation", plain_table(("When", "By", "What"), history, "None.")),
    ]


def _roles(member: Member) -> str:
    return listed(role.label for role in Role if role in member.membership.roles)


def _waiting(visit: Visit, member: Member) -> Component:
    person = member.account.person
    why = "has had their account reset" if member.membership.reset else "has been given a role"
    text = html.P(
        f"{person.name} ({person.username}) {why}, and cannot sign or act until another member confirms them. "
        f"The account's password or state was last changed on {day_and_time(member.changed)}."
    )
    if person.username == visit.actor.username or not visit.may(Permission.CONFIRM_MEMBERS):
        command = confirming_command(person.username, visit.study_id)
        how = html.P(["If no other member can, the server's operator can: ", command], className="muted")
        return card(f"{person.name} awaits confirmation", text, how, tone=Tone.ACCENT)
    statement = (
        f"I have spoken with {person.name}. They chose this account's password themselves, can sign in with it, "
        f"and should have the role: {_roles(member)}."
    )
    confirming = form(
        confirm,
        f"Confirm {person.name}",
        fields.hidden("username", person.username),
        fields.hidden("seen", member.seen),
        fields.checkbox("spoken", statement, required=True),
        fields.password(),
    )
    return card(f"{person.name} awaits confirmation", text, confirming, tone=Tone.ACCENT)


@action
def confirm(visit: Visit, entries: Entries) -> Done:
    seen = entries.whole_number("seen") if entries.ticked("spoken") else None
    roles.confirm_member(
        visit.site, visit.actor, visit.study_id, entries["username"], seen=seen, password=entries["password"]
    )
    return Done("Confirmed.")
