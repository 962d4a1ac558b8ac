import numpy as np
import pytest
from pydantic import ValidationError

from analytics.designs.blrm import with_fewer_dlts
from analytics.designs.entry import levels_from
from analytics.designs.tally import tally_of
from analytics.designs.trial import Action, CohortResult, Trial, numbered_levels
from tests.support.designs import counts, design, history, reference


def crm_trial(case):
    days = case["followup_days"] or [28] * len(case["tox"])
    cohorts = tuple(
        CohortResult(dose, 1, dlt) if dlt or followed >= 28 else CohortResult(dose, 0, 0, (followed / 28,))
        for dose, dlt, followed in zip(case["level"], case["tox"], days, strict=True)
    )
    return Trial(numbered_levels(len(case["skeleton"])), cohorts, case["level"][-1])


def test_crm_posteriors_agree_with_dfcrm():
    cases = reference("crm-posteriors.json")["cases"]
    assert len(cases) == 80
    for case in cases:
        given = {name: case[name] for name in ("target", "skeleton", "model", "prior_sd")}
        crm, tally = (
            design("tite-crm" if case["followup_days"] else "crm", **given),
            tally_of(crm_trial(case)),
        )
        mean, variance = crm.moments(tally)
        assert (mean[0], variance[0]) == pytest.approx((case["beta_mean"], case["beta_var"]), abs=1e-5), case[
            "id"
        ]
        assert [e.rate for e in crm.estimates(tally)] == pytest.approx(case["ptox"], abs=1e-5), case["id"]
        low, high = crm.curves(tally.top, mean + 1.644854 * np.sqrt(variance) * [1, -1]).rates.T
        assert [*low, *high] == pytest.approx(case["ptox_low"] + case["ptox_high"], abs=1e-5), case["id"]
        assert crm.nearest(tally)[0] == case["recommended"], case["id"]


@pytest.mark.parametrize("model", ["empiric", "logistic"])
def test_before_any_data_the_level_on_target_is_an_overdose_by_even_odds(model):
    crm = design("crm", skeleton=(0.1, 0.3, 0.5), model=model)
    assert crm.estimates(tally_of(history("", 3)))[1].overdose == pytest.approx(0.5, abs=1e-6)


def test_the_default_skeleton_is_that_of_lee_and_cheung():
    assert design("crm").skeleton(6) == pytest.approx([0.1225, 0.204, 0.3, 0.4018, 0.5013, 0.5928], abs=1e-4)


@pytest.mark.parametrize(
    ("text", "action", "dose"),
    [
        pytest.param("1NNN", Action.ESCALATE, 2, id="one level at a time, where dfcrm jumps to 5"),
        pytest.param("1TTT", Action.STOP, None, id="stops, where dfcrm stays"),
        pytest.param("1NNN 2NNT", Action.STAY, 2, id="no escalation from a level seen above target"),
    ],
)
def test_the_crm_obeys_the_gate(text, action, dose):
    advice = design("crm", skeleton=(0.05, 0.1, 0.2, 0.35, 0.5, 0.7)).advise(history(text, 6))
    assert (advice.action, advice.dose) == (action, dose)


def test_a_skeleton_must_rise_and_suit_the_levels():
    with pytest.raises(ValidationError, match="must rise"):
        design("crm", skeleton=(0.1, 0.3, 0.3))
    with pytest.raises(ValueError, match="2 rates for 3 dose levels"):
        design("crm", skeleton=(0.1, 0.3)).check_levels(numbered_levels(3))


def test_blrm_agrees_with_blrm_crmpack_and_trialr():
    cases = reference("blrm-ewoc-examples.json")["cases"]
    assert len(cases) == 9
    for case in cases:
        blrm = design(
            "blrm",
            0.25,
            target_interval=case.get("bounds"),
            reference_dose=case["ref_dose"],
            prior_means=case["prior_mean"],
            prior_sds=case["prior_sd"],
            prior_correlation=case["prior_corr"],
        )
        doses, seen = case["dose_grid"], case["data"]
        n, dlts = (
            [dict(zip(seen["dose"], seen[key], strict=True)).get(d, 0) for d in doses] for key in ("n", "dlt")
        )
        tally = tally_of(counts(n, dlts, levels=levels_from(None, 1, " ".join(map(str, doses)))))
        if "mean_tox" in case:
            assert [e.rate for e in blrm.estimates(tally)] == pytest.approx(case["mean_tox"], abs=0.01), case[
                "id"
            ]
        if "p_over" in case:
            chances, tolerance = blrm.chances(tally), 0.015 if case["origin"] == "computed" else 0.06
            assert chances.overdose[0] == pytest.approx(case["p_over"], abs=tolerance), case["id"]
            assert chances.on_target[0] == pytest.approx(case["p_target"], abs=tolerance), case["id"]
            assert doses[blrm.preferred(tally)[0] - 1] == case["recommended_dose"], case["id"]


def test_overdose_control_lifts_when_later_results_allow():
    blrm = design("blrm")
    assert blrm.advise(history("1NNN 2NNT", 5)).allowed == (1, 2)
    assert blrm.advise(history("1NNN 2NNT 2NNN 2NNN 2NNN 2NNN", 5)).dose == 3


def test_the_blrm_refits_each_lower_count_alone_with_none_above_and_with_none_below():
    trials, dlts = with_fewer_dlts(np.array([[1, 2, 1], [0, 0, 0]]))
    first_level = {(0, 2, 1), (0, 0, 0)}
    second_level = {(1, 1, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 0, 0), (0, 0, 1)}
    third_level = {(1, 2, 0), (0, 0, 0)}
    assert set(map(tuple, dlts[trials == 0])) == {(1, 2, 1)} | first_level | second_level | third_level
    assert dlts[trials == 1].tolist() == [[0, 0, 0]]


def test_dlts_at_low_doses_flatten_the_curve_but_do_not_raise_the_dose():
    blrm, evaluable = design("blrm"), (1, 9, 18, 0, 1, 0)
    only_at_the_top, also_below = (counts(evaluable, (low, low, 0, 0, 1, 0), 3) for low in (0, 1))
    assert blrm.advise(also_below).dose <= blrm.advise(only_at_the_top).dose < 4


def test_the_blrm_starts_where_the_protocol_does_whatever_its_prior():
    advice = design("blrm").advise(history("", 3, start=2))
    assert (advice.action, advice.dose) == (Action.STAY, 2)


@pytest.mark.parametrize("start", [1, 2])
def test_the_blrm_keeps_the_starting_dose_until_a_dlt(start):
    # After one participant without a DLT, the reference dose is an overdose with probability 26%.
    blrm = design("blrm", target_interval=(0.16, 0.33), reference_dose=2 ** (start - 1))
    advice = blrm.advise(history(f"{start}NPP", start=start))
    assert (advice.action, advice.allowed[-1]) == (Action.STAY, start)
    assert "starting dose" in advice.reasons[1]
    assert start not in blrm.advise(history(f"{start}NTP", start=start)).allowed


@pytest.mark.parametrize(("pending", "dose"), [("", 2), ("PP", 2), ("P(70%)P(70%)", 3)])
def test_the_tite_crm_escalates_on_follow_up_and_not_on_new_enrolment(pending, dose):
    # One DLT is within a target of 0.3 from 3.33 participants' worth of follow-up.
    assert design("tite-crm").advise(history(f"1NNNNNN 2NT{pending}", 5)).dose == dose
