from dataclasses import replace

import pytest

from analytics.refusal import Refusal
from tests.support.designs import counts, design, history


@pytest.mark.parametrize(
    ("text", "tolerated", "expected"),
    [
        ("1NNN", 0, "Escalate to DL2"),
        ("1NNT", 0, "Stay at DL1"),
        ("1NNT", 1, "Escalate to DL2"),
        ("1PPP", 0, "Stay at DL1"),
        ("1NNN 2NNT 1NNN", 0, "Stay at DL1"),
        ("1NNN 2NNT 1NNN", 1, "Escalate to DL2"),
        ("1NNN 2NNN 3PPP", 0, "Stay at DL3"),
        ("1NNN 2NNN 3NNT", 0, "Stay at DL3"),
        ("1NNN 2NNN 3NNT", 1, "End with DL3 as the MTD"),
    ],
)
def test_a_committee_goes_up_while_levels_are_tolerated(text, tolerated, expected):
    trial = history(text, doses=3)
    assert trial.in_short(design("committee", tolerated_dlts=tolerated).advise(trial)) == expected


def test_a_parallel_group_is_not_complete_while_nobody_is_evaluable():
    assert design("none").advise(history("1PPP")).action == "stay"


def test_a_look_back_names_the_dlts_at_the_next_level():
    advice = design("committee").advise(replace(history("1NNN 2NNT"), current=1))
    assert advice.reasons[-1] == "At the next level, 1 of 3 evaluable participants at DL2 had a DLT."


def test_only_a_design_with_tables_limits_the_participants():
    large = counts([900, 900], [0, 0], current=1)
    assert design("committee").advise(large).dose == 2
    with pytest.raises(Refusal, match="at most 1,000 participants"):
        design("boin").advise(large)
