from analytics.designs.pathways import pathways
from tests.support.designs import design, history


def outline(trial, branches):
    return {
        (branch.fewest, branch.most, trial.in_short(branch.advice)): outline(trial, branch.then)
        for branch in branches
    }


def test_the_next_cohort_with_results_that_lead_the_same_way_joined():
    trial = history("1NNN")
    assert outline(trial, pathways(design("3+3").advise, trial, 0, 1)) == {
        (0, 0, "Escalate to DL3"): {},
        (1, 1, "Stay at DL2"): {},
        (2, 3, "De-escalate to DL1"): {},
    }


def test_a_deescalation_is_kept_apart_from_an_elimination():
    trial = history("1NNN")
    branches = pathways(design("boin").advise, trial, 0, 1)
    assert [(branch.most, branch.advice.eliminated) for branch in branches[2:]] == [(2, ()), (3, (2, 3, 4))]


def test_pending_participants_and_unfilled_places_come_first():
    trial = history("1TP(50%)")
    assert outline(trial, pathways(design("3+3").advise, trial, 1, 1)) == {
        (0, 0, "Stay at DL1"): {(0, 0, "Escalate to DL2"): {}, (1, 3, "Stop"): {}},
        (1, 2, "Stop"): {},
    }


def test_nothing_follows_the_end_of_the_trial():
    assert pathways(design("3+3").advise, history("1TTT"), 0, 2) == ()
