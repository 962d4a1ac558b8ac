"""Uploaded files that wait to become a data cut. They are in the database so that every worker has them."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select

from data.store.database import Database
from data.store.schema import upload_files, uploads


@dataclass(frozen=True)
class Owner:
    """A person has at most one upload in a study."""

    study_id: str
    username: str


@dataclass(frozen=True)
class UploadRow:
    """`expires` is in seconds since 1970, and `sizes` has each file's bytes by its name."""

    expires: float
    choices: str
    sizes: dict[str, int]


def read(database: Database, owner: Owner) -> UploadRow | None:
    rows = database.rows(select(uploads).where(_of(uploads, owner)))
    if not rows:
        return None
    size = func.length(upload_files.c.content).label("size")
    files = database.rows(select(upload_files.c.name, size).where(_of(upload_files, owner)))
    sizes = sorted((file["name"], file["size"]) for file in files)
    return UploadRow(rows[0]["expires"], rows[0]["choices"], dict(sizes))


def contents(database: Database, owner: Owner) -> dict[str, bytes]:
    rows = database.rows(select(upload_files).where(_of(upload_files, owner)))
    return dict(sorted((row["name"], row["content"]) for row in rows))


def expired(database: Database, now: float) -> list[Owner]:
    rows = database.rows(select(uploads.c.study_id, uploads.c.username).where(uploads.c.expires <= now))
    return [Owner(**row) for row in rows]


def save(connection: Connection, owner: Owner, expires: float, choices: str) -> None:
    connection.execute(delete(uploads).where(_of(uploads, owner)))
    connection.execute(insert(uploads).values(**vars(owner), expires=expires, choices=choices))


def put_file(connection: Connection, owner: Owner, name: str, content: bytes) -> None:
    remove_file(connection, owner, name)
    connection.execute(insert(upload_files).values(**vars(owner), name=name, content=content))


def remove_file(connection: Connection, owner: Owner, name: str) -> None:
    connection.execute(delete(upload_files).where(_of(upload_files, owner), upload_files.c.name == name))


def remove(connection: Connection, owner: Owner) -> None:
    for table in (upload_files, uploads):
        connection.execute(delete(table).where(_of(table, owner)))


def scrub(database: Database) -> None:
    """SQLite overwrites what was deleted, but its write-ahead log keeps a copy until it is emptied."""
    if database.is_sqlite:
        with database.engine.connect() as connection:
            connection.detach()  # so that no writer inherits its impatience
            connection.exec_driver_sql("PRAGMA busy_timeout = 2000")
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def _of(table: Table, owner: Owner) -> ColumnElement[bool]:
    return (table.c.study_id == owner.study_id) & (table.c.username == owner.username)
