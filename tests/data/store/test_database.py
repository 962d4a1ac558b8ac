from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from analytics.coded_tables import CodedTables
from analytics.refusal import Refusal
from data.store import blobs, journal
from data.store.database import Database
from data.store.schema import metadata
from data.store.tables import as_blobs, stored_tables
from tests.support.builders import make_table

ROW = journal.JournalRow(
    "2026-01-01T00:00:00+00:00", "monitor", "Monitor", None, "note", "A note", False, "{}"
)


@pytest.fixture
def url(tmp_path):
    return f"sqlite:///{tmp_path / 'store.db'}"


def test_the_migrations_build_the_schema(url):
    with Database(url).engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_store_from_a_newer_release_is_refused(url):
    with Database(url).writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '99'"))
    with pytest.raises(Refusal, match="format 99, from a newer"):
        Database(url)


def test_a_database_that_cannot_hold_every_name_is_refused(postgresql):
    with pytest.raises(Refusal, match="UTF8"):
        Database(postgresql.new_database("LATIN1"))


def test_a_mistyped_parameter_of_the_url_is_named(postgresql):
    with pytest.raises(Refusal, match="sslmod"):
        Database(f"{postgresql.new_database()}?sslmod=require")


def test_a_failed_transaction_stores_nothing(url):
    database = Database(url)
    with pytest.raises(OSError), database.writing() as connection:
        journal.append(connection, ROW, b"key")
        raise OSError
    assert journal.read(database) == []


def test_writers_take_turns_so_the_chain_never_forks(url):
    database = Database(url)

    def write(_):
        with database.writing() as connection:
            journal.append(connection, ROW, b"key")

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(30)))
    rows = journal.read(database)
    assert [row.number for row in rows] == list(range(1, 31))
    previous = ["", *(row.seal for row in rows[:-1])]
    assert [row.seal for row in rows] == [
        journal.seal_of(*pair, b"key") for pair in zip(rows, previous, strict=True)
    ]


def test_a_table_comes_back_exactly_and_an_altered_one_not_at_all(url):
    database = Database(url)
    table = make_table("USUBJID | LBTESTCD | LBSTRESN \n 001 | NA | 0 \n 002 | | ")
    with database.writing() as connection:
        name = blobs.put(connection, as_blobs(CodedTables.of({"lb": table}))["lb"], restricted=False)
    pd.testing.assert_frame_equal(stored_tables(database, {"lb": name})["lb"], table)

    with database.writing() as connection:
        connection.execute(text("UPDATE open_blob SET content = x'00'"))
    with pytest.raises(Refusal, match="altered"):
        stored_tables(database, {"lb": name})["lb"]
