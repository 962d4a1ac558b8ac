import pytest

from analytics.refusal import Refusal
from cli.main import main
from review.site import open_site, site_in


def test_a_store_that_has_lost_its_key_gets_no_new_one(tmp_path):
    open_site()
    (tmp_path / "home" / "secret.key").unlink()
    with pytest.raises(Refusal, match="needs its secret key"):
        open_site()
    assert not (tmp_path / "home" / "secret.key").exists()


def test_a_shared_database_gets_no_key_that_only_this_machine_would_have(on_postgresql, tmp_path):
    (tmp_path / "home" / "secret.key").unlink()
    with pytest.raises(Refusal, match="COHORTGATE_SECRET_KEY_FILE"):
        open_site()


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("SECRET_KEY", "changeme", "at least 32 characters"),
        ("SECRET_KEY_FILE", "/no/such/file", "cannot be read"),
        ("DATABASE_URL", "postgresql://user:hunter2@127.0.0.1:port/store", "should read"),
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/store", "SQLite or PostgreSQL"),
    ],
)
def test_a_bad_setting_is_explained_and_not_repeated(monkeypatch, capsys, name, value, words):
    open_site()
    monkeypatch.setenv(f"COHORTGATE_{name}", value)
    assert main(["verify"]) == 2
    said = capsys.readouterr().err
    assert words in said and "hunter2" not in said and "changeme" not in said


def test_store_and_key_are_private_in_a_folder_of_any_name(tmp_path):
    folder = tmp_path / "100% sure? #1"
    folder.mkdir()
    site_in(folder).database.close()
    modes = {path.name: path.stat().st_mode & 0o777 for path in folder.iterdir()}
    assert modes == {"cohortgate.db": 0o600, "secret.key": 0o600}
