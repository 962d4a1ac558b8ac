"""Large content, stored once under its SHA-256. What a blinded reader may not load has a table of its own."""

from dataclasses import dataclass
from hashlib import sha256

from sqlalchemy import Connection, Table, insert, select

from analytics.refusal import Refusal
from data.store.database import Database
from data.store.schema import open_blobs, restricted_blobs


@dataclass(frozen=True)
class BlobName:
    sha256: str
    restricted: bool


def name_of(content: bytes, restricted: bool) -> BlobName:
    return BlobName(sha256(content).hexdigest(), restricted)


def put(connection: Connection, content: bytes, restricted: bool) -> BlobName:
    name = name_of(content, restricted)
    table = _table_of(name)
    if not connection.execute(select(table.c.sha256).where(table.c.sha256 == name.sha256)).first():
        connection.execute(insert(table).values(sha256=name.sha256, content=content))
    return name


def get(database: Database, name: BlobName) -> bytes:
    """The content, checked against its hash: altered evidence must never reach a committee."""
    table = _table_of(name)
    rows = database.rows(select(table.c.content).where(table.c.sha256 == name.sha256))
    if (
        not rows
        or not isinstance(rows[0]["content"], bytes)
        or name_of(rows[0]["content"], name.restricted) != name
    ):
        raise Refusal(
            "Stored data are missing or have been altered. Ask the administrator to verify the store."
        )
    return rows[0]["content"]


def _table_of(name: BlobName) -> Table:
    return restricted_blobs if name.restricted else open_blobs
