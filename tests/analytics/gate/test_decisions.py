import pytest

from analytics.gate.decisions import changed_since, check_proposal, describe_proposal, options
from analytics.gate.ladder import ladder
from analytics.gate.record import Choice, Proposal
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    BOIN,
    NOTHING,
    acknowledge,
    answer,
    dlt,
    event,
    lab,
    open_items,
    sign,
    stopping,
    trial,
    under,
)


@pytest.fixture(scope="module")
def clean():
    return trial()


@pytest.fixture(scope="module")
def toxic():
    return trial((3, 3), ae=[dlt("201"), dlt("202"), dlt("203")], study={"design": BOIN})


def refusal(data, *choice, reason="Discussed", **filled_in):
    try:
        check_proposal(data, NOTHING, Proposal(*choice, reason=reason, **filled_in))
    except Refusal as refused:
        return str(refused)
    return "allowed"


@pytest.mark.parametrize(
    ("choice", "level", "dose", "expected"),
    [
        (Choice.ESCALATE, "DL2", None, "allowed"),
        (Choice.ESCALATE, "DL3", None, "would skip DL2"),
        (Choice.ESCALATE, "DL1", None, "cannot be made with DL1"),
        (Choice.ESCALATE, "DL9", None, "no dose level"),
        (Choice.ESCALATE, None, None, "without a dose level"),
        (Choice.ESCALATE, "DL2", 80, "Only an intermediate dose"),
        (Choice.STAY, "DL1", None, "allowed"),
        (Choice.INTERMEDIATE, None, 19.9, "allowed"),
        (Choice.INTERMEDIATE, None, 5, "allowed"),
        (Choice.INTERMEDIATE, None, 10, "dose of DL1"),
        *(
            (Choice.INTERMEDIATE, None, dose, "above 0 and below 20 mg")
            for dose in (20, 0, None, float("nan"))
        ),
        (Choice.COMPLETE, "DL1", None, "allowed"),
        (Choice.COMPLETE, "DL2", None, "Nobody has been given DL2"),
        (Choice.PAUSE, None, None, "allowed"),
        (Choice.STOP, None, None, "allowed"),
        (Choice.RELEASE, None, None, "no sentinels"),
    ],
)
def test_after_a_clean_first_cohort(clean, choice, level, dose, expected):
    assert expected in refusal(clean, "1", choice, level, dose)


def test_only_the_recommended_option_needs_no_reason(clean):
    assert [o.label for o in options(clean, NOTHING, "1").escalation if o.recommended] == [
        "Escalate to DL2 (20 mg)"
    ]
    assert refusal(clean, "1", Choice.ESCALATE, "DL2", reason="") == "allowed"
    assert "departs from the recommendation" in refusal(clean, "1", Choice.STAY, "DL1", reason=" ")


def test_an_empty_cohort_cannot_be_used_to_skip_a_level(clean):
    assert "Nobody in Cohort 3" in refusal(clean, "3", Choice.STAY, "DL3")


def test_the_largest_step(clean):
    data = under(clean, dosing={"largest_step": 1.5})
    assert "allows at most 15 mg" in refusal(data, "1", Choice.ESCALATE, "DL2")
    assert "allows at most 15 mg" in refusal(data, "1", Choice.INTERMEDIATE, dose=15.1)
    assert refusal(data, "1", Choice.INTERMEDIATE, dose=15) == "allowed"


def test_a_barred_or_eliminated_dose_is_refused_from_any_cohort(toxic):
    barred, stopped = (under(toxic, **stopping(scope, "stop")) for scope in ("cohort", "study"))
    for data, cause in ((toxic, "design has eliminated"), (barred, "stopping rule bars")):
        for choice in (
            ("1", Choice.ESCALATE, "DL2"),
            ("2", Choice.STAY, "DL2"),
            ("2", Choice.COMPLETE, "DL2"),
        ):
            assert cause in refusal(data, *choice)
        assert "below 20 mg" in refusal(data, "2", Choice.INTERMEDIATE, dose=21)
        assert (
            refusal(data, "2", Choice.INTERMEDIATE, dose=15)
            == refusal(data, "2", Choice.DEESCALATE, "DL1")
            == "allowed"
        )
    assert [option.choice for option in options(stopped, NOTHING, "2").escalation if not option.refusal] == [
        "pause",
        "stop",
    ]


def test_going_on_despite_wait_needs_an_answer_to_each_open_item():
    data = trial(pending=["103"], ae=[event("101", None)])
    one, both = (
        (("evaluable", "Seen on day 27"),),
        (("evaluable", "Seen on day 27"), ("grades", "It is mild")),
    )
    assert "Not answered: Grades of events." in refusal(data, "1", Choice.ESCALATE, "DL2", answers=one)
    assert "not open" in refusal(data, "1", Choice.ESCALATE, "DL2", answers=(*both, ("other", "Yes")))
    assert (
        refusal(data, "1", Choice.ESCALATE, "DL2", answers=both)
        == refusal(data, "1", Choice.PAUSE)
        == "allowed"
    )


