import pytest

from tests.client import Client
from tests.small_study import PASSWORD, small_study


@pytest.fixture
def study(tmp_path):
    return small_study(tmp_path)


@pytest.fixture
def client_of(study, no_faults):
    return lambda username=None: Client(study.site, username, PASSWORD)
