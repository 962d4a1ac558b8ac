"""`cohortgate user`: accounts and their roles."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from analytics.refusal import Refusal
from analytics.wording import day_and_time
from review.access import Role, memberships
from review.actor import OPERATOR
from review.people import accounts, invitations, roles
from review.people.credentials import typed_twice
from review.people.invitations import Link, Person
from review.site import Site, open_site
from review.studies import study_ids


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    actions.add_parser("list", help="list accounts and their roles").set_defaults(action=_list)
    actions.add_parser("set-up", help="print the link that sets up a new site").set_defaults(action=_set_up)
    commands = {}
    for name, action, summary in (
        ("add", _add, "create an account; the password is asked for, or read from standard input"),
        ("invite", _invite, "create an account, and print the link by which its holder chooses a password"),
        ("reset", _reset, "void the password and second factor, suspend the roles, and print a new link"),
        ("password", _password, "reset an account, and set its password here"),
        ("grant", _grant, "give an account a role in a study"),
        ("confirm", _confirm, "confirm a new or reset member, where no other member of the study can"),
        ("revoke", _revoke, "take a role away"),
        ("deactivate", _deactivate, "bar an account from signing in"),
        ("reactivate", _reactivate, "let it sign in again"),
    ):
        commands[name] = actions.add_parser(name, help=summary, description=summary)
        commands[name].add_argument("username")
        commands[name].set_defaults(action=action)
    for name in ("add", "invite"):
        commands[name].add_argument("--name", required=True, help="full name, as printed with signatures")
        commands[name].add_argument("--administrator", action="store_true", help="may manage accounts")
    for name in ("grant", "confirm", "revoke"):
        commands[name].add_argument("study", help="the study's id")
    for name in ("grant", "revoke"):
        commands[name].add_argument("role", choices=[role.value for role in Role])


def run(arguments: Namespace) -> int:
    site = open_site()
    arguments.action(site, arguments)
    if "username" in arguments:
        print(f"Done: {_lines(site)[accounts.normal(arguments.username)]}", file=sys.stderr)
    return 0


def _list(site: Site, _: Namespace) -> None:
    for line in _lines(site).values():
        print(line)


def _lines(site: Site) -> dict[str, str]:
    """Each account with its state and roles, by username."""
    studies = {study_id: memberships(site, study_id) for study_id in study_ids(site)}
    lines = {}
    for account in accounts.all_accounts(site, OPERATOR):
        person = account.person
        notes = ["administrator"] * person.administrator + ["deactivated"] * (not account.active)
        notes += ["no password"] * (not account.has_password) + ["second factor"] * account.second_factor
        notes += [
            f"{study}: {role}{' (unconfirmed)' * (role in held.unconfirmed)}"
            for study, members in studies.items()
            if (held := members.get(person.username))
            for role in sorted(held.roles)
        ]
        lines[person.username] = "\t".join((person.username, person.name, ", ".join(notes)))
    return lines


def _set_up(site: Site, _: Namespace) -> None:
    token = invitations.setup_token(site)
    if token is None:
        raise Refusal("This site has an administrator already.")
    print("Open this path at the site's address:", file=sys.stderr)
    print(f"/set-up?token={token}")


def _invite(site: Site, arguments: Namespace) -> None:
    person = Person(arguments.username, arguments.name)
    _print(invitations.invite(site, OPERATOR, person, administrator=arguments.administrator))


def _reset(site: Site, arguments: Namespace) -> None:
    _print(invitations.reset(site, OPERATOR, arguments.username))


def _print(link: Link) -> None:
    until = day_and_time(link.expires)
    print(
        f"Send {link.person.name} this path at the site's address. It works once, until {until}:",
        file=sys.stderr,
    )
    print(f"/welcome?token={link.token}")


def _confirm(site: Site, arguments: Namespace) -> None:
    roles.confirm_as_operator(site, arguments.study, arguments.username)


def _add(site: Site, arguments: Namespace) -> None:
    accounts.create_account(
        site,
        OPERATOR,
        arguments.username,
        arguments.name,
        _new_password(),
        administrator=arguments.administrator,
    )


def _password(site: Site, arguments: Namespace) -> None:
    invitations.set_password(site, OPERATOR, arguments.username, _new_password())
    print("In each of their studies, another member must now confirm them.", file=sys.stderr)


def _grant(site: Site, arguments: Namespace) -> None:
    roles.grant_role(site, OPERATOR, arguments.study, arguments.username, Role(arguments.role))


def _revoke(site: Site, arguments: Namespace) -> None:
    roles.revoke_role(site, OPERATOR, arguments.study, arguments.username, Role(arguments.role))


def _deactivate(site: Site, arguments: Namespace) -> None:
    accounts.set_active(site, OPERATOR, arguments.username, active=False)


def _reactivate(site: Site, arguments: Namespace) -> None:
    accounts.set_active(site, OPERATOR, arguments.username, active=True)


def _new_password() -> str:
    """Never an option: it would stay in the shell's history."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    return typed_twice(getpass("Password: "), getpass("Again: "))
