import pytest

from tests.support.designs import counts, design, history, reference

# The package goes on at or above a lower level that reads "eliminate".
ELIMINATED_BELOW = ["f004", "f016", "f024", "f047", "f056", "f068"]
# It stays at a level that reads "de-escalate" because a lower one does too; without that conflict it goes down.
HIGHER_AFTER_MORE_DLTS = ["f037", "f107"]


def test_decisions_agree_with_bfboin_or_are_lower_for_a_stated_reason():
    cases, departures = reference("backfill-boin-decisions.json")["cases"], []
    assert len(cases) == 150
    for case in cases:
        rule = design("backfill-boin", case["target"], early_stop_at=case["n_earlystop"])
        step = rule.step(rule.tally(counts(case["n"], case["dlt"], case["current"], case["num_doses"])))
        expected = 0 if case["stop_toxic"] else case["next_dose"]
        assert step.dose[0] <= expected, case["id"]
        if step.dose[0] < expected:
            departures.append(case["id"])
        else:
            assert step.ends[0] == (case["stop_toxic"] or case["stop_enough"]), case["id"]
    assert departures == sorted(ELIMINATED_BELOW + HIGHER_AFTER_MORE_DLTS)


def test_backfill_dlts_hold_back_an_escalation():
    trial = history("1NNN 2NNN 1TTT+ 1TNN+")
    assert design("boin").advise(trial).dose == 3
    advice = design("backfill-boin").advise(trial)
    assert advice.dose == 2
    assert "4 DLTs in 12 say stay" in " ".join(advice.reasons)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        pytest.param("1NNN 2NNN 3PPP", [1, 2], id="the levels below the current one"),
        pytest.param("1NNN 2NNN 3PPP 2NNNNNNNNNN+", [1], id="not one past its cap"),
        pytest.param("1NNN 2NNN 3PPP 2NNNNNNNNN+", [1, 2], id="but one at its cap"),
        pytest.param("2NNN 3PPP", [2], id="nor one that is untried"),
        pytest.param("1NNN 2NNT 3TTN", [1, 2], id="one that is too toxic only with the next"),
        pytest.param("1NNN 2NNN 3TPP 2TTT+", [1], id="nor one too toxic alone and with the next"),
        pytest.param("1NNN 2NNN 3NNN 2TTT+", [1, 2], id="but one that the next vouches for"),
    ],
)
def test_levels_open_for_backfill(text, expected):
    rule = design("backfill-boin")
    tally = rule.tally(history(text))
    assert list(tally.doses[rule.open_for_backfill(tally)[0]]) == expected
