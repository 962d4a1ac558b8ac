"""Connections, the one write lock, and bringing a store up to this release's format."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Executable, RowMapping, create_engine, event, inspect, make_url, text

from analytics.refusal import Refusal
from data.store.schema import FORMAT

_LOCK_WAIT_SECONDS = 60
_POSTGRESQL_LOCK = 0x436F476174  # any number, as long as every instance uses the same


class Database:
    """Writers take turns, across processes and machines, because the journal is one chain.

    So a writer may check a condition with `rows` and rely on it until it commits.
    """

    def __init__(self, url: str) -> None:
        address = make_url(url)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        # Unbounded overflow: the lock's holder must get a second connection however many writers wait.
        self.engine = create_engine(address, max_overflow=-1, pool_pre_ping=not self.is_sqlite)
        if self.is_sqlite:
            event.listen(self.engine, "connect", _configure_sqlite)
        self._upgrade()

    def rows(self, query: Executable) -> Sequence[RowMapping]:
        with self.engine.connect() as connection:
            return connection.execute(query).mappings().all()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction under the write lock: all of it is stored, or none."""
        with self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(text("SELECT pg_advisory_xact_lock(:id)"), {"id": _POSTGRESQL_LOCK})
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def _upgrade(self) -> None:
        with self.engine.connect() as connection:
            found = _format_of(connection)
        if found == FORMAT:
            return
        if found is not None and int(found) > int(FORMAT):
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


def _format_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def _configure_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # the driver must not begin transactions: `writing` does
    connection.execute(f"PRAGMA busy_timeout = {_LOCK_WAIT_SECONDS * 1000}")
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
