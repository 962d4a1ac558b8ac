from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from analytics.gate.authorised import Timing, next_dose, objections, timing
from analytics.gate.record import Choice, SafetyReport
from analytics.gate.review import review_cohort
from tests.analytics.gate.scenarios import (
    BY,
    NOTHING,
    acknowledge,
    dosed_at,
    event,
    lab,
    on,
    people,
    sign,
    stopping,
    trial,
)

HOUR = timedelta(hours=1)
CUTOFF = "2026-02-10T23:59:59"  # after Cohort 1's window, and before Cohort 2 starts on 14 February
NEXT = dosed_at("201")


@pytest.fixture(scope="module")
def record():
    return sign(trial(cutoff=CUTOFF), NOTHING, "1", Choice.ESCALATE, "DL2")


@pytest.mark.parametrize(
    ("doses", "acknowledged", "expected"),
    [
        (None, NEXT - HOUR, Timing.BEFORE),
        (None, NEXT + HOUR / 2, Timing.AFTER),
        (None, None, Timing.NEVER),
        pytest.param({"201": on("201", 0)}, NEXT - HOUR, Timing.UNCLEAR, id="a dose without a time"),
        pytest.param({"202": "2026-02-09T08:00"}, NEXT - HOUR, Timing.AFTER, id="dosed before the cut-off"),
    ],
)
def test_whether_the_pharmacy_knew_before_the_next_dose(record, doses, acknowledged, expected):
    assert timing(trial((3, 2), doses=doses), record.decisions[0], acknowledged) is expected


def test_without_a_dose_it_is_in_time_only_if_the_data_reach_that_far(record):
    data, [decision] = trial(cutoff=CUTOFF), record.decisions
    assert next_dose(data, decision) is None
    assert timing(data, decision, datetime(2026, 2, 10)) is Timing.BEFORE
    assert timing(data, decision, datetime(2026, 2, 11)) is Timing.NOT_YET_DOSED


def test_an_authorisation_does_not_outlast_a_stopping_rule_or_newer_information(record):
    [decision] = record.decisions
    assert objections(trial((3, 1)), record, decision) == []
    stopped = trial((3, 1), study=stopping("dose_level", "stop"), ae=[event("201")])
    assert any("bars DL2" in text for text in objections(stopped, record, decision))
    for cohort in "12":
        phoned = replace(record, reports=(SafetyReport(cohort, "A seizure.", BY),))
        assert any("Newer safety information" in text for text in objections(trial((3, 1)), phoned, decision))


def test_nor_a_later_decision_to_go_lower(record):
    data = trial((3, 3))
    lowered = sign(data, record, "2", Choice.DEESCALATE, "DL1", reason="Poorly tolerated.")
    assert objections(data, lowered, record.decisions[0]) == ["Decision 2 has since lowered the dose."]
    assert objections(data, lowered, lowered.decisions[1]) == []


def test_nor_the_end_of_the_escalation(record):
    data = trial((3, 3))
    ended = sign(data, record, "2", Choice.COMPLETE, "DL1", reason="Enough is known.")
    assert objections(data, ended, record.decisions[0]) == ["Decision 2 has since ended the escalation."]


def test_a_serious_event_under_it_holds_it_until_that_is_acknowledged(record):
    data = trial((3, 1), ae=[event("201", grade=2, AESER="Y")])
    assert objections(data, record, record.decisions[0]) == [
        "Not yet acknowledged: Serious event (Rash) in 201, Cohort 2."
    ]
    seen = acknowledge(record, review_cohort(data, record, "2").to_acknowledge)
    assert objections(data, seen, record.decisions[0]) == []


def test_a_finding_that_the_decision_answered_does_not_hold_it():
    data = trial(ae=[event("101", grade=2, AESER="Y")], cutoff=CUTOFF)
    answers = tuple((item.key, "Unrelated.") for item in review_cohort(data, NOTHING, "1").open_items)
    record = sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", reason="Unrelated.", answers=answers)
    assert objections(data, record, record.decisions[0]) == []


def test_a_release_does_not_outlast_a_rule_that_a_sentinel_meets_later():
    study = {"sentinel": {"size": 2, "hours": 24, "requires": ["ae"]}, **stopping("participant", "stop")}
    record = sign(trial((2,), study=study, cutoff="2026-01-07T12:00"), NOTHING, "1", Choice.RELEASE)
    later = trial((2,), study=study, ae=[event("101", day=5, until=6)])
    assert objections(later, record, record.decisions[0]) == [
        "Not yet acknowledged: 101 must get no more doses."
    ]


@pytest.mark.parametrize(
    ("rule", "objects"),
    [
        (("dose_level", "stop"), True),
        (("study", "stop"), True),
        (("cohort", "pause"), True),
        (("dose_level", "stop", 2), False),
        (("participant", "stop"), False),
    ],
)
def test_a_blanked_grade_does_not_revive_an_authorisation(record, rule, objects):
    blanked = trial((3, 1), study=stopping(*rule), ae=[event("201", None)])
    doubt = 'The rule "Severe" may be met. 201, Rash, 16 Feb 2026: It has no grade.'
    assert objections(blanked, record, record.decisions[0]) == [doubt] * objects


def test_nor_does_it_hold_a_lower_dose():
    study = stopping("dose_level", "stop")
    record = sign(trial(cutoff=CUTOFF, study=study), NOTHING, "1", Choice.STAY, "DL1", reason="More data.")
    assert objections(trial((3, 1), study=study, ae=[event("201", None)]), record, record.decisions[0]) == []


def test_a_missing_grade_that_the_signers_answered_does_not_hold_it():
    data = trial(ae=[event("101", None)], study=stopping("dose_level", "stop"), cutoff=CUTOFF)
    answers = tuple((item.key, "Mild.") for item in review_cohort(data, NOTHING, "1").open_items)
    record = sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", reason="Mild.", answers=answers)
    assert objections(data, record, record.decisions[0]) == []


def test_nor_does_a_cut_without_the_rules_test_revive_it():
    study = stopping("dose_level", "stop", when={"source": "lb", "tests": ["ALT"], "min_grade": 3})
    tested = trial(cutoff=CUTOFF, study=study, lb=[lab(who, "ALT") for who in people(3)])
    untested = trial((3, 1), study=study)
    record = sign(tested, NOTHING, "1", Choice.ESCALATE, "DL2")
    assert objections(untested, record, record.decisions[0]) == [
        'The rule "Severe" is not assessed. This cut has no laboratory data.'
    ]
    answers = (("rule|Severe", "Seen on paper."),)
    record = sign(untested, NOTHING, "1", Choice.ESCALATE, "DL2", reason="Seen.", answers=answers)
    assert objections(untested, record, record.decisions[0]) == []
