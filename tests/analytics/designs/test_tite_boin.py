import re

import pytest

from analytics.designs.trial import Action
from tests.support.designs import counts, design, history, reference, reference_rows


def trial_of(case):
    evaluable = [n - pending for n, pending in zip(case["n"], case["pending"], strict=True)]
    days = zip(case["pending"], case["pending_followup_days"], strict=True)
    shares = [[total / 28 / pending for _ in range(pending)] for pending, total in days]
    return counts(evaluable, case["dlt"], case["current"], pending=shares)


def test_decisions_agree_with_titegboin_but_never_hold_back_a_certain_deescalation():
    cases, departures = reference("tite-boin-decisions.json")["cases"], []
    assert len(cases) == 210
    for case in cases:
        rule = design("tite-boin", case["target"], early_stop_at=case["n_earlystop"])
        tally = rule.tally(trial_of(case))
        step = rule.step(tally)
        assert [int(dose > step.ceiling[0]) for dose in tally.doses] == case["eliminated"], case["id"]
        if case["wait"] and not step.waits[0]:
            assert step.dose[0] < case["current"]
            departures.append(case["id"])
            continue
        assert step.waits[0] == case["wait"], case["id"]
        if not case["wait"]:
            assert step.dose[0] == case["next_dose"], case["id"]
            assert step.ends[0] == (case["stop_enough"] or case["stop_toxic"]), case["id"]
    assert departures == ["t101", "t117", "t180", "t187"]


def holds(condition, followed):
    """Whether a cell of the printed table applies. Its conditions on MF are never evaluated there."""
    bound = re.search(r"STFT([<>])=?([\d.]+)", condition)
    if bound:
        return (followed > float(bound[2])) == (bound[1] == ">")
    return condition != "No"


def test_imputation_agrees_with_the_printed_thresholds():
    rows = reference_rows("tite-boin-stft-table.csv")
    assert len(rows) == 552
    for row in rows:
        n, dlts, pending = (int(row[name]) for name in ("n_patients", "n_tox", "n_pending"))
        rule = design("tite-boin", float(row["target"]), tite_method="imputation", max_pending=0.49)
        bounds = [float(bound) for bound in re.findall(r"STFT[<>]=?([\d.]+)", row["stay"])]
        near = [bound + side for bound in bounds for side in (-0.011, 0.011)]
        for followed in {min(max(total, 0.001), pending) for total in near or (0, pending)}:
            shares = [followed / pending for _ in range(pending)]
            trial = counts([3, n - pending, 0], [0, dlts, 0], 2, pending=[(), shares, ()])
            step = rule.step(rule.tally(trial))
            assert step.waits[0] == (row["suspend"] == "Yes"), row
            if not step.waits[0]:
                assert holds(row[("de_escalate", "stay", "escalate")[step.dose[0] - 1]], followed), row
                assert (step.ceiling[0] == 1) == ("Eliminate" in row["de_escalate"]), row


@pytest.mark.parametrize(
    ("text", "action", "dose"),
    [
        pytest.param("1NNN 2NNP(25%)", Action.ESCALATE, 3, id="goes on with one pending"),
        pytest.param("1NNN 2NP(90%)P(90%)", Action.WAIT, 2, id="waits with two of three pending"),
        pytest.param("1NNN 2TTPPP", Action.DEESCALATE, 1, id="but not if two DLTs settle it"),
        pytest.param("1TTP", Action.WAIT, 1, id="waits where it cannot go down"),
        pytest.param("1TTTP", Action.STOP, None, id="never holds a stop"),
    ],
)
def test_advice_with_participants_in_the_window(text, action, dose):
    advice = design("tite-boin").advise(history(text))
    assert (advice.action, advice.dose) == (action, dose)


def test_imputation_says_why_it_stays_above_the_boundary():
    # With a risk of 1.15 / 4, the rate is (1 + 2 × 0.4035) / 5 = 36.1%, but 1 in 5 is below the target.
    advice = design("tite-boin", tite_method="imputation").advise(history("1NNN 2NNTPP"))
    assert advice.action is Action.STAY and "1 in 5" in advice.reasons[-1]
