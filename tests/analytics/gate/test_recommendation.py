from dataclasses import replace

import pytest

from analytics.gate.ladder import ladder
from analytics.gate.record import Choice, Exclusion, SafetyReport
from analytics.gate.review import review_cohort
from analytics.gate.trial import trial_after
from tests.analytics.gate.scenarios import (
    BOIN,
    BY,
    NOTHING,
    acknowledge,
    answer,
    dlt,
    dlt_rule,
    event,
    judge,
    lab,
    left,
    open_items,
    people,
    pulse,
    sign,
    stopping,
    trial,
    under,
)

LOW_PLATELETS = {"source": "lb", "tests": ["PLAT"], "min_grade": 4}


@pytest.mark.parametrize(
    ("sizes", "dlts", "pending", "design", "expected"),
    [
        pytest.param((3,), "", "", {}, "escalate DL2", id="committee, clean"),
        pytest.param((3,), "101", "", {}, "stay DL1", id="committee, a DLT"),
        pytest.param((3, 3, 3), "", "", {}, "complete DL3", id="committee, at the top"),
        pytest.param((2,), "", "", {}, "wait", id="one too few dosed"),
        pytest.param((3,), "", "103", {}, "wait", id="one pending"),
        pytest.param((4,), "", "104", {}, "escalate DL2", id="enough without the one pending"),
        pytest.param((3, 3), "201", "", BOIN, "stay DL2", id="BOIN 1 of 3"),
        pytest.param((3, 3), "201 202", "203", BOIN, "deescalate DL1", id="2 of 3 would de-escalate too"),
        pytest.param((3, 3), "201", "202 203", BOIN, "wait", id="1 of 3 would not"),
        pytest.param((4,), "101 102 103", "104", BOIN, "stop", id="a stop is never held"),
        pytest.param((3,), "", "", {"method": "none"}, "complete", id="parallel groups get no dose"),
    ],
)
def test_design_then_readiness(sizes, dlts, pending, design, expected):
    data = trial(sizes, ae=[*map(dlt, dlts.split())], pending=pending.split(), study={"design": design})
    assert answer(data, cohort=str(len(sizes))) == expected


def test_an_earlier_cohort_waits_for_the_expansion_of_its_level():
    first, second = ({"id": n, "dose_level": "DL1", "size": 3} for n in "12")
    data = trial((3, 3), ae=[dlt("101")], pending=["203"], study={"design": BOIN, "cohorts": [first, second]})
    assert (answer(data), open_items(data)) == ("wait", ["Cohort 2"])
    assert answer(under(data, design=BOIN, cohorts=[first, second | {"backfill": True}])) == "escalate DL2"


def test_a_cohort_that_has_not_started_waits():
    review = review_cohort(trial(), NOTHING, "2")
    assert review.recommendation.headline == "Wait: nobody in Cohort 2 has been dosed."


def test_waiting_says_for_whom_and_until_when():
    data = trial(pending=people(3), cutoff="2026-01-20T23:59:59")
    advised = review_cohort(data, NOTHING, "1").recommendation
    assert advised.headline == "Wait for 3 more evaluable participants, until 2 Feb 2026 at the earliest."
    assert "101, 102 and 103: In the window until 2 Feb 2026." in advised.reasons[0]


def test_evaluable_needs_a_result_from_the_last_day_of_the_window():
    data = trial(
        (7,),
        vs=[pulse("101", 27), pulse("102", 28), pulse("104", 28), pulse("105", 28), pulse("107", 28)],
        ds=[left("103", 27), left("104", 28), left("106", 5)],
        ae=[dlt("106"), dlt("107")],
    )
    rulings = tuple(Exclusion(who, True, "Half the dose", BY) for who in ("105", "107"))
    review = review_cohort(data, replace(NOTHING, exclusions=rulings), "1").dlt
    standings = ["Pending", "No DLT", "Not evaluable", "No DLT", "Not evaluable", "DLT", "DLT"]
    assert [window.standing for window in review.windows] == standings
    assert (review.evaluable, review.with_dlt, review.pending) == (4, 2, 1)
    withdrawn = (*rulings, Exclusion("105", False, "In error", BY))
    assert review_cohort(data, replace(NOTHING, exclusions=withdrawn), "1").dlt.evaluable == 5


def test_whoever_is_not_evaluable_must_be_replaced():
    review = review_cohort(trial(ds=[left("103", 3)]), NOTHING, "1")
    assert (review.dlt.to_enrol, review.dlt.complete_on) == (1, None)
    assert "1 more participant must be dosed. Not evaluable: 103." in review.open_items[0].text


def test_a_blinded_design_on_rates_leaves_out_the_planned_placebos():
    cohorts = [{"id": "1", "dose_level": "DL1", "size": 4, "placebo": 1}]
    data = trial((4,), ae=[dlt("101")], study={"blinded": True, "design": BOIN, "cohorts": cohorts})
    assert trial_after(data, NOTHING, "1").observed(1) == "1 of 3 evaluable participants at DL1 had a DLT"
    assert "as if it occurred on active drug" in review_cohort(data, NOTHING, "1").recommendation.reasons[-1]


