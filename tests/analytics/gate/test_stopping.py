import pytest

from analytics.gate.ladder import ladder
from analytics.gate.record import Choice
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    NOTHING,
    SEVERE,
    acknowledge,
    answer,
    dlt_rule,
    event,
    judge,
    lab,
    sign,
    stopping,
    trial,
    under,
)

COHORTS = [{"id": str(n), "dose_level": level, "size": 3} for n, level in enumerate(("DL1", "DL2", "DL2"), 1)]
LATE = {"day": 60, "until": 62}


@pytest.fixture(scope="module")
def cut():
    """Severe events: one in cohort 1, two in cohort 2 and one in cohort 3. Three participants have a rash."""
    events = [
        event("101", **LATE),
        event("201"),
        event("201", day=9, until=9),
        event("202", term="Colitis"),
        event("301"),
    ]
    return trial((3, 3, 3), ae=[*events, event("302", 2)], study={"cohorts": COHORTS})


@pytest.mark.parametrize(
    ("rule", "after_1", "after_3"),
    [
        (stopping("cohort", "stop", 3), "escalate DL2", "escalate DL3"),
        (stopping("cohort", "stop", 2), "stay DL1", "stop"),
        (stopping("cohort", "stop", 1), "stop", "stop"),
        (stopping("cohort", "pause", 2), "pause", "pause"),
        (stopping("cohort", "pause", 2, same_term=True), "escalate DL2", "escalate DL3"),
        (stopping("dose_level", "stop", 4), "escalate DL2", "escalate DL3"),
        (stopping("dose_level", "stop", 3), "stay DL1", "stop"),
        (stopping("dose_level", "pause", 2, same_term=True), "pause", "pause"),
        (stopping("study", "stop", 5), "escalate DL2", "escalate DL3"),
        (stopping("study", "stop", 4), "stop", "stop"),
        (stopping("study", "pause", 3), "pause", "pause"),
        (stopping("participant", "stop"), "escalate DL2", "escalate DL3"),
        (stopping("participant", "pause"), "escalate DL2", "escalate DL3"),
    ],
)
def test_each_scope_and_action(cut, rule, after_1, after_3):
    data = under(cut, cohorts=COHORTS, **rule)
    assert (answer(data), answer(data, cohort="3")) == (after_1, after_3)


def test_a_rule_shows_its_own_cohort_and_any_other_that_meets_it(cut):
    data = under(cut, cohorts=COHORTS, **stopping("cohort", "stop", 2))
    (rule,) = review_cohort(data, NOTHING, "3").stopping_rules
    shown = [(count.place, count.participants, len(count.records)) for count in rule.counts]
    assert shown == [("Cohort 3", ("301",), 1), ("Cohort 2", ("201", "202"), 3)]
    assert (rule.met, rule.participants) == (True, ("201", "202"))
    assert [rung.state.name for rung in ladder(data, NOTHING).rungs] == ["PASSED", "BARRED", "BARRED"]


def test_the_advice_mentions_a_rule_that_is_partly_met(cut):
    reasons = review_cohort(
        under(cut, cohorts=COHORTS, **stopping(participants=3)), NOTHING, "3"
    ).recommendation.reasons
    assert 'The rule "Severe" stands at 1 of 3: 301.' in reasons


def test_a_bar_stays_within_its_arm(cut):
    levels = [{"id": f"DL{n}", "dose": n, "unit": "mg", "arm": arm} for n, arm in enumerate("ABA", 1)]
    data = under(cut, cohorts=COHORTS, dose_levels=levels, **stopping("cohort", "stop", 2))
    assert (answer(data), answer(data, cohort="2")) == ("escalate DL3", "stop")


def test_a_participant_rule_is_a_finding_to_acknowledge(cut):
    data = under(cut, cohorts=COHORTS, **stopping("participant", "stop"))
    review = review_cohort(data, NOTHING, "3")
    assert "301 must get no more doses" in [finding.title for finding in review.to_acknowledge]
    assert not review_cohort(data, acknowledge(NOTHING, review.to_acknowledge), "3").to_acknowledge


