"""Connections, the one write lock, and bringing a store up to this release's format."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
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
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from analytics.refusal import Refusal
from data.store.schema import FORMAT

_LOCK_WAIT_SECONDS = 60
_POSTGRESQL_LOCK = 0x436F476174  # any number, as long as every instance uses the same
# The server ends a writer that has fallen silent, or a machine that lost power would keep the lock for hours.
_POSTGRESQL_WRITING = (
    f"SET LOCAL lock_timeout = '{_LOCK_WAIT_SECONDS}s'; "
    "SET LOCAL idle_in_transaction_session_timeout = '5min'; "
    f"SELECT pg_advisory_xact_lock({_POSTGRESQL_LOCK})"
)
# Likewise, a server that has vanished is noticed within a minute. The URL's own parameters come first.
_POSTGRESQL_DEFAULTS = {
    "client_encoding": "utf8",
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "tcp_user_timeout": "60000",
}
# A standby that is read-only, and a user without the privilege.
_POSTGRESQL_REFUSALS = ("25006", "42501")
# A table or column that is gone, a table that should not be there yet, and a corrupt table or index.
_POSTGRESQL_DAMAGE = ("42P01", "42703", "42P07", "XX001", "XX002")
_SQLITE_DAMAGE = ("SQLITE_ERROR", "SQLITE_CORRUPT", "SQLITE_CORRUPT_INDEX", "SQLITE_NOTADB")


class StoreUnavailable(Refusal):
    """The database is out of reach, locked or full. A transaction that was under way stored nothing."""


class StoreDamaged(StoreUnavailable):
    """The database answers, but its tables are not as this product leaves them."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"The database is damaged, or its tables have been altered ({cause}).")


class Database:
    """Writers take turns, across processes and machines, because the journal is one chain.

    So a writer may check a condition with `rows` and rely on it until it commits.
    """

    def __init__(self, place: str | Path) -> None:
        """`place` is a database's URL, or a SQLite file."""
        self.engine = _engine(_private_file(place) if isinstance(place, Path) else _parsed(place))
        self.is_sqlite = self.engine.name == "sqlite"
        with _explained():
            self._upgrade()

    def rows(self, query: Executable) -> Sequence[RowMapping]:
        with _explained(), self.engine.connect() as connection:
            return connection.execute(query).mappings().all()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction under the write lock: all of it is stored, or none."""
        with self._locked() as connection:
            require_format(connection)
            yield connection

    @contextmanager
    def frozen(self) -> Iterator[Connection]:
        """The store as it stood at one moment, while writers carry on."""
        with _explained(), self.engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    def checkpoint(self) -> None:
        """Move SQLite's log into its main file. Closing does so too, but says nothing if the disk is full."""
        with _explained(), self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()

    def check_file(self) -> None:
        """Readers go through indexes. A damaged one could hide from them a row that a scan still finds."""
        if (
            self.is_sqlite
            and (found := self.rows(text("PRAGMA integrity_check(1)"))[0]["integrity_check"]) != "ok"
        ):
            raise StoreDamaged(found.splitlines()[-1])

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        with _explained(), self.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else _POSTGRESQL_WRITING)
            yield connection

    def _upgrade(self) -> None:
        with self.engine.connect() as connection:
            if not _is_outdated(connection):
                return
            if not self.is_sqlite and connection.scalar(text("SHOW server_encoding")) != "UTF8":
                raise Refusal("This database cannot hold every character. Create it with --encoding UTF8.")
        # Alembic is slow to import, and needed once in a store's life.
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option(
            "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
        )
        with self._locked() as connection:
            if _is_outdated(connection):  # else another process has upgraded it meanwhile
                config.attributes["connection"] = connection
                command.upgrade(config, "head")


def require_format(connection: Connection) -> None:
    """For a process that was running when another release upgraded the store."""
    if _format_of(connection) != FORMAT:
        raise StoreDamaged("its format has gone back")


def _is_outdated(connection: Connection) -> bool:
    return not inspect(connection).has_table("alembic_version") or _format_of(connection) != FORMAT


def _format_of(connection: Connection) -> str:
    """One that this release can read."""
    found = " ".join(map(str, connection.scalars(text("SELECT version_num FROM alembic_version"))))
    if not found.isdecimal() or not int(found):
        raise StoreDamaged(f'its format reads "{found}"')
    if int(found) > int(FORMAT):
        raise Refusal(
            f"This store has format {found}, from a newer CohortGate; this release reads up to {FORMAT}."
        )
    return found


def _private_file(path: Path) -> URL:
    # SQLite would let every user of the machine read a new file. If this fails, SQLite will say why.
    with suppress(OSError):
        path.touch(mode=0o600, exist_ok=False)
    return URL.create("sqlite", database=str(path))


def _parsed(url: str) -> URL:
    try:
        return make_url(url)
    except (ArgumentError, ValueError):
        raise Refusal("The database URL should read postgresql://USER:PASSWORD@HOST/DATABASE.") from None


def _engine(address: URL) -> Engine:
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
    address = address.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_DEFAULTS, **address.query})
    # Whatever the server's default: a writer must see what was committed while it waited for the lock.
    return create_engine(address, pool_pre_ping=True, isolation_level="READ COMMITTED", **options)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        code = getattr(error.orig, "sqlstate", None) or getattr(error.orig, "sqlite_errorname", None)
        if code in (*_POSTGRESQL_DAMAGE, *_SQLITE_DAMAGE):
            raise StoreDamaged(cause) from error
        in_statement = error.statement and not error.connection_invalidated
        if in_statement and not isinstance(error, OperationalError) and code not in _POSTGRESQL_REFUSALS:
            raise
        raise StoreUnavailable(f"The database could not be used ({cause}).") from error


def _configure_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # the driver must not begin transactions: `writing` does
    # A value that is no longer text must reach `verify`, which names its row.
    connection.text_factory = partial(str, encoding="utf-8", errors="surrogateescape")
    connection.execute(f"PRAGMA busy_timeout = {_LOCK_WAIT_SECONDS * 1000}")
    # This switch does not wait for a lock. Of processes that open a new store at once, one makes it for all.
    with suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = ON")  # a discarded upload must not linger in free pages
