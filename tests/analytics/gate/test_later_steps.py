"""What the committee has said covers only what it knew, whatever later cuts, decisions and study files bring."""

import pytest

from analytics.gate.authorised import is_current, objections
from analytics.gate.decisions import check_proposal
from analytics.gate.ladder import ladder
from analytics.gate.record import Choice, Proposal
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    BOIN,
    NOTHING,
    acknowledge,
    answer,
    at_site,
    dlt,
    event,
    heeded,
    judge,
    lab,
    left,
    on,
    sign,
    stopping,
    trial,
    under,
)

UNRELATED = {"AEREL": "NOT RELATED"}
SERIOUS = event("101", 2, AESER="Y")
FATAL = event("101", 5, 40, 40, "Road accident", AEOUT="FATAL")
SENTINELS = {"sentinel": {"size": 2, "hours": 48}}
WHY = {"reason": "Discussed."}


def liver(alt, bilirubin):
    return {"lb": [lab("101", "ALT", alt), lab("101", "BILI", bilirubin)]}


def ladder_of(*doses):
    return [{"id": name, "dose": dose, "unit": "mg"} for name, dose in doses]


def cohorts_at(*levels, backfill=0):
    return [
        {"id": str(n), "dose_level": level, "size": 3, "backfill": n == backfill}
        for n, level in enumerate(levels, 1)
    ]


@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        pytest.param({"ae": [SERIOUS | UNRELATED]}, {"ae": [SERIOUS]}, "wait", id="serious, now related"),
        pytest.param({"ae": [SERIOUS]}, {"ae": [SERIOUS, event("101", 4, 4, 6)]}, "wait", id="worse episode"),
        pytest.param({"ae": [SERIOUS]}, {"ae": [SERIOUS, event("101", 1, 4, 6)]}, "escalate DL2", id="eases"),
        pytest.param({"ae": [FATAL | UNRELATED]}, {"ae": [FATAL]}, "wait", id="death, now related"),
        pytest.param(
            {"ds": [left("101", 40, "DEATH", "Road accident")]},
            {"ds": [left("101", 40, "DEATH", "Liver failure")]},
            "wait",
            id="another cause of death",
        ),
        pytest.param(liver(130, 45), liver(1300, 45), "wait", id="ALT from 3 to 32 times ULN"),
        pytest.param(liver(130, 45), liver(130, 250), "wait", id="bilirubin from 2 to 12 times ULN"),
        pytest.param(liver(130, 45), liver(135, 46), "escalate DL2", id="the same grades"),
        pytest.param({"ae": [event("901")]}, {"ae": [event("901", 5)]}, "wait", id="not in DM, now dead"),
    ],
)
def test_an_acknowledgement_covers_nothing_graver(then, now, expected):
    record = heeded(trial(**then), NOTHING)
    assert (answer(trial(**then), record), answer(trial(**now), record)) == ("escalate DL2", expected)


@pytest.mark.parametrize(("grade", "expected"), [(4, "stay DL1"), (2, "escalate DL2")])
def test_a_rejected_dlt_returns_when_its_episode_worsens_in_a_row_without_the_flag(grade, expected):
    (case,) = review_cohort(trial(ae=[dlt("101")]), NOTHING, "1").dlt.cases
    later = trial(ae=[dlt("101"), event("101", grade, 4, 9)])
    assert answer(later, judge(NOTHING, case, confirmed=False)) == expected


@pytest.mark.parametrize(
    ("dose", "scope", "stands"), [(15, "cohort", False), (5, "cohort", True), (5, "study", False)]
)
def test_a_bar_reaches_an_intermediate_dose(dose, scope, stands):
    record = sign(trial(), NOTHING, "1", Choice.INTERMEDIATE, dose=dose, **WHY)
    later = trial(ae=[event("101", day=60, until=61)], study=stopping(scope, "stop"))
    assert (objections(later, heeded(later, record), record.decisions[0]) == []) is stands


def test_a_bar_reaches_parallel_groups():
    study = {"design": {"method": "none"}, **stopping("cohort", "stop")}
    record = sign(trial(study=study), NOTHING, "1", Choice.STAY, "DL1", **WHY)
    later = trial(ae=[event("101", day=60, until=61)], study=study)
    assert objections(later, heeded(later, record), record.decisions[0]) == [
        "A stopping rule bars DL1 (10 mg)."
    ]