def test_a_rule_without_its_data_is_not_assessed_and_holds(cut):
    data = under(
        cut, cohorts=COHORTS, **stopping(when={"source": "eg", "tests": ["QTCF"], "value": {"above": 500}})
    )
    (rule,) = review_cohort(data, NOTHING, "1").stopping_rules
    assert (rule.met, rule.state.label, rule.note) == (None, "Not assessed", "This cut has no ECG data.")
    assert answer(data) == "wait"


def test_a_question_holds_until_it_is_answered(cut):
    data = under(
        cut, cohorts=COHORTS, **stopping(when=SEVERE | {"terms": ["Colitis"], "question": "Is it immune?"})
    )
    (case,) = review_cohort(data, NOTHING, "3").rule_cases
    assert (case.participant, case.questions) == ("202", ("Is it immune?",))
    answers = [
        answer(data, record, "3")
        for record in (NOTHING, judge(NOTHING, case, True), judge(NOTHING, case, False))
    ]
    assert answers == ["wait", "pause", "escalate DL3"]


def test_a_rule_on_dlts_follows_their_verdicts(cut):
    data = under(
        cut, cohorts=COHORTS, **dlt_rule(), **stopping("study", "pause", 2, {"source": "dlt", "min_grade": 3})
    )
    first, *_, other = review_cohort(data, NOTHING, "2").dlt.cases
    one = judge(NOTHING, first, True)
    assert review_cohort(data, one, "1").stopping_rules[0].state.label == "Not yet known"
    assert answer(data, judge(one, other, True)) == "pause"


def test_a_pause_is_lifted_by_a_decision_and_raised_again_by_a_new_record():
    data = trial(ae=[event("101")], study=stopping())
    lifts = ("Severe|1",)
    with pytest.raises(Refusal, match="unless the decision lifts every pause"):
        sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", reason="Resolved")
    with pytest.raises(Refusal, match="Give a reason: the decision lifts a pause"):
        sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", lifts=lifts)
    record = sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", reason="Resolved", lifts=lifts)
    assert (answer(data), answer(data, record), ladder(data, record).paused) == (
        "pause",
        "escalate DL2",
        False,
    )
    for events, expected in (
        ([event("102", 1), event("101", until=9)], "escalate DL2"),
        ([event("101", 4)], "pause"),
        ([event("101"), event("101", **LATE)], "pause"),
    ):
        assert answer(trial(ae=events, study=stopping()), record) == expected


@pytest.mark.parametrize(
    ("correction", "expected"),
    [((Choice.PAUSE,), "pause"), ((Choice.STOP,), "pause"), ((Choice.STAY, "DL1"), "escalate DL2")],
)
def test_a_pause_returns_when_the_decision_that_lifted_it_is_corrected_to_a_halt(correction, expected):
    data, lifting = trial(ae=[event("101")], study=stopping()), {"reason": "Resolved", "lifts": ("Severe|1",)}
    record = sign(data, NOTHING, "1", Choice.ESCALATE, "DL2", **lifting)
    record = sign(data, record, "1", *correction, reason="On second thoughts")
    assert answer(data, record) == expected
    if expected == "pause":
        assert answer(data, sign(data, record, "1", Choice.ESCALATE, "DL2", **lifting)) == "escalate DL2"


def test_a_stop_signed_during_a_pause_leaves_no_decision_due():
    data = trial(ae=[event("101")], study=stopping())
    assert ladder(data, sign(data, NOTHING, "1", Choice.STOP, reason="Too toxic")).awaiting_decision == ()


def test_a_rule_on_a_restricted_test_says_why_it_is_not_assessed():
    study = stopping(when={"source": "lb", "tests": ["TNF"], "min_grade": 3})
    data = trial(
        lb=[lab("101", "ALT")], study=study | {"blinded": True, "blind": {"restricted_tests": ["tnf"]}}
    )
    (rule,) = review_cohort(data, NOTHING, "1").stopping_rules
    assert rule.met is None and rule.note == "This cut has no TNF results that a blinded review may read."