@pytest.mark.parametrize(("step", "expected"), [(1.99, "stay DL1"), (2, "escalate DL2")])
def test_the_advice_keeps_to_the_largest_step(step, expected):
    assert answer(trial(study={"dosing": {"largest_step": step}})) == expected


@pytest.mark.parametrize(
    ("given", "study", "titles"),
    [
        pytest.param({"ae": None}, {}, ["Grades of events"], id="no events delivered"),
        pytest.param({"ae": [event("101", None, 28, 29)]}, {}, ["Grades of events"], id="ungraded on day 28"),
        pytest.param({"ae": [event("101", None, 29, 30)]}, {}, [], id="ungraded after the window"),
        pytest.param(
            {"ae": [event("101", None, 29, 30)]}, stopping(), ['Stopping rule "Severe"'], id="a rule needs it"
        ),
        pytest.param(
            {"ae": [event("101", None, 29, 30)]},
            stopping(participants=2),
            [],
            id="it could not meet the rule",
        ),
        pytest.param({}, dlt_rule(LOW_PLATELETS), ['DLT rule "Severe"'], id="no labs for a DLT rule"),
        pytest.param(
            {"lb": [lab("101", "PLAT"), lab("102", "PLAT"), lab("103", "PLAT", day=-1)]},
            dlt_rule(LOW_PLATELETS),
            ['DLT rule "Severe"'],
            id="one participant untested",
        ),
        pytest.param(
            {"lb": [lab(who, "PLAT") for who in people(3)] + [lab("101", "PLAT", day=9, LBSTRESU="?")]},
            dlt_rule(LOW_PLATELETS),
            ["Records that a DLT rule cannot read"],
            id="a unit that the rule needs",
        ),
        pytest.param(
            {"lb": [lab(who, "PLAT") for who in people(3)] + [lab("101", "ALT", LBSTNRHI=None)]},
            dlt_rule(LOW_PLATELETS),
            [],
            id="a range that no rule needs",
        ),
    ],
)
def test_only_a_gap_that_something_depends_on_holds(given, study, titles):
    data = trial(study=study, **given)
    assert (open_items(data), answer(data)) == (titles, "wait" if titles else "escalate DL2")


def test_required_assessments_name_who_lacks_what():
    required = [
        {"name": "Events", "source": "ae"},
        {"name": "Liver tests", "source": "lb", "tests": ["ALT", "BILI"], "from_day": 7},
        {"name": "ECG", "source": "eg"},
        {"name": "Pulse", "source": "vs", "tests": ["PULSE"]},
    ]
    labs = [lab(who, "ALT") for who in people(3)] + [lab("101", "BILI", day=6), lab("102", "BILI", day=7)]
    labs.append(lab("103", "BILI", LBSTRESN=None, LBSTAT="NOT DONE"))
    liver, ecg = review_cohort(
        trial(lb=labs, study={"required_assessments": required}), NOTHING, "1"
    ).open_items
    assert liver.participants == ("101", "103")
    assert liver.text.endswith("result from 7 days after the first dose for 101 and 103.")
    assert ecg.text == "Not assessed. This cut has no ECG data."


@pytest.mark.parametrize(
    ("given", "title"),
    [
        ({"ae": [event("101", 2, AESER="Y", AEREL="NOT RELATED")]}, "Serious event (Rash)"),
        ({"ae": [event("101", 2, AESHOSP="Y")]}, "Serious event (Rash)"),
        ({"ds": [left("101", 60, "DEATH")]}, "Death"),
        ({"lb": [lab("101", "ALT", 120), lab("101", "BILI", 40)]}, "Potential Hy's law case"),
        ({"lb": [lab("101", "ALT", 120), lab("101", "BILI", LBSTNRHI=None)]}, "Hy's law cannot be ruled out"),
    ],
)
def test_grave_findings_in_any_cohort_hold_until_acknowledged(given, title):
    data = trial((3, 3), **given)
    assert open_items(data, cohort="2") == [f"{title} in 101, Cohort 1"]
    record = acknowledge(NOTHING, review_cohort(data, NOTHING, "2").to_acknowledge)
    assert answer(data, record, "2") == "escalate DL3"


def test_a_liver_case_names_the_enzyme_first_whatever_the_order_of_rows():
    (finding,) = review_cohort(
        trial(lb=[lab("101", "BILI", 40), lab("101", "ALT", 120)]), NOTHING, "1"
    ).to_acknowledge
    assert [text.split()[0] for text in finding.reason.split("; ")] == ["Alanine", "Total"]


def test_a_serious_event_that_worsens_is_raised_again():
    first = trial(ae=[event("101", 2, AESER="Y")])
    record = acknowledge(NOTHING, review_cohort(first, NOTHING, "1").to_acknowledge)
    assert answer(trial(ae=[event("101", 4, AESER="Y")]), record) == "wait"


