"""Whoever acts: a signed-in person, or the operator at the command line."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Actor:
    username: str
    name: str
    administrator: bool = False


# Whoever can run the command can read the store's files, so the command line asks for no password.
# Its username is one that no account can have.
OPERATOR = Actor("(command line)", "Command line", administrator=True)
