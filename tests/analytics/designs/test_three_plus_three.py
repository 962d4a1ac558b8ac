from dataclasses import replace

import pytest

from analytics.designs.trial import Action
from tests.support.designs import design, history, reference_rows


def test_every_path_agrees_with_the_escalation_package():
    rows = [r for r in reference_rows("three-plus-three-decisions.csv") if r["status"] == "complete_cohorts"]
    assert len(rows) == 792
    for row in rows:
        rule = design("3+3", fill_to_six=row["allow_deescalate"] == "TRUE")
        advice = rule.advise(history(row["outcomes"], int(row["num_doses"])))
        goes_on = advice.action not in (Action.COMPLETE, Action.STOP)
        assert (str(advice.dose or ""), goes_on) == (row["recommended_dose"], row["continue"] == "TRUE"), row


@pytest.mark.parametrize(
    ("text", "action", "dose", "size"),
    [
        pytest.param("1NN", Action.STAY, 1, 1, id="a short cohort is filled"),
        pytest.param("1NNNN", Action.ESCALATE, 2, 3, id="none in four"),
        pytest.param("1NNNT", Action.STAY, 1, 2, id="one in four needs six"),
        pytest.param("1NNNT 1NNN", Action.ESCALATE, 2, 3, id="one in seven"),
        pytest.param("1NNT 1NNNT", Action.STAY, 1, 2, id="two in seven is under a third but not cleared"),
        pytest.param("1TT", Action.STOP, None, None, id="two DLTs need no third participant"),
        pytest.param("1NTT 2NNN", Action.STOP, None, None, id="never escalates past a toxic level"),
        pytest.param("1NNN 2NNN 3NNN 2TTN+", Action.DEESCALATE, 1, 3, id="backfill counts at its level"),
    ],
)
def test_irregular_cohorts(text, action, dose, size):
    advice = design("3+3").advise(history(text))
    assert (advice.action, advice.dose, advice.size) == (action, dose, size)


@pytest.mark.parametrize(
    ("text", "action", "dose", "size"),
    [
        pytest.param("1N 2N", Action.ESCALATE, 3, 1, id="single participants"),
        pytest.param("1N 2G", Action.STAY, 2, 2, id="a grade 2 toxicity ends the run-in"),
        pytest.param("1N 2G 2NN", Action.ESCALATE, 3, 3, id="then cohorts of three"),
        pytest.param("1N 2N 3NNT", Action.STAY, 3, 3, id="one in three"),
        pytest.param("1N 2N 3TTN", Action.DEESCALATE, 2, 2, id="a run-in level is filled on the way down"),
        pytest.param("1N 2N 3TTN 2NN 2NNN", Action.COMPLETE, 2, None, id="and is the MTD with six"),
    ],
)
def test_the_run_in_of_hpn424(text, action, dose, size):
    advice = design("3+3", titration=True, titration_grade_2=1).advise(history(text))
    assert (advice.action, advice.dose, advice.size) == (action, dose, size)


@pytest.mark.parametrize(
    ("text", "action", "dose"),
    [
        pytest.param("1N 2G 2NN 3NNN", Action.ESCALATE, 2, id="the run-in ended higher up"),
        pytest.param("1G 2N", Action.STAY, 1, id="a toxicity here has come to light"),
        pytest.param("1N 2T 2TN", Action.STAY, 1, id="the next level has been eliminated"),
    ],
)
def test_looking_back_at_the_first_level_of_the_run_in(text, action, dose):
    advice = design("3+3", titration=True, titration_grade_2=1).advise(replace(history(text), current=1))
    assert (advice.action, advice.dose, advice.size) == (action, dose, None)
