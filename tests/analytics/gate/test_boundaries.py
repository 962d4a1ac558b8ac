"""Comparisons in the gate that decide a verdict or a finding, each on its boundary."""

from datetime import UTC, datetime

import pytest

from analytics.gate.decisions import options
from analytics.gate.ladder import ladder
from analytics.gate.record import Choice
from analytics.gate.results import RuleState
from analytics.gate.review import review_cohort
from analytics.gate.trial import trial_after
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    BOIN,
    NOTHING,
    SEVERE,
    answer,
    dlt,
    dlt_rule,
    event,
    lab,
    left,
    open_items,
    people,
    sign,
    stopping,
    trial,
    under,
)


@pytest.fixture(scope="module")
def clean():
    return trial((3, 3))


@pytest.fixture(scope="module")
def severe():
    return trial(ae=[event("101"), event("102"), event("103", 2, term="Colitis")])


def conduct(data, record, cohort):
    return [finding.key.split("|")[1] for finding in review_cohort(data, record, cohort).to_acknowledge]


def test_a_rule_with_a_question_makes_a_candidate(severe):
    data = under(severe, **dlt_rule(SEVERE | {"question": "Is it immune?"}))
    assert open_items(data) == ["DLT candidate in 101", "DLT candidate in 102"]


def test_a_rule_that_is_met_stays_met_though_some_of_its_data_are_absent(severe):
    when = {"any": [SEVERE, {"source": "lb", "min_grade": 3}]}
    (rule,) = review_cohort(under(severe, **stopping("participant", when=when)), NOTHING, "1").stopping_rules
    assert (rule.met, rule.participants) == (True, ("101", "102"))


def test_a_rule_needs_results_from_all_but_those_who_are_not_evaluable():
    # A normal creatinine is grade 0 though it has no baseline.
    labs = [lab(who, "BILI", LBTESTCD="CREAT") for who in people(2)]
    data = trial((4,), lb=labs, ds=[left("104", 3)], study=stopping(when={"source": "lb", "min_grade": 3}))
    (rule,) = review_cohort(data, NOTHING, "1").stopping_rules
    assert rule.note == "No laboratory result after the first dose for 103."


def test_a_rule_reads_an_event_beyond_the_emergence_window():
    study = stopping() | {"adverse_events": {"window_days": 7}}
    assert answer(trial(ae=[event("101", day=8, until=9)], study=study)) == "pause"


def test_which_decisions_lift_a_pause(severe):
    data, lift = under(severe, **stopping()), {"reason": "Resolved", "lifts": ("Severe|1",)}
    with pytest.raises(Refusal, match="Only a decision on the next dose"):
        sign(data, NOTHING, "1", Choice.STOP, **lift)
    record = sign(data, NOTHING, "1", Choice.COMPLETE, "DL1", **lift)
    assert review_cohort(data, record, "1").stopping_rules[0].state is RuleState.LIFTED


def test_a_sentinel_who_counts_towards_a_rule_is_a_caution(severe):
    rule = stopping(participants=2, when={"source": "ae", "terms": ["Colitis"]})
    review = review_cohort(under(severe, sentinel={"size": 3}, **rule), NOTHING, "1")
    assert 'The rule "Severe" already counts 103.' in review.sentinel.cautions


def test_so_is_a_sentinels_new_result_of_grade_3():
    labs = [lab("101", "PLAT", 50), lab("102", "PLAT", 49), lab("103", "PLAT", 49)]
    review = review_cohort(trial(lb=labs, study={"sentinel": {}}), NOTHING, "1")
    assert review.sentinel.cautions == ("102 has a result of grade 3: Platelet count decreased.",)


def test_a_release_stands_once_the_whole_cohort_is_dosed(clean, severe):
    record = sign(under(clean, sentinel={}), NOTHING, "1", Choice.RELEASE)
    assert review_cohort(under(severe, sentinel={}, **stopping()), record, "1").sentinel.status == "released"
    assert ladder(under(clean, sentinel={"size": 3}), NOTHING).awaiting_release == ()


def test_staying_at_a_level_does_not_clear_it(clean):
    record = sign(clean, NOTHING, "1", Choice.STAY, "DL1", reason="Doubt")
    assert ladder(clean, record).rungs[0].state.name == "PASSED"


def test_only_the_starting_dose_is_open_before_anyone_is_dosed():
    rungs = ladder(trial(ex="USUBJID | EXSTDTC"), NOTHING).rungs
    assert [rung.state.name for rung in rungs] == ["OPEN", "PLANNED", "PLANNED"]


def test_which_decisions_authorise_a_cohort(clean):
    assert conduct(clean, sign(clean, NOTHING, "2", Choice.ESCALATE, "DL3"), "2") == ["no-decision"]
    # 203 is dosed in the minute in which the pause is signed.
    at = datetime(2026, 2, 14, 10, tzinfo=UTC)
    record = sign(clean, NOTHING, "1", Choice.ESCALATE, "DL2")
    record = sign(clean, record, "1", Choice.PAUSE, reason="Doubt", at=at)
    assert conduct(clean, record, "2") == ["withdrawn-decision"]


def test_an_event_in_the_minute_of_the_cutoff_was_there_to_be_known():
    record = sign(trial(cutoff="2026-02-04T08:00"), NOTHING, "1", Choice.ESCALATE, "DL2")
    (change,) = ladder(trial(ae=[event("101", 2, 30.0, 31)]), record).changes
    assert change.reason.startswith("New: 101, Rash")


def test_between_two_and_three_times_the_limit_only_bilirubin_counts_for_hys_law():
    unranged = [lab("101", "BILI", LBSTNRHI=None), lab("102", "ALT", LBSTNRHI=None)]
    data = trial(lb=[lab("101", "ALT", 119), lab("102", "BILI", 40), *unranged])
    assert open_items(data) == ["Hy's law cannot be ruled out in 102, Cohort 1"]


def test_advice_to_go_lower_needs_no_answers():
    data = trial((3, 3), ae=[dlt("201"), dlt("202")], pending=["203"], study={"design": BOIN})
    offered = {option.label: option.needs_answers for option in options(data, NOTHING, "2").escalation}
    assert (offered["De-escalate to DL1 (10 mg)"], offered["Repeat or expand DL2 (20 mg)"]) == (False, True)


def test_a_time_to_event_design_is_told_how_long_each_was_followed():
    study = {"design": {"method": "tite-boin", "target": 0.3}}
    data = trial(pending=people(3), cutoff="2026-01-19T23:59:59", study=study)
    assert (trial_after(data, NOTHING, "1").at(1).pending, answer(data)) == ((0.5, 0.5, 0.5), "wait")
