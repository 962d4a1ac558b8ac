"""The journal: every act in one append-only sequence, each entry sealed together with the one before it."""

import hmac
import json
from collections.abc import Collection
from dataclasses import asdict, astuple, dataclass, replace

from sqlalchemy import Connection, delete, func, insert, select

from analytics.refusal import Refusal
from data.store.database import Database
from data.store.schema import journal, journal_head


@dataclass(frozen=True)
class JournalRow:
    """`summary` is the line in the audit trail and `body` the act as JSON."""

    at: str
    username: str
    name: str
    study_id: str | None
    kind: str
    summary: str
    restricted: bool
    body: str
    number: int = 0
    seal: str = ""


@dataclass(frozen=True)
class Head:
    """The last entry's number and seal."""

    number: int
    last_seal: str


class BrokenHead(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "The secret key is not the one that this store was written with, "
            "or the end of the audit trail has been altered."
        )


def seal_of(row: JournalRow, previous_seal: str, secret: bytes) -> str:
    return keyed_hash(astuple(replace(row, seal=previous_seal)), secret)


def keyed_hash(values: tuple[object, ...], secret: bytes) -> str:
    return hmac.new(secret, json.dumps(values, default=repr).encode(), "sha256").hexdigest()


def head(connection: Connection, secret: bytes) -> Head:
    rows = connection.execute(select(journal_head)).all()
    if not rows and not connection.execute(select(journal.c.number).limit(1)).first():
        return Head(0, "")
    if len(rows) != 1 or rows[0].seal != keyed_hash(("head", rows[0].number, rows[0].last_seal), secret):
        raise BrokenHead
    return Head(rows[0].number, rows[0].last_seal)


def append(connection: Connection, row: JournalRow, secret: bytes) -> JournalRow:
    """Continues from the sealed head, so a wrong key writes nothing and a gap is never papered over."""
    last = head(connection, secret)
    # PostgreSQL cannot store a null character.
    row = replace(row, number=last.number + 1, summary=row.summary.replace("\0", ""))
    row = replace(row, seal=seal_of(row, last.last_seal, secret))
    connection.execute(insert(journal).values(asdict(row)))
    connection.execute(delete(journal_head))
    head_seal = keyed_hash(("head", row.number, row.seal), secret)
    connection.execute(insert(journal_head).values(number=row.number, last_seal=row.seal, seal=head_seal))
    return row


def read(
    database: Database,
    *,
    kinds: Collection[str] | None = None,
    study_id: str | None = None,
    up_to: int | None = None,
    since: str | None = None,
) -> list[JournalRow]:
    """Oldest first. A filter that is None lets everything pass. `since` is a time in UTC, written as `at` is."""
    query = select(journal).order_by(journal.c.number)
    if kinds is not None:
        query = query.where(journal.c.kind.in_(kinds))
    if study_id is not None:
        query = query.where(journal.c.study_id == study_id)
    if up_to is not None:
        query = query.where(journal.c.number <= up_to)
    if since is not None:
        query = query.where(journal.c.at >= since)
    return [JournalRow(**row) for row in database.rows(query)]


def last_number(database: Database, kinds: Collection[str], study_id: str) -> int:
    query = select(func.max(journal.c.number).label("number"))
    return (
        database.rows(query.where(journal.c.kind.in_(kinds), journal.c.study_id == study_id))[0]["number"]
        or 0
    )
