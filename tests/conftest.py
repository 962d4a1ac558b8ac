import gc

import pytest
from argon2 import PasswordHasher
from hypothesis import HealthCheck, settings

from tests.support.postgresql import PostgreSQL

pytest_plugins = ["tests.support.browser", "tests.support.site_copy"]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # The libraries stay loaded, so the collector need not walk them again and again.


@pytest.fixture(scope="session", autouse=True)
def cheap_password_hashes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "review.people.credentials._hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
        )
        yield


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test may touch the store of whoever runs it."""
    monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path / "home"))
    for name in ("DATABASE_URL", "SECRET_KEY", "SECRET_KEY_FILE", "HTTPS", "PROXIES", "TRUSTED_HOSTS"):
        monkeypatch.delenv(f"COHORTGATE_{name}", raising=False)


@pytest.fixture(scope="session")
def postgresql():
    server = PostgreSQL()
    server.start()
    yield server
    server.remove()


@pytest.fixture
def on_postgresql(postgresql, tmp_path, monkeypatch):
    """The environment names an empty PostgreSQL store, and the home folder holds a key."""
    monkeypatch.setenv("COHORTGATE_DATABASE_URL", postgresql.new_database())
    key = tmp_path / "home" / "secret.key"
    if not key.exists():
        key.parent.mkdir(exist_ok=True)
        key.write_text("a key for the tests, and long enough")
    return postgresql


@pytest.fixture(params=["sqlite", "postgresql"])
def each_database(request):
    """Runs a test twice, with the environment naming an empty store of each kind."""
    if request.param == "postgresql":
        request.getfixturevalue("on_postgresql")
    return request.param
