from dataclasses import replace
from math import comb

import numpy as np
import pytest

from analytics.designs.simulation.by_arrival import TimedTrials
from analytics.designs.simulation.run import calculate, simulate
from analytics.designs.simulation.scenario import Scenario
from analytics.designs.trial import Action, CohortResult, Trial, numbered_levels
from analytics.refusal import Refusal
from tests.support.designs import TCR001, WITH_RATES, design, reference

LEVELS = numbered_levels(4)
SCENARIO = Scenario(rates=(0.1, 0.25, 0.45, 0.6), grade_2_rates=(0.3, 0.4, 0.5, 0.5))


def test_exact_boin_agrees_with_the_boin_packages_simulations():
    cases = reference("boin-operating-characteristics.json")["cases"]
    assert len(cases) == 28
    for case in cases:
        given, expected = case["args"], case["result"]
        boin = design(
            "boin",
            given["target"],
            cohort_size=given["cohortsize"],
            max_participants=given["ncohort"] * given["cohortsize"],
            early_stop_at=given["n.earlystop"],
            titration=given["titration"],
            p_saf=given["p.saf"],
            p_tox=given["p.tox"],
            extra_safe=given["extrasafe"],
            bound_mtd=given["boundMTD"],
        )
        # The package titrates from the lowest level, whatever start it is given.
        levels = numbered_levels(len(given["p.true"]), 1 if given["titration"] else given["startdose"])
        found = calculate(boin, levels, Scenario(rates=given["p.true"]))
        selected = [100 * share for share in (*found.selected, found.no_mtd)]
        assert selected == pytest.approx([*expected["selection_pct"], expected["no_mtd_pct"]], abs=0.7), case[
            "id"
        ]
        assert found.participants == pytest.approx(expected["patients"], abs=0.1), case["id"]
        assert found.dlts == pytest.approx(expected["dlts"], abs=0.1), case["id"]


def test_exact_three_plus_three_agrees_with_the_escalation_package():
    cases = reference("three-plus-three-exact-oc.json")["cases"]
    assert len(cases) == 16
    for case in cases:
        rule, rates = design("3+3", fill_to_six=case["allow_deescalate"]), case["p_true"]
        found = calculate(rule, numbered_levels(len(rates)), Scenario(rates=rates))
        expected = [case["prob_no_mtd"], *case["prob_select"], *case["patients"], *case["dlts"]]
        assert [found.no_mtd, *found.selected, *found.participants, *found.dlts] == pytest.approx(
            expected, abs=1e-9
        )


def test_backfill_agrees_with_bfboins_simulations():
    """Both sides are simulations of 2,000 trials, so a share of trials differs by 1.6 points as a rule."""
    for case in reference("backfill-boin-oc.json")["cases"]:
        given, expected = case["args"], case["result"]
        rule = design(
            "backfill-boin", given["target"], max_participants=30, early_stop_at=given["n.earlystop"]
        )
        scenario = Scenario(rates=given["p.true"], response_rates=given["p.response.true"])
        found = simulate(rule, numbered_levels(5), scenario, 2000, seed=1)
        assert [100 * share for share in found.selected] == pytest.approx(expected["selpercent"], abs=4.5)
        assert found.participants == pytest.approx(expected["npatients"], abs=0.7)
        assert found.duration == pytest.approx(expected["duration"], abs=0.5)


def selection_by_live_advice(rule, trial, scenario):
    """The chance of each MTD, from 0 for none, by following the live advice down every path."""
    advice, total = rule.advise(trial), np.zeros(len(trial.levels) + 1)
    if advice.action in (Action.STOP, Action.COMPLETE):
        total[advice.dose or 0] = 1
        return total
    size, rate = advice.size, scenario.rates[advice.dose - 1]
    grade_2 = scenario.grade_2_rates[advice.dose - 1]
    for dlts in range(size + 1):
        chance = comb(size, dlts) * rate**dlts * (1 - rate) ** (size - dlts)
        for toxicities, share in enumerate([1 - grade_2, grade_2] if (size, dlts) == (1, 0) else [1]):
            cohort = CohortResult(advice.dose, size, dlts, grade_2=toxicities)
            after = replace(trial, cohorts=(*trial.cohorts, cohort), current=advice.dose)
            total += chance * share * selection_by_live_advice(rule, after, scenario)
    return total


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("boin", TCR001),
        ("3+3", {"titration": True, "max_participants": 12}),
        ("keyboard", {"max_participants": 12, "extra_safe": True}),
        ("crm", {"max_participants": 9}),
        ("blrm", {"max_participants": 9}),
    ],
)
def test_trials_by_state_are_those_of_the_live_advice(method, parameters):
    rule, levels = design(method, **parameters), numbered_levels(4, start=2)
    expected = selection_by_live_advice(rule, Trial(levels, (), 2), SCENARIO)
    sampled = simulate(rule, levels, SCENARIO, 200_000, seed=1)
    assert [sampled.no_mtd, *sampled.selected] == pytest.approx(expected, abs=0.005)
    if rule.exact:
        exact = calculate(rule, levels, SCENARIO)
        assert [exact.no_mtd, *exact.selected] == pytest.approx(expected, abs=1e-12)