@pytest.mark.parametrize(
    ("amendment", "expected"),
    [
        ({"dosing": {"largest_step": 1.5}}, "allows at most 15 mg"),
        ({"dose_levels": ladder_of(("DL1", 10), ("New", 15), ("DL2", 20), ("DL3", 40))}, "would skip New"),
    ],
)
def test_an_amendment_withdraws_the_dose_that_it_forbids(amendment, expected):
    data = trial()
    record = sign(data, NOTHING, "1", Choice.ESCALATE, "DL2")
    assert expected in " ".join(objections(under(data, **amendment), record, record.decisions[0]))


def test_an_intermediate_dose_stands_when_its_level_is_added():
    data = trial()
    record = sign(data, NOTHING, "1", Choice.INTERMEDIATE, dose=15, **WHY)
    amended = under(data, dose_levels=ladder_of(("DL1", 10), ("New", 15), ("DL2", 20), ("DL3", 40)))
    assert objections(amended, record, record.decisions[0]) == []


@pytest.mark.parametrize(
    "amendment",
    [
        {"design": BOIN | {"max_participants": 40}},
        {"dose_levels": ladder_of(("DL1", 10), ("B", 20), ("C", 40)), "cohorts": cohorts_at("DL1", "B", "C")},
    ],
)
def test_a_larger_trial_or_a_new_name_lifts_no_elimination(amendment):
    events = [dlt("201"), dlt("202"), dlt("203")]
    early = trial((3, 6), pending=("204", "205", "206"), ae=events, study={"design": BOIN})
    record = sign(early, NOTHING, "2", Choice.DEESCALATE, "DL1")
    assert answer(trial((3, 6), ae=events, study={"design": BOIN} | amendment), record) == "stay DL1"


def test_a_sentinel_hold_withdraws_the_escalation_until_the_release():
    data = trial((3, 2), study=SENTINELS)
    record = sign(data, sign(data, NOTHING, "1", Choice.ESCALATE, "DL2"), "2", Choice.HOLD, **WHY)
    assert objections(data, record, record.decisions[0]) == ["Decision 2 has since put Cohort 2 on hold."]
    assert objections(data, sign(data, record, "2", Choice.RELEASE, **WHY), record.decisions[0]) == []


@pytest.mark.parametrize("lower", [("1", Choice.STAY), ("2", Choice.DEESCALATE), ("2", Choice.COMPLETE)])
def test_a_release_cannot_overrule_the_committees_lower_dose(lower):
    data = trial((3, 2), study=SENTINELS)
    answers = tuple((item.key, "Known.") for item in review_cohort(data, NOTHING, lower[0]).open_items)
    record = sign(data, NOTHING, *lower, "DL1", answers=answers, **WHY)
    with pytest.raises(Refusal, match="Decision 1 chose a dose below DL2"):
        sign(data, record, "2", Choice.RELEASE, **WHY)


@pytest.mark.parametrize(
    ("cutoff", "status"), [("2026-01-07T18:00", "observing"), ("2026-01-09T12:00", "ready")]
)
def test_a_release_lapses_when_a_corrected_dose_time_shows_that_it_was_early(cutoff, status):
    record = sign(trial((2,), study=SENTINELS, cutoff="2026-01-07T12:00"), NOTHING, "1", Choice.RELEASE)
    later = trial((2,), study=SENTINELS, cutoff=cutoff, doses={"102": on("102", 1.0)})
    assert review_cohort(later, record, "1").sentinel.status == status
    assert objections(later, record, record.decisions[0]) and ladder(later, record).awaiting_release == ("1",)


@pytest.mark.parametrize(
    ("events", "expected"), [([], []), ([dlt("301")], ["Decision 2 has since lowered the dose."])]
)
def test_repeating_a_backfill_lowers_the_dose_only_if_its_level_is_in_doubt(events, expected):
    data = trial((3, 3, 3), ae=events, study={"cohorts": cohorts_at("DL1", "DL2", "DL1", backfill=3)})
    record = sign(data, sign(data, NOTHING, "2", Choice.ESCALATE, "DL3"), "3", Choice.STAY, "DL1")
    assert objections(data, record, record.decisions[0]) == expected


