import pytest

from reports.builder import build_waiting, start_builder
from review import snapshots
from review.actor import OPERATOR
from review.snapshots import Order, State
from tests.support.servers import wait_until
from tests.support.small_study import STUDY

SUMMARY_ALONE = Order("1", sections=())


@pytest.fixture
def site(shared_study):
    yield shared_study.site
    while left_over := snapshots.claim(shared_study.site):
        left_over.fail("The test is over.")


def ask(site, order=SUMMARY_ALONE):
    return snapshots.request_snapshot(site, OPERATOR, STUDY, order)


def found(site, snapshot_id):
    return snapshots.find_snapshot(site, OPERATOR, STUDY, snapshot_id)


def test_only_the_named_snapshot_is_built(site):
    first, second = ask(site), ask(site)
    build_waiting(site, first)
    assert (found(site, first).state, found(site, second).state) == (State.READY, State.WAITING)


def test_a_fault_fails_the_build_without_showing_its_details_and_a_retry_succeeds(site, monkeypatch):
    def broken(*_):
        raise KeyError("S-3 had placebo")

    snapshot_id = ask(site)
    with monkeypatch.context() as patch:
        patch.setattr("reports.paper.formats.render", broken)
        build_waiting(site, snapshot_id)
    assert found(site, snapshot_id).state is State.FAILED
    assert "placebo" not in found(site, snapshot_id).failure
    snapshots.retry(site, OPERATOR, STUDY, snapshot_id)
    build_waiting(site, snapshot_id)
    assert snapshots.download(site, OPERATOR, STUDY, snapshot_id)[1].startswith(b"%PDF")


def test_a_refused_build_says_why_and_does_not_hold_up_the_next(site):
    good, bad = ask(site), ask(site, Order("1", sections=("horoscope",)))
    build_waiting(site)
    assert 'no section "horoscope"' in found(site, bad).failure
    assert found(site, good).state is State.READY


def test_the_background_builder_reports_progress_during_a_slow_step(site, monkeypatch):
    def slow(*_):
        wait_until(lambda: found(site, snapshot_id).progress == 0.7)
        return b"built"

    monkeypatch.setattr("reports.builder._PAUSE_SECONDS", 0.02)
    monkeypatch.setattr("reports.paper.formats.render", slow)
    snapshot_id = ask(site)
    builder = start_builder(site)
    wait_until(lambda: found(site, snapshot_id).state in (State.READY, State.FAILED))
    builder.stop()
    assert snapshots.download(site, OPERATOR, STUDY, snapshot_id)[1] == b"built"