def test_newer_safety_information_holds_until_acknowledged():
    data, record = trial(), replace(NOTHING, reports=(SafetyReport("1", "102 was admitted.", BY),))
    assert open_items(data, record) == ["Newer safety information on Cohort 1"]
    assert (
        answer(data, acknowledge(record, review_cohort(data, record, "1").to_acknowledge)) == "escalate DL2"
    )


def test_a_candidate_holds_until_its_verdict():
    data = trial(ae=[event("101")], study=dlt_rule() | {"design": BOIN})
    (case,) = review_cohort(data, NOTHING, "1").dlt.cases
    (item,) = review_cohort(data, NOTHING, "1").open_items
    assert (
        item.text
        == "Rash awaits a verdict. As a DLT it would turn the advice from escalate to DL2 into stay at DL1."
    )
    assert answer(data, judge(NOTHING, case, confirmed=True)) == "stay DL1"
    assert answer(data, judge(NOTHING, case, confirmed=False)) == "escalate DL2"


@pytest.mark.parametrize(
    ("size", "events", "expected"),
    [
        pytest.param(6, [event("101")], "escalate DL2", id="1 of 6 escalates too"),
        pytest.param(6, [event("101"), event("102")], "wait", id="2 of 6 would not"),
        pytest.param(
            3, [dlt("101"), event("101", term="Colitis")], "stay DL1", id="a participant counts once"
        ),
    ],
)
def test_a_candidate_holds_only_if_it_could_change_the_answer(size, events, expected):
    assert answer(trial((size,), ae=events, study=dlt_rule() | {"design": BOIN})) == expected


def test_the_ladder_of_a_study_loaded_after_the_fact():
    data = trial((3, 3, 3), ae=[*map(dlt, people(0, 0, 3))], study={"design": BOIN})
    steps = ladder(data, NOTHING)
    assert [(rung.state.name, rung.with_dlt) for rung in steps.rungs] == [
        ("PASSED", 0),
        ("PASSED", 0),
        ("ELIMINATED", 3),
    ]
    assert steps.awaiting_decision == ("3",)


def test_parallel_groups_have_no_ladder():
    steps = ladder(trial((3, 3), study={"design": {"method": "none"}}), NOTHING)
    assert (steps.rungs, steps.awaiting_decision) == ((), ("1", "2"))


def test_a_wait_names_what_it_is_for():
    def headline(**given):
        return review_cohort(trial(study=dlt_rule(), **given), NOTHING, "1").recommendation.headline

    assert headline(ae=[event("102")]) == "Wait for a verdict on the DLT candidate in 102."
    assert headline(pending=["103"], ae=[event("101", 1, AESER="Y"), event("102", None, AEREL="NONE")]) == (
        "Wait for 1 more evaluable participant, for missing data and for 1 other open item."
    )


def test_a_window_that_has_ended_gives_no_date_to_wait_for():
    assert review_cohort(trial(pending=["103"]), NOTHING, "1").dlt.complete_on is None


@pytest.mark.parametrize("late", [dlt("101"), event("101")], ids=["DLT", "candidate"])
def test_a_late_dlt_in_a_cleared_cohort_holds_a_committee_until_it_is_acknowledged(late):
    record = sign(trial(study=dlt_rule()), NOTHING, "1", Choice.ESCALATE, "DL2")
    later = trial((3, 3), ae=[late], study=dlt_rule())
    assert open_items(later, record, "2") == ["The evidence behind decision 1 on Cohort 1 has changed"]
    seen = acknowledge(record, review_cohort(later, record, "2").to_acknowledge)
    assert answer(later, seen, "2") == "escalate DL3"


def test_what_speaks_against_going_on_is_marked_as_a_caution():
    data = trial((3, 3), ae=[dlt("101"), event("201")], study=stopping(participants=2))
    advised = review_cohort(data, NOTHING, "2").recommendation
    assert advised.headline.startswith("Escalate") and set(advised.cautions) < set(advised.reasons)
    assert advised.cautions == (
        "At a lower level, 1 of 3 evaluable participants at DL1 had a DLT.",
        'The rule "Severe" stands at 1 of 2: 201.',
    )


def test_hys_law_is_not_assessed_without_an_enzyme_and_bilirubin():
    labs = [lab("101", "AST"), lab("101", "BILI"), lab("102", "ALT"), lab("103", "PLAT")]
    texts = " ".join(check.text for check in review_cohort(trial(lb=labs), NOTHING, "1").readiness)
    assert "Hy's law is not assessed in 102 and 103" in texts


def test_a_pause_does_not_hide_that_the_design_would_go_lower():
    data = trial((3, 3), ae=[dlt("201"), dlt("202")], study=stopping() | {"design": BOIN})
    advised = review_cohort(data, NOTHING, "2").recommendation
    assert advised.action == "pause" and advised.reasons[2].startswith("The design would de-escalate. 2 of 3")
