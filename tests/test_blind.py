"""Permute the allocation within cohorts, and nothing that a blinded reader gets may change but fingerprints."""

import io
import json
import re
from datetime import UTC, datetime

import pytest
from pypdf import PdfReader

from analytics.derive.allocation import allocation
from analytics.derive.participants import dosed
from analytics.gate.record import CommitteeRecord
from components.sections import TABS
from data.demo.studies import DEMOS
from reports.builder import build_waiting
from reports.catalogue import Section, outputs_in
from reports.scope import Group, Scope
from reports.selection import cohort_scope, result_of
from review import snapshots
from review.people.accounts import active_actor
from review.reading import open_study
from review.summary import full_summary_of
from tests.support.client import Client
from tests.support.demo import demo_data, demo_site

STUDY, COHORT = "SIM-SAD", "2"
BLINDED = [study_id for study_id, demo in DEMOS.items() if demo.study.blinded]
NOW = datetime(2026, 6, 18, 12, tzinfo=UTC)


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    both = [demo_site(tmp_path_factory.mktemp("site"), STUDY, permutation=n) for n in (0, 1)]
    for site in both:
        site.clock = lambda: NOW
    return both


def reading(site, username="monitor"):
    return open_study(site, active_actor(site, username), STUDY)


def without_fingerprints(text):
    return re.sub(r"\b[0-9a-f]{12,}\b", "(fingerprint)", text)


@pytest.mark.parametrize("study_id", BLINDED)
def test_the_permutation_moves_the_allocation_and_no_open_table(study_id):
    first, second = (demo_data(study_id, unblinded=True, permutation=n) for n in (0, 1))
    assert not allocation(first).equals(allocation(second))
    first, second = (demo_data(study_id, permutation=n).domains for n in (0, 1))
    assert first.keys() == second.keys()
    assert [domain for domain in first if not first[domain].equals(second[domain])] == []


def test_no_output_of_the_catalogue_changes():
    def results(data):
        everyone = dosed(data)
        cohort = tuple(everyone.USUBJID[everyone.COHORT == COHORT])
        for section in Section:
            who = cohort[:1] if section is Section.PARTICIPANT else cohort
            scope = Scope(data, CommitteeRecord(), COHORT, who, (Group("Cohort", who),))
            # As text, since a missing number is not equal to itself.
            yield from ((output.id, repr(result_of(output, scope))) for output in outputs_in(section, scope))

    first, second = (dict(results(demo_data(STUDY, permutation=n))) for n in (0, 1))
    assert len(first) > 50
    assert first == second


def test_no_released_pk_changes(sites):
    def results(site):
        scope = cohort_scope(reading(site), COHORT)
        return {output.id: result_of(output, scope) for output in outputs_in(Section.PHARMACOLOGY, scope)}

    first, second = map(results, sites)
    assert {"pk-limits", "pk-next-dose", "pk-released", "pk-released-means"} <= first.keys()
    assert len(first["pk-released"].columns) == 3
    assert first == second
    assert f"{STUDY}-" not in repr(first)


def test_the_json_does_not_change(sites):
    first, second = (json.dumps(full_summary_of(reading(site), COHORT)) for site in sites)
    assert first != second
    assert without_fingerprints(first) == without_fingerprints(second)


def test_no_page_of_results_changes(sites, no_faults):
    """The crawl has every page, on a study too small to fill these."""
    clients, cohort = [Client(site, "monitor") for site in sites], f"cohorts/{COHORT}"
    tabs = (f"{cohort}?tab={tab}" for tab in TABS)
    for page in ("", "news", "pharmacology", f"{cohort}/escalation", f"participants/{STUDY}-205", *tabs):
        href = f"/studies/{STUDY}/{page}"
        first, second = (without_fingerprints(json.dumps(client.page(href))) for client in clients)
        assert "Nothing to show" not in first
        assert first == second, href


def test_the_pdf_does_not_change(sites):
    def text(site):
        monitor = active_actor(site, "monitor")
        number = snapshots.request_snapshot(site, monitor, STUDY, snapshots.Order(COHORT))
        build_waiting(site, number)
        _, content = snapshots.download(site, monitor, STUDY, number)
        return without_fingerprints(
            "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
        )

    first, second = map(text, sites)
    assert f"{STUDY}-205" in first
    assert first == second
