import gc

import pytest

from analytics.gate.review import review_cohort
from reports.warming import warm
from review import journal
from review.access import Role
from review.actor import OPERATOR
from review.studies import create_study
from tests.support.small_study import small_study


@pytest.fixture(autouse=True)
def nothing_frozen(monkeypatch):
    monkeypatch.setattr(gc, "freeze", lambda: None)


def test_a_member_finds_the_review_ready_and_nothing_restricted_or_audited_is_touched(tmp_path):
    study = small_study(tmp_path)
    create_study(study.site, OPERATOR, "NO-DATA-YET")
    head = journal.head(study.site)
    warm(study.site)
    reading = study.reading(Role.MEMBER)
    computed = set(reading.data.results)
    review_cohort(reading.data, reading.record, "1")
    assert set(reading.data.results) == computed
    assert not study.reading(Role.UNBLINDED).data.results
    assert journal.head(study.site) == head


def test_a_fault_is_logged_and_the_server_can_start(tmp_path, monkeypatch, caplog):
    study = small_study(tmp_path)
    monkeypatch.setattr("reports.warming.result_of", lambda *_: 1 / 0)
    warm(study.site)
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]
