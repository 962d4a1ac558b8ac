"""Each simulated study tells the story that docs/demo.md claims for it."""

from functools import cache

import pytest

from analytics.designs.trial import Action
from analytics.gate.ladder import ladder
from analytics.gate.results import CaseStatus, SentinelStatus
from analytics.gate.review import review_cohort
from analytics.safety.liver import hys_law_cases
from analytics.safety.qtcf import qtcf_counts
from data.demo.studies import DEMOS
from review.access import Role
from review.adjudication import adjudicate
from review.people.accounts import active_actor
from review.reading import open_study
from tests.support.demo import demo_site


@pytest.fixture(scope="module")
def reading_of(tmp_path_factory):
    @cache
    def read(study_id, role=Role.MEMBER):
        site = demo_site(tmp_path_factory.mktemp("site"), study_id)
        return open_study(site, active_actor(site, role), study_id)

    return read


def reviewed(reading, cohort):
    return review_cohort(reading.data, reading.record, cohort)


def advice(reading, cohort):
    recommendation = reviewed(reading, cohort).recommendation
    return recommendation.action, recommendation.dose_level


@pytest.mark.parametrize("study_id", DEMOS)
def test_a_demo_is_labelled_and_has_no_finding_outside_its_story(reading_of, study_id):
    reading = reading_of(study_id)
    assert reading.study.simulated
    titles = {finding.title for finding in reading_of(study_id, Role.UNBLINDED).data.checks}
    # The import rightly notes that biomarkers have no grading criteria.
    assert titles <= {"Tests that are not known by name: laboratory results (LB)"}
    assert ladder(reading.data, reading.record).changes == ()
    for cohort in reading.study.cohorts:
        assert [finding.title for finding in reviewed(reading, cohort.id).to_acknowledge] == []


def test_the_antibody_may_escalate_despite_a_liver_signal_and_a_long_qtcf(reading_of):
    reading = reading_of("SIM-SAD")
    review = reviewed(reading, "2")
    assert (advice(reading, "2"), review.decision) == ((Action.ESCALATE, "DL3"), None)
    counting = [(rule.participants, rule.needed) for rule in review.stopping_rules if rule.participants]
    assert counting == [(("SIM-SAD-205",), 2), (("SIM-SAD-208",), 2)]
    assert hys_law_cases(reading.data).empty
    counts = qtcf_counts(reading.data, review.dosed)
    assert (counts["over_480"], counts["over_500"], counts["rise_over_60"]) == (1, 0, 1)
    assert reviewed(reading, "1J").sentinel.status is SentinelStatus.OBSERVING
    signers = [stamp.role for stamp in reviewed(reading, "1").decision.signatures]
    assert signers == ["Principal investigator", "Medical monitor"]


@pytest.mark.parametrize(
    ("confirmed", "expected"),
    [
        pytest.param(True, (Action.STAY, "DL2"), id="2 of 6 stays"),
        pytest.param(False, (Action.ESCALATE, "DL3"), id="1 of 6 escalates"),
    ],
)
def test_the_verdict_on_a_candidate_decides_the_cell_therapy(tmp_path, confirmed, expected):
    site = demo_site(tmp_path, "SIM-BOIN")
    monitor = active_actor(site, Role.MONITOR)
    reading = open_study(site, monitor, "SIM-BOIN")
    assert [case.status for case in reviewed(reading, "2").dlt.cases] == [CaseStatus.CONFIRMED]
    assert advice(reading, "4") == (Action.WAIT, None)
    (case,) = reviewed(reading, "4").dlt.cases
    adjudicate(
        site,
        monitor,
        "SIM-BOIN",
        "4",
        case.key,
        case.content_fingerprint,
        confirmed=confirmed,
        reason="Seen.",
    )
    assert advice(open_study(site, monitor, "SIM-BOIN"), "4") == expected


def test_the_hormone_has_a_sentinel_pair_ready_for_release(reading_of):
    assert reviewed(reading_of("SIM-SC"), "S3").sentinel.status is SentinelStatus.READY


def test_one_arm_of_the_3_plus_3_may_escalate_while_the_other_waits(reading_of):
    reading = reading_of("SIM-3P3")
    assert [reviewed(reading, cohort).dlt.with_dlt for cohort in ("3", "4")] == [1, 0]
    assert advice(reading, "4") == (Action.ESCALATE, "F4")
    assert (advice(reading, "S2"), reviewed(reading, "S2").dlt.pending) == ((Action.WAIT, None), 2)


def test_parallel_groups_have_no_ladder(reading_of):
    reading = reading_of("SIM-FORM")
    assert ladder(reading.data, reading.record).rungs == ()
    assert advice(reading, "T1")[1] is None