def as_known(people, now, current):
    """The trial that a committee would have seen at that moment."""
    cohorts, members = [], []
    for person in people:
        members.append(person)
        if person["last_of_cohort"]:
            known = [member for member in members if member["known"] <= now]
            cohorts.append(
                CohortResult(
                    int(person["dose"]),
                    len(known),
                    sum(int(member["dlt"]) for member in known),
                    tuple(now - member["entry"] for member in members if member["known"] > now),
                    sum(int(member["grade_2"]) for member in known),
                    bool(person["backfill"]),
                )
            )
            members = []
    return Trial(LEVELS, tuple(cohorts), current)


@pytest.mark.parametrize("titration", [False, True])
@pytest.mark.parametrize("method", WITH_RATES)
def test_simulated_trials_replay_through_the_live_advice(method, titration):
    rule = design(method, max_participants=17, titration=titration)
    trials = TimedTrials(rule, Trial(LEVELS, (), 1), SCENARIO, 15, np.random.default_rng(3))
    endings = trials.run()
    for row, mtd in zip(trials.people, endings.mtd, strict=True):
        people, current = row[row["dose"] > 0], 1
        for index, person in enumerate(people):
            if person["backfill"] or (index and not people[index - 1]["last_of_cohort"]):
                continue
            advice = rule.advise(as_known(people[:index], person["entry"], current))
            size = list(people["last_of_cohort"][index:]).index(True) + 1
            assert (advice.dose, advice.size) == (person["dose"], size)
            current = advice.dose
        final = rule.advise(as_known(people, np.inf, current))
        assert (final.action, final.dose) == ((Action.COMPLETE, mtd) if mtd else (Action.STOP, None))


@pytest.mark.parametrize("method", WITH_RATES)
def test_a_seed_fixes_the_result(method):
    first, again, other = (
        simulate(design(method, max_participants=12), LEVELS, SCENARIO, 100, seed) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert sum(first.selected) + first.no_mtd == pytest.approx(1)


@pytest.mark.parametrize("method", WITH_RATES)
def test_certain_toxicity_stops_every_trial_and_none_reaches_the_top(method):
    rule = design(method, max_participants=30)
    assert simulate(rule, LEVELS, Scenario(rates=(1, 1, 1, 1)), 20, 1).no_mtd == 1
    assert simulate(rule, LEVELS, Scenario(rates=(0, 0, 0, 0)), 20, 1).selected == (0, 0, 0, 1)


def test_deciding_with_participants_in_the_window_shortens_a_trial():
    hurried, waiting = (
        simulate(
            design("tite-boin", max_participants=18, max_pending=share), LEVELS, SCENARIO, 300, 1
        ).duration
        for share in (0.5, 0)
    )
    assert hurried < waiting - 1


def test_a_simulation_in_parts_loses_no_trial(monkeypatch):
    monkeypatch.setattr("analytics.designs.simulation.by_state._STATES_AT_ONCE", 50)
    rule = design("boin", max_participants=18)
    found = simulate(rule, LEVELS, SCENARIO, 100_000, 1)
    assert sum(found.selected) + found.no_mtd == pytest.approx(1)
    assert found.selected == pytest.approx(calculate(rule, LEVELS, SCENARIO).selected, abs=0.006)


def test_an_exact_calculation_gives_up_past_its_states(monkeypatch):
    monkeypatch.setattr("analytics.designs.simulation.by_state.MOST_EXACT_STATES", 100)
    with pytest.raises(Refusal, match=r"limit .* 100 distinct trial states"):
        calculate(design("boin", max_participants=30), LEVELS, SCENARIO)
