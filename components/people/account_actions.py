"""What the forms of the Accounts page do."""

from dash import html

from analytics.refusal import Refusal
from components import fields
from components.forms import Done, Entries, Preview, action, form
from components.people.enrolment import address_of, advice_on
from components.visit import Visit
from components.widgets import (
    button_link,
    row,
)
from review import studies
from review.access import Role
from review.people import accounts, invitations, policy, roles
from review.people.invitations import Link, Person


@action
def invite(visit: Visit, entries: Entries) -> Preview:
    person = Person(entries["username"], entries["name"])
    role = (entries["study"], _role(entries)) if entries["role"] else None
    link = invitations.invite(
        visit.site, visit.actor, person, administrator=entries.ticked("administrator"), role=role
    )
    return _link(f"{link.person.name} is invited", link)


@action
def offer_reset(visit: Visit, entries: Entries) -> Preview:
    found = [
        a.person
        for a in accounts.all_accounts(visit.site, visit.actor)
        if a.person.username == entries["username"]
    ]
    if not found:
        raise Refusal("There is no such account.")
    effect = (
        "Their password, second factor and any earlier link stop working, and they are signed out. "
        "In each of their studies they can then only read, until another member confirms them."
    )
    confirming = form(reset, "Reset and show the link", fields.hidden("username", found[0].username))
    return Preview(f"Reset the account of {found[0].name}?", [html.P(effect), confirming])


@action
def reset(visit: Visit, entries: Entries) -> Preview:
    link = invitations.reset(visit.site, visit.actor, entries["username"])
    return _link(f"The account of {link.person.name} is reset", link)


def _link(title: str, link: Link) -> Preview:
    done = row(button_link("Done", "/accounts", primary=True))
    return Preview(title, [html.P(advice_on(link)), html.Code(address_of(link), className="secret"), done])


@action
def deactivate(visit: Visit, entries: Entries) -> Done:
    accounts.set_active(visit.site, visit.actor, entries["username"], False)
    return Done("Deactivated, and signed out everywhere.")


@action
def reactivate(visit: Visit, entries: Entries) -> Done:
    accounts.set_active(visit.site, visit.actor, entries["username"], True)
    return Done("Reactivated.")


@action
def create_study(visit: Visit, entries: Entries) -> Done:
    studies.create_study(visit.site, visit.actor, entries["study"])
    return Done("Created. Now grant its data manager's role.", visit.href(study=entries["study"].strip()))


@action
def grant(visit: Visit, entries: Entries) -> Done:
    roles.grant_role(visit.site, visit.actor, entries["study"], entries["username"], _role(entries))
    return Done("Granted.", visit.href(study=entries["study"]))


@action
def revoke(visit: Visit, entries: Entries) -> Done:
    roles.revoke_role(visit.site, visit.actor, entries["study"], entries["username"], _role(entries))
    return Done("Removed.")


@action
def set_rules(visit: Visit, entries: Entries) -> Done:
    limits = entries.whole_number("idle"), entries.whole_number("hours")
    policy.set_policy(visit.site, visit.actor, policy.Policy(*limits, entries.ticked("second_factor")))
    return Done("Saved.")


def _role(entries: Entries) -> Role:
    if entries["role"] not in set(Role):
        raise Refusal("Choose a role.")
    return Role(entries["role"])
