"""Connections, the one write lock, and bringing a store up to this release's format."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sqlalchemy import (
    Connection,
    Engine,
    Executable,
    RowMapping,
    create_engine,
    event,
    inspect,
    make_url,
    text,
)
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError

from analytics.refusal import Refusal
from data.store.schema import FORMAT

_LOCK_WAIT_SECONDS = 60
_POSTGRESQL_LOCK = 0x436F476174  # any number, as long as every instance uses the same


class StoreUnavailable(Refusal):
    """The database is out of reach, locked or full. A transaction that was under way stored nothing."""


class Database:
    """Writers take turns, across processes and machines, because the journal is one chain.

    So a writer may check a condition with `rows` and rely on it until it commits.
    """

    def __init__(self, url: str) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.name == "sqlite"
        with _explained():
            self._upgrade()

    def rows(self, query: Executable) -> Sequence[RowMapping]:
        with _explained(), self.engine.connect() as connection:
            return connection.execute(query).mappings().all()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction under the write lock: all of it is stored, or none."""
        with _explained(), self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(text("SELECT pg_advisory_xact_lock(:id)"), {"id": _POSTGRESQL_LOCK})
            yield connection

    @contextmanager
    def frozen(self) -> Iterator[Connection]:
        """The store as it stood at one moment, while writers carry on."""
        with _explained(), self.engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def _upgrade(self) -> None:
        with self.engine.connect() as connection:
            found = _format_of(connection)
        if found == FORMAT:
            return
        if found is not None and (not found.isdecimal() or int(found) > int(FORMAT)):
            raise Refusal(
                f"This store has format {found}, from a newer CohortGate; this release reads up to {FORMAT}."
            )
        # Alembic is slow to import, and needed once in a store's life.
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option(
            "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
        )
        with self.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _engine(url: str) -> Engine:
    try:
        address = make_url(url)
    except ArgumentError:
        raise Refusal("The database URL should read postgresql://USER:PASSWORD@HOST/DATABASE.") from None
    # Unbounded overflow: the lock's holder must get a second connection however many writers wait.
    options: dict[str, Any] = {"max_overflow": -1, "hide_parameters": True}
    if address.get_backend_name() == "sqlite":
        engine = create_engine(address, **options)
        event.listen(engine, "connect", _configure_sqlite)
        return engine
    if address.get_backend_name() not in ("postgresql", "postgres"):
        raise Refusal("CohortGate stores its data in SQLite or PostgreSQL.")
    if not find_spec("psycopg"):
        raise Refusal('PostgreSQL needs its driver: install CohortGate as "cohortgate[postgresql]".')
    address = address.set(drivername="postgresql+psycopg", query={"connect_timeout": "10", **address.query})
    return create_engine(address, pool_pre_ping=True, **options)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if not isinstance(error, OperationalError) and type(error) is not DatabaseError:
            raise
        cause = str(error.orig).partition("\n")[0]
        raise StoreUnavailable(
            f"The database could not be used ({cause}). Try again once it is back."
        ) from error


def _format_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def _configure_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # the driver must not begin transactions: `writing` does
    connection.execute(f"PRAGMA busy_timeout = {_LOCK_WAIT_SECONDS * 1000}")
    # This switch does not wait for a lock. Of processes that open a new store at once, one makes it for all.
    with suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = ON")  # a discarded upload must not linger in free pages
