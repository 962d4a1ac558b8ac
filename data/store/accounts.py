"""Account rows. They change in place, so that no password hash enters the journal."""

from dataclasses import asdict, dataclass, field

from sqlalchemy import Connection, insert, select, update

from data.store.database import Database
from data.store.journal import keyed_hash
from data.store.schema import accounts


@dataclass(frozen=True)
class AccountRow:
    """`revision` counts the row's changes. An account that waits for its one-time link has no password.

    `second_factor` is a salt: the authenticator's key comes from it and the site's secret, so no backup holds one.
    """

    username: str
    name: str
    password_hash: str = field(repr=False)
    administrator: bool
    active: bool
    revision: int = 0
    second_factor: str = ""
    link_hash: str = field(default="", repr=False)
    link_expires: str = ""


def seal_of(account: AccountRow, secret: bytes) -> str:
    """Leaves out empty fields, so that a column added by a later format keeps the seal."""
    return keyed_hash(tuple(sorted(item for item in asdict(account).items() if item[1])), secret)


def find(database: Database, username: str) -> AccountRow | None:
    rows = database.rows(select(accounts).where(accounts.c.username == username))
    return AccountRow(**rows[0]) if rows else None


def read_all(database: Database) -> list[AccountRow]:
    return [AccountRow(**row) for row in database.rows(select(accounts).order_by(accounts.c.username))]


def save(connection: Connection, account: AccountRow) -> None:
    values = asdict(account)
    if not connection.execute(
        update(accounts).where(accounts.c.username == account.username).values(values)
    ).rowcount:
        connection.execute(insert(accounts).values(values))
