import shutil
from pathlib import Path

import pytest
from sqlalchemy import text

from analytics.refusal import Refusal
from cli.main import main
from data.store.schema import metadata
from review import journal, snapshots
from review.access import Role
from review.actor import OPERATOR
from review.record import DECISION
from review.site import Site, open_site, site_in
from review.verification import verify
from tests.support.small_study import STUDY, small_study

SNAPSHOT = b"%PDF a snapshot"
LAST = "(SELECT max(number) FROM journal)"
COPY_ENTRY = (
    "INSERT INTO journal SELECT {}, at, username, name, study_id, kind, summary, restricted, body, seal"
)
TAMPERING = [
    ("journal", "UPDATE journal SET name = 'Someone else' WHERE kind = 'signature'", "Altered.*signature"),
    (
        "journal",
        "UPDATE journal SET body = replace(body, 'DL2', 'DL3') WHERE kind = 'decision'",
        "Altered.*Decision 1",
    ),
    ("journal", "UPDATE journal SET body = 'x' WHERE kind = 'cut'", "Altered.*data cut 1"),
    ("journal", "DELETE FROM journal WHERE number = 5", "Removed: audit entry 5"),
    ("journal", f"DELETE FROM journal WHERE kind = 'download' AND number = {LAST}", "Removed: audit entry"),
    ("journal", f"{COPY_ENTRY.format(f'{LAST} + 1')} FROM journal WHERE number = 5", "Inserted"),
    ("journal", f"{COPY_ENTRY.format(0)} FROM journal WHERE number = 5", "Inserted: audit entry 0"),
    ("journal_head", "UPDATE journal_head SET number = number - 1", "end of the audit trail"),
    ("journal_head", "DELETE FROM journal_head", "end of the audit trail"),
    ("open_blob", "UPDATE open_blob SET content = x'00'", "Altered.*data cut 1"),
    ("open_blob", f"DELETE FROM open_blob WHERE length(content) = {len(SNAPSHOT)}", "Removed.*snapshot"),
    (
        "open_blob",
        "INSERT INTO open_blob SELECT * FROM restricted_blob WHERE length(content) > 2",
        "Inserted",
    ),
    ("restricted_blob", "UPDATE restricted_blob SET content = 'text'", "Altered.*data cut 1"),
    (
        "account",
        "UPDATE account SET administrator = 1 WHERE username = 'member'",
        "Altered: the account member",
    ),
    (
        "account",
        "UPDATE account SET password_hash = 'x' WHERE username = 'monitor'",
        "Altered: the account monitor",
    ),
    ("account", "DELETE FROM account WHERE username = 'member'", "Removed: the account member"),
    ("account", "UPDATE account SET username = x'ff' WHERE username = 'member'", "Inserted: the account"),
    ("open_blob", "UPDATE open_blob SET content = content || 'x'", "Altered.*data cut 1"),
    ("journal", "UPDATE journal SET name = CAST(x'ff' AS TEXT) WHERE number = 5", "Altered.*entry 5"),
    ("account", "DROP TABLE account", "damaged.*no such table: account"),
    ("alembic_version", "UPDATE alembic_version SET version_num = '0'", "damaged.*format"),
    ("alembic_version", "INSERT INTO alembic_version VALUES ('2')", "damaged.*format"),
    ("alembic_version", "DELETE FROM alembic_version", "damaged.*format"),
    ("alembic_version", "DROP TABLE alembic_version", "damaged.*already exists"),
    ("snapshot_build", "DELETE FROM snapshot_build", "Removed: the order"),
]


def with_history(study):
    """A decision whose snapshot is stored, and another snapshot in the queue."""
    study.sign()
    build = snapshots.claim(study.site)
    build.finish(SNAPSHOT)
    monitor = study.actors[Role.MONITOR]
    snapshots.request_snapshot(study.site, monitor, STUDY, snapshots.Order("1"))
    snapshots.download(study.site, monitor, STUDY, build.snapshot.id)
    return study.site


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    with_history(small_study(folder, site=site_in(folder / "home"))).database.close()
    return folder / "home"


@pytest.fixture
def site(original, tmp_path):
    return site_in(shutil.copytree(original, tmp_path / "home"))


def tamper(site, statement):
    with site.database.writing() as connection:
        assert connection.execute(text(statement)).rowcount


def test_an_untouched_store_verifies(each_database, tmp_path):
    assert verify(with_history(small_study(tmp_path))).faults == ()
    assert main(["verify"]) == 0


def test_every_table_is_tampered_with():
    kept = {name for name, table in metadata.tables.items() if not table.info.get("transient")}
    assert {table for table, _, _ in TAMPERING} == {*kept, "alembic_version"}


@pytest.mark.parametrize(("statement", "fault"), [case[1:] for case in TAMPERING])
def test_tampering_is_named(site, capsys, statement, fault):
    tamper(site, statement)
    assert main(["verify"]) == 1
    pytest.LineMatcher(capsys.readouterr().out.splitlines()[1:2]).re_match_lines([f".*{fault}"])


def test_an_index_that_hides_a_decision_from_readers_fails_verification(site, capsys):
    site.database.close()
    file = Path(site.database.engine.url.database)
    # Only in the index does the study's id follow the kind directly.
    file.write_bytes(file.read_bytes().replace(f"decision{STUDY}".encode(), f"decisioo{STUDY}".encode()))
    assert journal.read(site, DECISION, STUDY) == []
    assert main(["verify"]) == 1
    assert "journal_by_kind" in capsys.readouterr().out


def test_a_table_dropped_from_postgresql_fails_verification(on_postgresql):
    tamper(open_site(), "DROP TABLE account")
    assert main(["verify"]) == 1


def test_later_entries_do_not_paper_over_a_shortened_trail(site):
    number, _ = journal.head(site)
    tamper(site, f"DELETE FROM journal WHERE number = {number}")
    with journal.writing(site, OPERATOR) as writer:
        writer.note("note", None, "Carried on")
    assert verify(site).faults == (f"Removed: audit entry {number}.",)


def test_a_rolled_back_store_is_caught_against_a_printed_head(site):
    number, seal = journal.head(site)
    assert main(["verify", "--head", f"{number}:{seal[:16]}"]) == 0
    assert main(["verify", "--head", f"{number + 1}:{seal[:16]}"]) == 1


def test_a_wrong_key_neither_verifies_nor_writes(site):
    other = Site(site.database, b"another key")
    assert "secret key" in verify(other).faults[0]
    with pytest.raises(Refusal, match="secret key"), journal.writing(other, OPERATOR) as writer:
        writer.note("note", None, "Written with the wrong key")
    assert verify(site).faults == ()


@pytest.mark.parametrize(("content", "status"), [(SNAPSHOT, 0), (SNAPSHOT + b" ", 1)])
def test_a_file_is_a_stored_snapshot_only_byte_for_byte(site, tmp_path, content, status):
    (tmp_path / "copy.pdf").write_bytes(content)
    assert main(["verify", str(tmp_path / "copy.pdf")]) == status
