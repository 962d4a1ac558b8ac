import pytest

from tests.support.client import Client
from tests.support.small_study import PASSWORD, small_study


@pytest.fixture(scope="session")
def unchanging_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unchanging")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COHORTGATE_HOME", str(folder / "home"))
        patch.delenv("COHORTGATE_DATABASE_URL", raising=False)
        return small_study(folder)


@pytest.fixture
def client_of(request, no_faults):
    """Signs in to the test's `study` or, if it has none, to one that all such tests share."""
    study = request.getfixturevalue("study" if "study" in request.fixturenames else "unchanging_study")
    return lambda username=None: Client(study.site, username, PASSWORD)
