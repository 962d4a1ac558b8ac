import tomllib
from importlib.resources import files

import pytest

from analytics.gate.review import review_cohort
from analytics.gate.stopping import counts
from tests.analytics.gate.scenarios import NOTHING, dlt, dlt_rule, event, judge, lab, left, trial

CRS, ICANS = "Cytokine release syndrome", "Immune effector cell-associated neurotoxicity syndrome"
UNRELATED = {"AEREL": "NOT RELATED"}
OTHER_3, OTHER_4 = "Any other related grade 3", "Any other grade 4"

# Sections 1.2.1 and 1.2.2 of the TCR001-201 plan: a participant's records, and the rules that they raise.
PLAN = {
    "101": ([event("101", 4, 1, 14, "Neutropenia")], ["Grade 4 neutropenia"]),
    "102": ([event("102", 4, 1, 13, "Neutropenia")], []),
    "103": ([lab("103", "NEUT", 0.2, day) for day in (1, 14)], ["Grade 4 neutropenia"]),
    "104": ([lab("104", "PLAT", 24)], ["Grade 4 thrombocytopenia"]),
    "105": ([lab("105", "PLAT", 25)], []),
    "106": ([lab("106", "PLAT", 25, 3), event("106", 2, term="Epistaxis")], ["Grade 3 thrombocytopenia"]),
    "107": ([event("107", term="Febrile neutropenia")], ["Complicated febrile"]),
    "108": ([event("108", 3, 1.0, 4.0, CRS)], []),
    "109": ([event("109", 4, 1.0, 3.0, CRS), event("109", 3, 3.0, 4.1, CRS)], ["Severe CRS"]),
    "110": ([event("110", 3, 1.0, 8.0, ICANS)], []),
    "111": ([event("111", 3, 1.0, 8.1, ICANS)], ["Severe ICANS"]),
    "112": ([event("112", 5, term="Sepsis")], ["Grade 5", "Treatment-related death", "Death not due"]),
    "113": ([lab("113", "ALT", 300, day) for day in (2, 11)], ["Severe liver"]),
    "114": ([lab("114", "ALT", 300, 2), lab("114", "ALT", 100, 8)], []),
    "115": (
        [event("115", 3, 1, 12, "Myocarditis", AESOC="Cardiac disorders")],
        ["Severe toxicity of a vital", OTHER_3],
    ),
    "116": ([event("116", 4, term="Colitis", **UNRELATED)], [OTHER_4]),
    "117": ([event("117", 3, 28, 29)], [OTHER_3]),
    "118": ([event("118", 3, 29, 30)], []),
    "119": ([event("119", 3, **UNRELATED)], []),
    "120": ([event("120", 3, term="Anaemia")], [OTHER_3]),
    "121": ([event("121", 4, term="Lymphopenia", **UNRELATED)], []),
    "122": ([left("122", 90, "DEATH", "Disease progression")], []),
    "123": ([left("123", 90, "DEATH")], ["Death not due"]),
    "124": (
        [event("124", 2, 90, None, "Leukaemia", AESOC="Neoplasms benign and malignant")],
        ["Secondary malignancy"],
    ),
    "125": ([event("125", 2, 90, None, "Lymphoproliferative disorder")], ["EBV lymphoma"]),
    "126": ([dlt("126", grade=4)], [OTHER_4, "Grade 4 DLTs"]),
}


@pytest.fixture(scope="module")
def cell_therapy():
    demo = tomllib.loads((files("data.demo.studies") / "boin.toml").read_text(encoding="utf-8"))
    study = {key: demo[key] for key in ("term_lists", "dlt", "stopping_rules")}
    records = [record for own, _ in PLAN.values() for record in own]
    by_domain = {
        domain: [record for record in records if column in record]
        for domain, column in (("ae", "AETERM"), ("lb", "LBTESTCD"), ("ds", "DSTERM"))
    }
    by_domain["ae"] = [{"AESOC": "General disorders"} | record for record in by_domain["ae"]]
    return trial((len(PLAN),), study=study, **by_domain)


@pytest.mark.parametrize("who", PLAN)
def test_every_rule_of_the_cell_therapy_plan(cell_therapy, who):
    review = review_cohort(cell_therapy, NOTHING, "1")
    raised = [
        rule
        for case in (*review.dlt.cases, *review.rule_cases)
        if case.participant == who
        for rule in case.rules
    ]
    raised += [count.rule.name for count in counts(cell_therapy, NOTHING) if who in count.shown.participants]
    expected = PLAN[who][1]
    assert len(raised) == len(expected)
    assert all(name.startswith(start) for name, start in zip(raised, expected, strict=True))


def test_an_exception_that_needs_judgement_asks_its_question(cell_therapy):
    (case,) = (
        case for case in review_cohort(cell_therapy, NOTHING, "1").dlt.cases if case.participant == "120"
    )
    assert any("free of significant complications" in question for question in case.questions)


def cases(events, record=NOTHING):
    return review_cohort(trial(ae=events, study=dlt_rule()), record, "1").dlt.cases


def test_verdicts_follow_a_record_across_cuts_and_lapse_when_it_changes():
    who = ("101", "102", "103")
    flagged, episode, single = cases(
        [dlt("101", AESEQ=1), event("102", 3, 2, 4), event("102", 4, 4, 6), event("103")]
    )
    assert [(case.participant, case.counts) for case in (flagged, episode, single)] == [
        *zip(who, (True, False, False), strict=True)
    ]
    assert (len(episode.records), episode.grade) == (2, 4)
    record = judge(judge(judge(NOTHING, flagged, False), episode, True), single, False)

    renumbered = cases(
        [event("103"), event("102", 4, 4, 6), event("102", 3, 2, 4), dlt("101", AESEQ=7)], record
    )
    assert [(case.status.name, case.counts) for case in renumbered] == [
        ("REJECTED", False),
        ("CONFIRMED", True),
        ("REJECTED", False),
    ]

    edited = cases([dlt("101", grade=4), event("102", 2, 2, 6), event("103", until=20)], record)
    assert [(case.status.name, case.counts) for case in edited] == [
        ("CHANGED", True),
        ("CHANGED", True),
        ("CHANGED", False),
    ]
    assert edited[2].is_candidate
    assert not cases([event("102", 2, 2, 6)], judge(record, edited[1], False))[1].counts


def test_a_flagged_dlt_after_the_window_counts_and_is_questioned():
    (case,) = cases([dlt("101", day=29, until=30)])
    assert (case.counts, case.questions) == (True, ("It began after the DLT window. Does it count?",))
