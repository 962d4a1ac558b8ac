"""What must hold for any design in the registry, on any history."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.designs.registry import DESIGNS
from analytics.designs.trial import Action, CohortResult, Trial, numbered_levels
from tests.support.designs import TABLE_5, WITH_RATES, design, history

NEXT_DOSE = (Action.ESCALATE, Action.STAY, Action.DEESCALATE, Action.STOP)
OPTIONS = {"titration": True, "extra_safe": True, "early_stop_at": 9, "max_participants": 18}


@st.composite
def trials(draw):
    """The committee may have gone anywhere but past an untried level."""
    top, cohorts = draw(st.integers(1, 6)), []
    for _ in range(draw(st.integers(1, 7))):
        highest = max((cohort.dose for cohort in cohorts), default=0)
        dose = max(min(highest + 1, top) - draw(st.sampled_from([0, 0, 1, 1, 2])), 1)
        evaluable = draw(st.sampled_from([3, 3, 1, 2, 6]))
        dlts = min(draw(st.sampled_from([0, 0, 0, 1, 1, 2, 3])), evaluable)
        pending = draw(st.sampled_from([(), (), (), (0.5,), (0.1, 0.9)]))
        cohorts.append(
            CohortResult(dose, evaluable, dlts, pending, backfill=dose < highest and draw(st.booleans()))
        )
    current = [cohort.dose for cohort in cohorts if not cohort.backfill][-1]
    barred = draw(st.sampled_from([None, None, None, 1, 2, 4]))
    return Trial(numbered_levels(top), tuple(cohorts), current, barred if barred and barred <= top else None)


@pytest.mark.parametrize("method", DESIGNS)
@pytest.mark.parametrize("doses", [2, 4])
def test_without_a_dlt_the_mtd_is_the_highest_level_tried(method, doses):
    assert design(method).mtd(history("1NNNNNNNNN 2NNNNNNNNN", doses)) == 2


@pytest.mark.parametrize("method", WITH_RATES)
def test_without_an_acceptable_level_there_is_no_mtd(method):
    assert design(method).mtd(history("1TTT")) is None


@pytest.mark.parametrize("method", DESIGNS)
def test_no_higher_level_is_allowed_while_nobody_is_evaluable(method):
    assert design(method).advise(history("1PPP")).allowed == (1,)


@pytest.mark.parametrize("method", ["tite-boin", "tite-crm"])
def test_staying_waits_too_while_most_are_pending(method):
    assert design(method).advise(history("1NNNNNN 2NPP", doses=2)).action is Action.WAIT


@pytest.mark.parametrize("method", ["boin", "tite-boin", "backfill-boin", "keyboard"])
def test_a_printed_table_governs_once_nobody_is_pending(method):
    # Table 5 escalates with 1 DLT in 4, where the parameters alone would stay.
    assert design(method, table=TABLE_5).advise(history("1NNNT")).action is Action.ESCALATE


def with_one_more_dlt(trial):
    for index, cohort in enumerate(trial.cohorts):
        if cohort.dlts < cohort.evaluable:
            worse = replace(cohort, dlts=cohort.dlts + 1)
            yield replace(trial, cohorts=(*trial.cohorts[:index], worse, *trial.cohorts[index + 1 :]))


@pytest.mark.parametrize("method", DESIGNS)
@settings(max_examples=60)
@given(trial=trials(), options=st.sampled_from([(), ("titration",), tuple(OPTIONS)]))
def test_advice_is_allowed_explained_and_never_raised_by_a_dlt(method, trial, options):
    rule = design(method, **{name: OPTIONS[name] for name in options if name in DESIGNS[method].reads})
    advice = rule.advise(trial)

    assert advice.reasons and all(reason.endswith(".") for reason in advice.reasons)
    assert (advice.dose is None) == (advice.action is Action.STOP)
    assert advice.dose is None or advice.dose in advice.allowed
    assert not set(advice.allowed) & set(advice.eliminated)
    assert all(dose < (trial.barred_from or 99) for dose in advice.allowed)
    assert all(dose <= max(cohort.dose for cohort in trial.cohorts) + 1 for dose in advice.allowed)

    for worse in map(rule.advise, with_one_more_dlt(trial)):
        assert set(worse.allowed) <= set(advice.allowed)
        if advice.action in NEXT_DOSE and worse.action in NEXT_DOSE:
            assert (worse.dose or 0) <= (advice.dose or 0)

    later = replace(trial, cohorts=(*trial.cohorts, CohortResult(trial.current, 12, 0)))
    assert set(rule.advise(later).eliminated) >= set(advice.eliminated)