def test_confirming_an_earlier_escalation_lowers_nothing():
    data = trial((3, 3))
    record = sign(data, sign(data, NOTHING, "2", Choice.ESCALATE, "DL3"), "1", Choice.ESCALATE, "DL2")
    assert objections(data, record, record.decisions[0]) == []


def test_a_backfill_opens_no_higher_intermediate_dose():
    data = trial((3, 3), pending=["103"], study={"cohorts": cohorts_at("DL1", "DL1", backfill=2)})
    with pytest.raises(Refusal, match="below 10 mg"):
        check_proposal(data, NOTHING, Proposal("2", Choice.INTERMEDIATE, dose=19, **WHY))


@pytest.mark.parametrize("cohort", ["1", "2"])
def test_a_dose_after_the_committee_stopped_that_cohort_is_a_finding(cohort):
    sizes, last = ((3,), "103") if cohort == "1" else ((3, 3), "203")
    data = trial(sizes, doses={last: on(last, 5.0)})
    record = acknowledge(NOTHING, review_cohort(data, NOTHING, cohort).to_acknowledge)
    record = sign(data, record, cohort, Choice.STOP, at=at_site(last, 2), **WHY)
    assert [
        (each.title, each.participants) for each in review_cohort(data, record, cohort).to_acknowledge
    ] == [(f"Dosed against a decision (Cohort {cohort})", (last,))]


def test_to_acknowledge_a_missing_signature_is_not_to_excuse_a_dose_against_a_decision():
    data = trial((3, 3))
    record = sign(data, heeded(data, NOTHING, "2"), "1", Choice.STOP, **WHY)
    assert [each.severity.name for each in review_cohort(data, record, "2").to_acknowledge] == ["ALERT"]


def test_of_two_levels_with_one_target_dose_the_first_is_the_lower():
    levels = ladder_of(("DL1", 20), ("DL2", 20), ("DL3", 40))
    data = trial((3, 3), study={"dose_levels": [levels[0] | {"steps": [5]}, *levels[1:]]})
    record = sign(
        data, sign(data, NOTHING, "1", Choice.ESCALATE, "DL2"), "2", Choice.DEESCALATE, "DL1", **WHY
    )
    assert objections(data, record, record.decisions[0]) == ["Decision 2 has since lowered the dose."]
    stayed = sign(data, NOTHING, "1", Choice.STAY, "DL1", **WHY)
    assert [each.severity.name for each in review_cohort(data, stayed, "2").to_acknowledge] == ["ALERT"]


def test_the_pharmacy_is_warned_about_an_escalation_though_a_backfill_was_decided_since():
    data = trial((3, 3, 3), study={"cohorts": cohorts_at("DL1", "DL2", "DL1", backfill=3)})
    record = NOTHING
    for choice in (("1", Choice.ESCALATE, "DL2"), ("2", Choice.ESCALATE, "DL3"), ("3", Choice.STAY, "DL1")):
        record = sign(data, record, *choice)
    assert [is_current(data, record, decision) for decision in record.decisions] == [False, True, True]


def test_the_committee_is_told_when_a_bar_that_it_decided_under_has_gone():
    study = {"cohorts": cohorts_at("DL1", "DL2", "DL2"), **stopping("dose_level", "stop", 2)}
    barred = trial((3, 3, 3), ae=[event("201"), event("301")], study=study)
    record = sign(barred, NOTHING, "3", Choice.DEESCALATE, "DL1", **WHY)
    corrected = trial((3, 3, 3), ae=[event("201", **UNRELATED), event("301")], study=study)
    assert [change.reason for change in ladder(corrected, record).changes] == [
        "No longer so: a stopping rule bars DL2 (20 mg)."
    ]


@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        pytest.param(event("101", **UNRELATED), event("101"), "pause", id="now related"),
        pytest.param(event("101"), event("101", AESER="Y"), "pause", id="now serious"),
        pytest.param(event("101", 4), event("101", 3, **UNRELATED), "escalate DL2", id="now milder"),
    ],
)
def test_a_lifted_pause_returns_only_for_something_graver(then, now, expected):
    study = stopping(when={"source": "ae", "min_grade": 3})
    record = sign(
        trial(ae=[then], study=study), NOTHING, "1", Choice.ESCALATE, "DL2", lifts=("Severe|1",), **WHY
    )
    assert answer(trial(ae=[now], study=study), record) == expected
