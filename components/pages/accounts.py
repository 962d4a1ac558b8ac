"""Accounts: the administrator's page. It names studies and roles, and holds none of their data."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import counted, day_and_time, listed
from components import fields
from components.forms import form
from components.people.account_actions import (
    create_study,
    deactivate,
    grant,
    invite,
    offer_reset,
    reactivate,
    set_rules,
)
from components.people.study_roles import study_roles
from components.routing import page
from components.visit import Visit, address
from components.widgets import (
    Content,
    badge,
    card,
    columns,
    heading,
    muted,
    notice,
    plain_table,
    row,
    tabs,
)
from reports.results import Tone
from review import studies
from review.access import Role
from review.people import accounts, policy, throttle
from review.people.accounts import Account

_ROLES = {role.value: role.label for role in Role}
_TABS = {"people": "People", "studies": "Studies and roles", "rules": "Rules for signing in"}


@page("/accounts", "Accounts", nav=80, listed=lambda visit: visit.actor.administrator)
def accounts_page(visit: Visit) -> Content:
    everyone = accounts.all_accounts(visit.site, visit.actor)
    tab = visit.query["tab"] if visit.query.get("tab") in _TABS else "people"
    links = {label: address("accounts", tab=key) for key, label in _TABS.items()}
    draw = {"people": _people, "studies": _studies, "rules": _rules}[tab]
    return [
        heading("Accounts"),
        _lockouts(visit),
        tabs("Parts of Accounts", links, _TABS[tab]),
        *draw(visit, everyone),
    ]


def _lockouts(visit: Visit) -> Component | None:
    lockouts = throttle.lockouts_this_week(visit.site, visit.actor)
    if not lockouts:
        return None
    who = listed(dict.fromkeys(entry.by.name for entry in lockouts), most=5)
    link = html.A("See the failures", href=address("audit", kind=throttle.FAILURE.name))
    return notice(f"{counted(len(lockouts), 'lockout')} in the past week: {who}. ", link, tone=Tone.WATCH)


def _people(visit: Visit, everyone: list[Account]) -> list[Content]:
    rows = [
        [
            account.person.name,
            account.person.username,
            _state(visit, account),
            "Yes" if account.second_factor else "No",
            None if account.person.username == visit.actor.username else _buttons(account),
        ]
        for account in everyone
    ]
    ids = studies.study_ids(visit.site)
    first_role = fields.grid(
        fields.select("role", "Role", {"": "None yet", **_ROLES}),
        fields.select("study", "In the study", dict(zip(ids, ids, strict=True))),
    )
    invitation = form(
        invite,
        "Invite",
        fields.text("name", "Full name", hint="It is printed with their signatures, and cannot be changed."),
        fields.text("username", "Username"),
        first_role if ids else None,
        fields.checkbox("administrator", "Make them an administrator"),
    )
    return [
        card("People", plain_table(("Name", "Username", "State", "Second factor", ""), rows, "")),
        card(
            "Invite someone",
            muted("You get a link to send them. They choose their own password."),
            invitation,
        ),
    ]


def _state(visit: Visit, account: Account) -> Component:
    if not account.active:
        state = badge("Deactivated")
    elif account.has_password:
        state = badge("Active", Tone.CLEAR)
    elif account.link_expires and account.link_expires > visit.site.clock():
        state = badge(f"Has a link until {day_and_time(account.link_expires)}", Tone.ACCENT)
    else:
        state = badge("Needs a new link")
    return row(state, badge("Administrator") if account.person.administrator else None)


def _buttons(account: Account) -> Component:
    who = fields.hidden("username", account.person.username)
    if not account.active:
        return form(reactivate, "Reactivate", who, quiet=True)
    return row(
        form(offer_reset, "Reset…" if account.has_password else "New link…", who, quiet=True),
        form(deactivate, "Deactivate", who, quiet=True),
    )


def _studies(visit: Visit, everyone: list[Account]) -> list[Content]:
    ids = studies.study_ids(visit.site)
    others = {
        account.person.username: f"{account.person.name} ({account.person.username})"
        for account in everyone
        if account.active and account.person != visit.actor
    }
    granting = form(
        grant,
        "Grant",
        fields.select("study", "Study", {study_id: study_id for study_id in ids}, visit.query.get("study")),
        fields.select("username", "Person", others),
        fields.select("role", "Role", _ROLES),
    )
    hint = "The protocol number, as the study file will have it. It cannot be changed."
    return [
        *(study_roles(visit.site, study_id, everyone) for study_id in ids),
        columns(
            card(
                "Grant a role",
                muted("Until a member of the study confirms a role, its holder can only read."),
                granting if ids and others else muted("First create a study, and invite someone."),
            ),
            card("Create a study", form(create_study, "Create", fields.text("study", "Study id", hint=hint))),
        ),
    ]


def _rules(visit: Visit, _: list[Account]) -> list[Content]:
    present = policy.policy_of(visit.site)
    entries = (
        fields.number("idle", "Minutes without a key or click before a session ends", present.idle_minutes),
        fields.number("hours", "Hours before a session ends in any case", present.session_hours),
        fields.checkbox("second_factor", "Require a code from an authenticator app", present.second_factor),
    )
    effect = muted(
        "Once a code is required, anyone without an authenticator is signed out, and sets one up on signing in."
    )
    return [card("For everyone, at once", effect, form(set_rules, "Save", *entries))]
