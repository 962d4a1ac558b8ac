"""The small study as fixtures: imported anew, or as a copy with a clock that the test can move."""

import shutil
from datetime import timedelta

import pytest

from review.actor import OPERATOR
from review.people.accounts import create_account
from review.site import site_in, utc_now
from tests.support.small_study import PASSWORD, SmallStudy, small_study


class Clock:
    def __init__(self):
        self.now = utc_now()

    def __call__(self):
        return self.now

    def advance(self, **duration):
        self.now += timedelta(**duration)


@pytest.fixture
def study(tmp_path):
    """A small study of the test's own, which it may change."""
    return small_study(tmp_path)


@pytest.fixture(scope="session")
def original_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copied")
    study = small_study(folder, site=site_in(folder / "home"))
    create_account(study.site, OPERATOR, "administrator", "Administrator", PASSWORD, administrator=True)
    study.site.database.close()
    return study


@pytest.fixture
def copied(original_study, tmp_path):
    """In the store that the environment names, with an `administrator` beside the roles' accounts."""
    site = site_in(shutil.copytree(original_study.folder.parent / "home", tmp_path / "home"))
    site.clock = Clock()
    return SmallStudy(site, tmp_path / "transfer", "", original_study.actors)