def test_parallel_groups_are_offered_no_other_dose(clean):
    offered = options(under(clean, design={"method": "none"}), NOTHING, "1").escalation
    assert [option.choice for option in offered] == ["complete", "stay", "pause", "stop"]


def test_a_correction_supersedes_and_moves_the_ladder(clean):
    def states(record):
        return [rung.state.name for rung in ladder(clean, record).rungs], ladder(
            clean, record
        ).awaiting_decision

    escalated = sign(clean, NOTHING, "1", Choice.ESCALATE, "DL2")
    assert states(NOTHING) == (["OPEN", "PLANNED", "PLANNED"], ("1",))
    assert states(escalated) == (["CLEARED", "OPEN", "PLANNED"], ())
    with pytest.raises(Refusal, match="supersedes decision 1"):
        sign(clean, escalated, "1", Choice.ESCALATE, "DL2")
    assert states(sign(clean, escalated, "1", Choice.STOP, reason="Funding")) == (
        ["PASSED", "PLANNED", "PLANNED"],
        (),
    )


def test_a_pause_by_the_committee_holds_the_other_cohorts(toxic):
    record = sign(toxic, NOTHING, "2", Choice.PAUSE, reason="Review")
    assert (open_items(toxic, record), answer(toxic, record), ladder(toxic, record).paused) == (
        ["Decision 1"],
        "wait",
        True,
    )


@pytest.mark.parametrize(
    ("proposal", "text"),
    [
        (Proposal("1", Choice.RELEASE), "Release the rest of Cohort 1 at DL1 (10 mg)."),
        (
            Proposal("1", Choice.INTERMEDIATE, dose=12.345),
            "After Cohort 1: give an intermediate dose of 12.345 mg.",
        ),
        (
            Proposal("2", Choice.DEESCALATE, "DL1", lifts=("Severe|2",)),
            'After Cohort 2: de-escalate to DL1 (10 mg), and lift the pause for "Severe".',
        ),
    ],
)
def test_a_proposal_in_words(clean, proposal, text):
    assert describe_proposal(under(clean, **stopping()).study, proposal) == text


def test_what_changed_under_a_signed_decision():
    signed_on = trial(ae=[event("101", 2), event("102", 2)], cutoff="2026-02-05T23:59:59")
    record = sign(signed_on, NOTHING, "1", Choice.ESCALATE, "DL2")
    (decision,) = record.decisions
    routine = [
        event("101", 2, until=9),
        event("102", 2),
        event("103", 1),
        event("103", 2, 60, 61),
        event("201"),
    ]
    assert changed_since(trial((3, 3), ae=routine), record, decision) is None

    events = [dlt("101"), event("103", 3, 60, 61)]
    later = trial(ae=events, lb=[lab("103", "ALT", 300)], study=stopping("cohort", "stop", 2))
    (change,) = ladder(later, record).changes
    for sentence in (
        "101, Rash, 7 Jan 2026: was grade 2, related, is now grade 3, related.",
        "No longer so: 102, Rash, 7 Jan 2026: grade 2, related.",
        "New: 103, Alanine aminotransferase (ALT), 12 Jan 2026: grade 3.",
        "101, DLT window: was no DLT, is now DLT.",
        'The rule "Severe" is met in Cohort 1 by 101 and 103.',
    ):
        assert sentence in change.reason
    assert ladder(later, acknowledge(record, [change])).changes == ()


def test_an_elimination_that_a_decision_rested_on_outlasts_later_results():
    # At a target of 0.3, BOIN eliminates at 3 in 3, but in six only at 4.
    events, study = [dlt("201"), dlt("202"), dlt("203")], {"design": BOIN}
    early = trial((3, 6), pending=("204", "205", "206"), ae=events, study=study)
    record = sign(early, NOTHING, "2", Choice.DEESCALATE, "DL1", reason="Too toxic")
    later = trial((3, 6), ae=events, study=study)
    assert answer(later) == "escalate DL2"
    assert answer(later, record) == "stay DL1"
    with pytest.raises(Refusal, match="eliminated DL2"):
        check_proposal(later, record, Proposal("1", Choice.ESCALATE, "DL2", reason="Once more"))

    one_withdrawn = trial((3, 6), ae=events[:2], study=study)
    assert answer(one_withdrawn, record) == "escalate DL2"
    assert answer(under(later, design=BOIN | {"target": 0.33}), record) == "escalate DL2"
