"""My account: one's own password, second factor, roles and recent sign-ins."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time, listed
from components import fields
from components.forms import Done, Entries, action, form
from components.people.sign_in import current_session, keep
from components.routing import page
from components.visit import Visit, address
from components.widgets import Content, card, columns, disclosure, heading, muted, plain_table, row, stack
from review import audit
from review.access import Role, access_to
from review.people import own_account
from review.people.credentials import SHORTEST_PASSWORD, typed_twice
from review.people.policy import policy_of
from review.studies import readable_studies

_RECENT = 10


@page("/account", "My account")
def my_account(visit: Visit) -> Content:
    changing = form(
        change_password,
        "Change password",
        fields.password("present", "Present password"),
        fields.password("new", "New password", hint=f"At least {SHORTEST_PASSWORD} characters."),
        fields.password("again", "New password again"),
    )
    recent = [
        [day_and_time(line.at), line.summary]
        for line in reversed(audit.own_trail(visit.site, visit.actor)[-_RECENT:])
    ]
    return [
        heading("My account", f"{visit.actor.name} ({visit.actor.username})"),
        columns(
            card("Password", muted("Changing it signs you out everywhere else."), changing),
            stack(_second_factor(visit), _roles(visit)),
        ),
        card(
            "Recent sign-ins and changes",
            muted(
                f"If one of these was not you, tell your administrator and your study. {policy_of(visit.site)}"
            ),
            plain_table(("When", "What"), recent, "None."),
        ),
    ]


def _second_factor(visit: Visit) -> Component:
    if not own_account.own_account(visit.site, visit.actor).second_factor:
        link = html.A("Set up a second factor", href="/second-factor", target="_self", className="button")
        return card("Second factor", html.P("Off. Your password alone signs you in."), row(link))
    removing = form(
        remove_second_factor, "Remove", fields.text("code", "Code from the app"), fields.password()
    )
    return card(
        "Second factor",
        html.P("On. Signing in takes the code from your authenticator app."),
        disclosure("Remove it, or move it to another phone", removing),
    )


def _roles(visit: Visit) -> Component:
    rows = []
    for study_id in readable_studies(visit.site, visit.actor):
        access = access_to(visit.site, visit.actor, study_id)
        held = (
            role.label + " (awaits confirmation)" * (role in access.unconfirmed)
            for role in Role
            if role in access.roles | access.unconfirmed
        )
        rows.append([html.A(study_id, href=address("studies", study_id, "members")), listed(held)])
    return card("Roles", plain_table(("Study", "Role"), rows, "You have no role in any study."))


@action
def change_password(visit: Visit, entries: Entries) -> Done:
    new = typed_twice(entries["new"], entries["again"])
    keep(visit.site, own_account.change_password(visit.site, current_session(), entries["present"], new))
    return Done("Your password is changed.")


@action
def remove_second_factor(visit: Visit, entries: Entries) -> Done:
    keep(
        visit.site,
        own_account.remove_second_factor(visit.site, current_session(), entries["password"], entries["code"]),
    )
    return Done("Your second factor is removed.")
