"""After each fault the store verifies, nothing acknowledged is lost and nothing is half there."""

import resource
import subprocess
import sys
from contextlib import contextmanager

import pytest
from sqlalchemy import event

from cli.files import write_whole
from cli.main import main
from data.store.database import StoreUnavailable
from review import journal, snapshots
from review.access import Role
from review.actor import OPERATOR
from review.backups import back_up
from review.decisions import decisions_of
from review.site import open_site
from review.verification import verify
from tests.support.project import ROOT
from tests.support.small_study import CANDIDATE, MILD, STUDY, small_study, write_files

# Runs `action` and is killed, with no chance to tidy up, after the first statement that has `words`.
DYING = """
import os, signal
from sqlalchemy import Engine, event

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, parameters, *_):
    if {words!r} in statement + repr(parameters):
        os.kill(os.getpid(), signal.SIGKILL)

{action}
"""
SIGNING = """
from tests.support.small_study import *
from review.people.accounts import active_actor
site = open_site()
SmallStudy(site, None, "", {role: active_actor(site, role.value) for role in Role}).sign()
"""
WRITING = """
from review import journal, actor, site
here = site.open_site()
for n in range(25):
    with journal.writing(here, actor.OPERATOR) as writer:
        writer.note("note", None, str(n))
"""


def python(code):
    return subprocess.Popen([sys.executable, "-c", code], cwd=ROOT)


def killed(action, words):
    assert python(DYING.format(action=action, words=words)).wait() == -9


def command(*words):
    return f"from cli.main import main; main({[str(word) for word in words]})"


def test_a_killed_import_leaves_the_store_as_it_was(each_database, tmp_path):
    study = small_study(tmp_path)
    before = journal.head(study.site)
    data, study_file = write_files(tmp_path / "next", events=(MILD, CANDIDATE), settings="# changed")
    killed(command("import", data, "--study", study_file), "Imported data cut 2")
    assert (journal.head(study.site), verify(study.site).faults) == (before, ())
    assert study.transfer(events=(MILD, CANDIDATE)).cut.number == 2


def test_a_killed_signing_leaves_no_part_of_a_decision(each_database, tmp_path):
    study = small_study(tmp_path)
    killed(SIGNING, "took effect")
    assert (decisions_of(study.site, study.reading()), verify(study.site).faults) == ([], ())
    assert study.sign().decision.number == 1


def test_a_killed_export_shows_as_failed_and_can_be_retried(tmp_path, monkeypatch):
    study = small_study(tmp_path)
    output = tmp_path / "cohort.xlsx"
    killed(
        command("export", STUDY, "--cohort", "1", "--sections", "--output", output), "INSERT INTO open_blob"
    )
    assert (output.exists(), verify(study.site).faults) == (False, ())

    monkeypatch.setattr(snapshots, "SILENCE_SECONDS", 0)
    monitor = study.actors[Role.MONITOR]
    (snapshot,) = snapshots.snapshots_of(study.site, monitor, STUDY)
    assert snapshot.state is snapshots.State.FAILED
    snapshots.retry(study.site, monitor, STUDY, snapshot.id)
    assert snapshots.claim(study.site).snapshot.id == snapshot.id


def test_a_killed_migration_is_run_again_whole(each_database, tmp_path):
    killed(command("verify"), "CREATE TABLE account")
    assert verify(small_study(tmp_path).site).faults == ()


def test_many_processes_migrate_once_and_write_one_chain(each_database):
    assert [process.wait() for process in [python(WRITING) for _ in range(4)]] == [0] * 4
    result = verify(open_site())
    assert (result.entries, result.faults) == (100, ())


def test_a_full_disk_stores_nothing_and_says_so(tmp_path):
    study = small_study(tmp_path)
    before = journal.head(study.site)
    many = [MILD.replace("Headache", f"Event {n * 7919}") for n in range(3000)]

    def fill(connection):
        # SQLite then refuses to grow, with the error that a full disk gives.
        connection.exec_driver_sql("PRAGMA max_page_count = 1")

    event.listen(
        study.site.database.engine,
        "engine_connect",
        lambda connection: fill(connection) or connection.commit(),
    )
    with pytest.raises(StoreUnavailable, match="disk is full"):
        study.transfer(events=(MILD, *many))
    assert (journal.head(open_site()), verify(open_site()).faults) == (before, ())


@contextmanager
def no_file_larger_than(size):
    """A write then fails partway, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_file_that_does_not_fit_leaves_the_earlier_one_whole(tmp_path):
    path = tmp_path / "cohort.pdf"
    write_whole(path, b"Earlier")
    with pytest.raises(OSError), no_file_larger_than(1_000_000):
        write_whole(path, bytes(2_000_000))
    assert ([*tmp_path.iterdir()], path.read_bytes()) == ([path], b"Earlier")


def test_a_backup_that_does_not_fit_leaves_no_file(tmp_path):
    site = small_study(tmp_path).site
    (tmp_path / "backups").mkdir()
    with pytest.raises(StoreUnavailable), no_file_larger_than(60_000):
        back_up(site, tmp_path / "backups" / "today")
    assert ([*(tmp_path / "backups").iterdir()], verify(site).faults) == ([], ())


def test_a_killed_restore_leaves_the_store_that_it_would_have_replaced(tmp_path):
    study = small_study(tmp_path)
    back_up(study.site, tmp_path / "backup")
    signed = study.sign()
    killed(command("restore", tmp_path / "backup", "--replace"), "Restored a backup")
    assert (decisions_of(study.site, study.reading()), verify(study.site).faults) == ([signed], ())


def test_a_connection_lost_in_a_transaction_stores_nothing_and_frees_the_lock(on_postgresql):
    site = open_site()
    with pytest.raises(StoreUnavailable), journal.writing(site, OPERATOR) as writer:
        writer.note("note", None, "Lost")
        writer.connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")
    with journal.writing(site, OPERATOR) as writer:
        writer.note("note", None, "Kept")
    assert (verify(site).entries, verify(site).faults) == (1, ())


def test_a_database_that_has_become_read_only_says_so(on_postgresql):
    site = open_site()
    with pytest.raises(StoreUnavailable, match="read-only"), journal.writing(site, OPERATOR) as writer:
        writer.connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        writer.note("note", None, "Refused")


def test_work_goes_on_when_a_lost_database_is_back(on_postgresql, postgresql, tmp_path, capsys):
    study = small_study(tmp_path)
    signed = study.sign()
    postgresql.crash()
    try:
        with pytest.raises(StoreUnavailable):
            study.reading()
        assert main(["verify"]) == 2
        assert "database could not be used" in capsys.readouterr().err
    finally:
        postgresql.start()
    assert decisions_of(study.site, study.reading()) == [signed]
    assert study.transfer(events=(MILD, CANDIDATE)).cut.number == 2
    assert verify(study.site).faults == ()
