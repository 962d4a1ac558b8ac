import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from cli.main import main
from review import journal
from review.access import Role
from review.actor import OPERATOR
from review.decisions import decisions_of
from review.people.sessions import presence, sign_in
from review.reading import open_study
from review.site import open_site
from review.verification import verify
from tests.support.small_study import PASSWORD, STUDY, small_study


@pytest.fixture
def study(tmp_path):
    study = small_study(tmp_path)
    study.sign()
    return study


@pytest.fixture
def backup(study, tmp_path):
    assert main(["backup", str(tmp_path / "site.backup")]) == 0
    return tmp_path / "site.backup"


@pytest.fixture
def new_home(study, backup, tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path / "new"))
    monkeypatch.setenv("COHORTGATE_SECRET_KEY_FILE", str(tmp_path / "home" / "secret.key"))


def test_a_restored_site_is_whole_in_either_database(study, backup, new_home, each_database):
    assert main(["restore", str(backup)]) == 0
    site = open_site()
    reading = open_study(site, presence(site, sign_in(site, "unblinded", PASSWORD)).actor, STUDY)
    assert decisions_of(site, reading) == decisions_of(study.site, study.reading())
    assert reading.data.domains["dm"].equals(study.reading(Role.UNBLINDED).data.domains["dm"])
    assert verify(site).faults == ()


def test_a_backup_taken_among_writers_is_consistent(each_database, study, tmp_path):
    def write():
        for _ in range(40):
            with journal.writing(study.site, OPERATOR) as writer:
                writer.note("note", None, "Meanwhile")

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write)
        assert [main(["backup", str(tmp_path / f"{n}.backup")]) for n in range(3)] == [0, 0, 0]
    writing.result()


def test_nothing_is_overwritten_by_accident(study, backup, capsys):
    assert main(["backup", str(backup)]) == main(["restore", str(backup)]) == 2
    assert "--replace" in capsys.readouterr().err
    assert main(["restore", str(backup), "--replace"]) == 0
    assert verify(study.site).faults == ()


def test_a_damaged_backup_is_not_restored(backup, new_home):
    with closing(sqlite3.connect(backup)) as connection, connection:
        connection.execute("UPDATE restricted_blob SET content = x'00'")
    assert main(["restore", str(backup)]) == 1
    assert verify(open_site()).entries == 0


@pytest.mark.parametrize("size", [0, 10, 5000])
def test_a_truncated_backup_is_bad_input(backup, new_home, size):
    backup.write_bytes(backup.read_bytes()[:size])
    assert main(["restore", str(backup)]) == 2


def test_without_the_key_a_restore_says_where_to_put_it(backup, new_home, monkeypatch, capsys):
    monkeypatch.delenv("COHORTGATE_SECRET_KEY_FILE")
    assert main(["restore", str(backup)]) == 2
    assert "secret.key" in capsys.readouterr().err


def test_a_job_that_points_at_no_store_does_not_pass_for_a_backup(tmp_path, capsys):
    assert main(["backup", str(tmp_path / "site.backup")]) == 2
    assert "COHORTGATE_HOME" in capsys.readouterr().err
    assert not (tmp_path / "site.backup").exists()
