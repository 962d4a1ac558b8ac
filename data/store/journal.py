"""The journal: every act in one append-only sequence, each entry sealed together with the one before it."""

import hmac
import json
from collections.abc import Collection
from dataclasses import asdict, astuple, dataclass, replace

from sqlalchemy import Connection, func, insert, select

from data.store.database import Database
from data.store.schema import journal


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


def seal_of(row: JournalRow, previous_seal: str, secret: bytes) -> str:
    content = json.dumps(astuple(replace(row, seal=previous_seal)))
    return hmac.new(secret, content.encode(), "sha256").hexdigest()


def append(connection: Connection, row: JournalRow, secret: bytes) -> JournalRow:
    last = connection.execute(
        select(journal.c.number, journal.c.seal).order_by(journal.c.number.desc()).limit(1)
    ).first()
    row = replace(row, number=last.number + 1 if last else 1)
    row = replace(row, seal=seal_of(row, last.seal if last else "", secret))
    connection.execute(insert(journal).values(asdict(row)))
    return row


def read(
    database: Database,
    *,
    kinds: Collection[str] | None = None,
    study_id: str | None = None,
    up_to: int | None = None,
) -> list[JournalRow]:
    """Oldest first. A filter that is None lets everything pass."""
    query = select(journal).order_by(journal.c.number)
    if kinds is not None:
        query = query.where(journal.c.kind.in_(kinds))
    if study_id is not None:
        query = query.where(journal.c.study_id == study_id)
    if up_to is not None:
        query = query.where(journal.c.number <= up_to)
    return [JournalRow(**row) for row in database.rows(query)]


def last(database: Database) -> JournalRow | None:
    rows = database.rows(select(journal).order_by(journal.c.number.desc()).limit(1))
    return JournalRow(**rows[0]) if rows else None


def last_number(database: Database, kinds: Collection[str], study_id: str) -> int:
    query = select(func.max(journal.c.number).label("number"))
    return (
        database.rows(query.where(journal.c.kind.in_(kinds), journal.c.study_id == study_id))[0]["number"]
        or 0
    )
