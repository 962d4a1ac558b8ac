import pytest

from tests.support.small_study import small_study


@pytest.fixture(scope="session")
def shared_study(tmp_path_factory):
    """For tests that only add snapshots to it, so that its results are computed once."""
    folder = tmp_path_factory.mktemp("shared")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COHORTGATE_HOME", str(folder / "home"))
        for name in ("DATABASE_URL", "SECRET_KEY", "SECRET_KEY_FILE"):
            patch.delenv(f"COHORTGATE_{name}", raising=False)
        return small_study(folder)
