"""The next dose's exposure, against a one-compartment drug whose exposure has a closed form."""

from math import exp, log

import pytest

from analytics.gate.record import CommitteeRecord
from analytics.gate.review import review_cohort
from analytics.pk.limits import lacking
from analytics.pk.power_model import AtDose, in_proportion, power_model
from analytics.pk.prediction import predict
from analytics.pk.record import NO_RULINGS, CohortSummary, PkRecord, Release
from analytics.pk.release import summaries_of
from tests.support.builders import make_data, make_study
from tests.support.pk import DOSED_AT, at, dose, samples

# A daily bolus with a half-life of a day: after n doses, exposure is (1 − 2⁻ⁿ) / (1 − ½) times the first's.
K = log(2) / 24
RICH = (0.01, 2, 6, 12, 23.99)
PEAK = exp(-K * RICH[0])
SIZES = (0.98, 1, 1 / 0.98)  # ng/mL per mg, with a geometric mean of 1


def trial(*cohorts, steps=(), doses=(10, 20, 40), above=1000, power=1):
    """Each cohort is its daily amounts, and the hours sampled after each dose number (or a list, one a person)."""
    levels = [{"id": f"DL{n}", "dose": d, "unit": "mg", "steps": steps} for n, d in enumerate(doses, 1)]
    limit = {"name": "Cap", "parameter": "CMAX", "above": above, "unit": "ng/mL"}
    study = make_study(dose_levels=levels, pk={"limits": [limit]})
    dm, ex, pc = [], [], []
    for number, (amounts, sampled) in enumerate(cohorts, 1):
        for index, size in enumerate(SIZES):
            who = f"P{number}{index}"
            dm.append({"USUBJID": who, "COHORT": str(number)})
            ex += [dose(who, each, route="INTRAVENOUS", hour=24 * day) for day, each in enumerate(amounts)]
            for n, hours in (sampled[index] if isinstance(sampled, list) else sampled).items():
                peak = size * sum(each**power / 2**ago for ago, each in enumerate(amounts[n - 1 :: -1]))
                pc += samples(who, {24 * (n - 1) + hour: peak * exp(-K * hour) for hour in hours})
    vs = [row | {"VSTESTCD": "PULSE", "VSSTRESN": 70, "VSDTC": at(1999)} for row in dm]
    return make_data(study, at(2000), dm=dm, ex=ex, pc=pc, vs=vs, ae="USUBJID | AETERM")


def predicted(data, code="CMAX", released=False):
    summaries: list[CohortSummary] = []
    for cohort in sorted(set(data.domains["dm"].COHORT)) * released:
        summaries += summaries_of(data, NO_RULINGS, cohort)
    record = PkRecord(releases=(Release("", 1, "DRUG", (), tuple(summaries), "", DOSED_AT),))
    return predict(data, record, data.study.level("DL3"), code, None, released=released).interval.value


def reasons(data, cohort="1"):
    return " ".join(review_cohort(data, CommitteeRecord(), cohort).recommendation.reasons)


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(("code", "per_mg"), [("CMAX", PEAK), ("AUCTAU", 0.5 / K)])
@pytest.mark.parametrize("so_far", [7, 2], ids=["both cohorts finished", "the higher has had two doses"])
def test_the_prediction_is_the_exposure_after_a_week_of_doses(so_far, code, per_mg, released):
    data = trial(([10] * 7, {1: RICH, 7: RICH}), ([20] * so_far, {1: RICH, so_far: RICH}))
    assert predicted(data, code, released) == pytest.approx(40 * per_mg * 127 / 64, rel=0.01)


@pytest.mark.parametrize("released", [False, True])
def test_a_later_peak_counts_without_a_whole_profile(released):
    data = trial(([10] * 7, {1: RICH, 7: RICH[:1]}))
    assert predicted(data, released=released) == pytest.approx(40 * PEAK * 127 / 64, rel=0.01)


def test_the_reasons_say_when_accumulation_has_not_been_measured():
    assert "Later doses may give more" in reasons(trial(([10] * 7, {1: RICH})))
    assert "Later doses" not in reasons(trial(([10] * 7, {1: RICH, 7: RICH})))
    assert "Later doses" not in reasons(trial(([10], {1: RICH})))


@pytest.mark.parametrize("released", [False, True])
def test_step_dosing_is_modelled_on_the_full_dose(released):
    # Exposure is the square of the dose, which the priming dose that all levels share cannot show.
    sampled = {1: RICH, 2: RICH}
    data = trial(([0.1, 10], sampled), ([0.1, 20], sampled), steps=[0.1], power=2)
    assert predicted(data, released=released) == pytest.approx(1600 * PEAK, rel=0.01)


def test_a_repeated_priming_dose_clears_no_limit():
    data = trial(([2, 2], {1: RICH, 2: RICH}), steps=[2])
    assert set(lacking(data, NO_RULINGS, None, "1").values()) == {"there are no samples after the full dose"}


def test_a_first_dose_does_not_clear_someone_whose_later_profile_is_missing():
    both = {1: RICH, 7: RICH}
    assert lacking(trial(([10] * 7, [both, both, {1: RICH}])), NO_RULINGS, None, "1") == {
        "P12": "the exposure after dose 7 is not known"
    }
    assert lacking(trial(([10] * 7, [both, {1: RICH}, {1: RICH}])), NO_RULINGS, None, "1") == {}


def test_a_bend_at_the_highest_dose_is_not_lost_in_the_line_through_all():
    # Per mg, exposure is 1 up to 8 mg and 2 at 16 mg. In proportion, 20 mg gives 40; the line gives 31.7.
    groups = [AtDose(dose, 6, log(value), 1e-4) for dose, value in {1: 1, 2: 2, 4: 4, 8: 8, 16: 32}.items()]
    assert power_model(groups).at(20) == pytest.approx(31.7, abs=0.1)
    assert in_proportion(groups, 20) == pytest.approx(40)


def test_an_exposure_that_has_levelled_off_is_not_trusted_to_stay_so():
    # By the square root of the dose, 40 mg gives 6.32. Twice what 20 mg gave is 8.94.
    text = reasons(trial(([10], {1: RICH}), ([20], {1: RICH}), power=0.5, above=8), "2")
    assert (
        "may exceed the limit of 8 ng/mL. In proportion to the highest dose so far, it would be 8.94." in text
    )
