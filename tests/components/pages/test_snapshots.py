import pytest

from reports.builder import build_waiting
from review.snapshots import claim
from tests.reports.paper.samples import word_text
from tests.support.client import Client
from tests.support.small_study import PASSWORD, STUDY, small_study

PAGE = f"/studies/{STUDY}/snapshots"
pytestmark = pytest.mark.usefixtures("no_faults")


@pytest.fixture
def site(tmp_path):
    return small_study(tmp_path).site


def test_progress_and_failure_show_in_any_session_and_a_retry_gives_the_file(site):
    monitor = Client(site, "monitor", PASSWORD)
    assert "message" in monitor.submit(PAGE, "Make snapshot", cohort="1", format="docx", sections=["liver"])
    assert "Waiting to be built" in monitor.text(PAGE)
    build = claim(site)
    build.report(0.4)
    assert "Building, 40%" in Client(site, "monitor", PASSWORD).text(PAGE)
    build.fail("The disk is full.")
    assert "Failed The disk is full." in monitor.text(PAGE)
    monitor.submit(PAGE, "Try again")
    build_waiting(site)
    first, second = (monitor.http.get(monitor.links(PAGE)["Download"]) for _ in range(2))
    assert first.data == second.data
    assert "SMALL-1-cohort-1-cut-1.docx" in first.headers["Content-Disposition"]
    assert "1 Liver" in word_text(first.data)


def test_a_build_whose_builder_died_shows_as_failed(site, monkeypatch):
    monitor = Client(site, "monitor", PASSWORD)
    monitor.submit(PAGE, "Make snapshot", cohort="1", format="pdf")
    claim(site)
    monkeypatch.setattr("review.snapshots.SILENCE_SECONDS", 0)
    assert "The build stopped before it was finished. Try again" in monitor.text(PAGE)


@pytest.mark.parametrize("wrong", [{"format": "exe"}, {"cohort": "9"}, {"sections": "horoscope"}], ids=str)
def test_a_bad_order_is_refused(site, wrong):
    monitor = Client(site, "monitor", PASSWORD)
    assert "refusal" in monitor.submit(PAGE, "Make snapshot", **({"cohort": "1", "format": "pdf"} | wrong))
    assert "No snapshot has been made yet." in monitor.text(PAGE)


def test_an_unblinded_snapshot_is_neither_listed_nor_sent_to_a_blinded_reader(site):
    unblinded, monitor = Client(site, "unblinded", PASSWORD), Client(site, "monitor", PASSWORD)
    unblinded.submit(PAGE, "Make snapshot", cohort="1", format="xlsx")
    build_waiting(site)
    link = unblinded.links(PAGE)["Download"]
    assert "UNBLINDED" in unblinded.http.get(link).headers["Content-Disposition"]
    assert "No snapshot has been made yet." in monitor.text(PAGE)
    assert monitor.http.get(link).status_code == 404


def test_a_member_can_neither_make_nor_download_one(site):
    monitor, member = Client(site, "monitor", PASSWORD), Client(site, "member", PASSWORD)
    monitor.submit(PAGE, "Make snapshot", cohort="1", format="xlsx")
    build_waiting(site)
    assert "Make snapshot" not in member.text(PAGE)
    assert "Download" not in member.links(PAGE)
    assert member.http.get(monitor.links(PAGE)["Download"]).status_code == 404
