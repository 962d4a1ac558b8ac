"""`cohortgate user`: accounts and their roles."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from analytics.refusal import Refusal
from review import accounts, roles
from review.access import Role, members
from review.actor import OPERATOR
from review.site import Site, open_site
from review.studies import study_ids


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    actions.add_parser("list", help="list accounts and their roles").set_defaults(action=_list)
    commands = {}
    for name, action, summary in (
        ("add", _add, "create an account; the password is asked for, or read from standard input"),
        ("password", _password, "set a new password"),
        ("grant", _grant, "give an account a role in a study"),
        ("revoke", _revoke, "take a role away"),
        ("deactivate", _deactivate, "bar an account from signing in"),
        ("reactivate", _reactivate, "let it sign in again"),
    ):
        commands[name] = actions.add_parser(name, help=summary, description=summary)
        commands[name].add_argument("username")
        commands[name].set_defaults(action=action)
    commands["add"].add_argument("--name", required=True, help="full name, as printed with signatures")
    commands["add"].add_argument("--administrator", action="store_true", help="may manage accounts")
    for name in ("grant", "revoke"):
        commands[name].add_argument("study", help="the study's id")
        commands[name].add_argument("role", choices=[role.value for role in Role])


def run(arguments: Namespace) -> int:
    arguments.action(open_site(), arguments)
    return 0


def _list(site: Site, _: Namespace) -> None:
    studies = {study_id: members(site, study_id) for study_id in study_ids(site)}
    for account, active in accounts.all_accounts(site, OPERATOR):
        notes = ["administrator"] * account.administrator + ["deactivated"] * (not active)
        notes += [
            f"{study}: {role}"
            for study, held in studies.items()
            for role in sorted(held.get(account.username, ()))
        ]
        print(account.username, account.name, ", ".join(notes), sep="\t")


def _add(site: Site, arguments: Namespace) -> None:
    account = accounts.create_account(
        site,
        OPERATOR,
        arguments.username,
        arguments.name,
        _new_password(),
        administrator=arguments.administrator,
    )
    print(f"Created {account.username}.", file=sys.stderr)


def _password(site: Site, arguments: Namespace) -> None:
    accounts.set_password(site, OPERATOR, arguments.username, _new_password())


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
    password = getpass("Password: ")
    if getpass("Again: ") != password:
        raise Refusal("The two passwords differ.")
    return password
