from math import log

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analytics.pk.concentrations import concentrations
from analytics.pk.power_model import AtDose, power_model
from analytics.pk.summaries import by_time_point, mean_difference, outliers, summary
from analytics.pk.units import exposure_factor, litres
from analytics.statistics.estimates import NotCalculated
from analytics.study.pk import PkSummaries
from analytics.wording import significant
from tests.support.builders import make_study
from tests.support.pk import at, dose, pk_data, samples

VALUES = {10: [9, 12, 10.5], 20: [22, 19, 30, 25], 40: [61, 48, 55]}


def test_the_power_model_is_ordinary_regression_from_values_or_from_summaries():
    x, y = np.log([(dose, value) for dose, own in VALUES.items() for value in own]).T
    line = stats.linregress(x, y)
    variance = ((y - line.intercept - line.slope * x) ** 2).sum() / 8
    error = np.sqrt(variance * (1 + 1 / 10 + (log(80) - x.mean()) ** 2 / (10 * x.var())))
    expected = np.exp(stats.t.interval(0.9, 8, line.intercept + line.slope * log(80), error))
    single = [AtDose(dose, 1, log(value)) for dose, own in VALUES.items() for value in own]
    grouped = [
        AtDose(dose, len(own), np.log(own).mean(), np.log(own).var(ddof=1)) for dose, own in VALUES.items()
    ]
    for model in map(power_model, (single, grouped)):
        found = model.prediction(80, 0.9)
        assert (model.slope.value, model.slope.se) == pytest.approx((line.slope, line.stderr))
        assert (found.low, found.high) == pytest.approx(tuple(expected))


def test_one_dose_is_scaled_in_proportion():
    found = power_model([AtDose(10, 1, log(value)) for value in (5, 10, 20)]).prediction(30, 0.9)
    assert (found.value, found.high) == pytest.approx((30, 30 * 2 ** (2.919986 * (4 / 3) ** 0.5)))
    with pytest.raises(NotCalculated, match="fewer than 3"):
        power_model([AtDose(10, 2, 1, 0.1)])


def test_two_doses_compare_as_by_students_t():
    found = mean_difference({"low": np.array(VALUES[10]), "high": np.array(VALUES[20])}, "high", "low")
    assert (found.value, found.p) == pytest.approx((13.5, stats.ttest_ind(VALUES[20], VALUES[10]).pvalue))


def test_a_summary_needs_three_values_in_one_unit():
    values, units = pd.Series([5.0, 10, 20]), pd.Series(["ng/mL"] * 3)
    found = summary(values, units, 3)
    assert (found.geometric_mean, found.geometric_cv) == pytest.approx((10, 78.537), rel=1e-4)
    assert summary(values[:2], units, 3).why_not == "fewer than 3 values"
    assert "mixed units" in summary(values, pd.Series(["ng/mL", "ng/mL", "µg/mL"]), 3).why_not


@pytest.mark.parametrize(
    ("rules", "mean"),
    [
        ({}, 5),
        ({"blq": "half_lloq"}, 5.2),
        ({"blq": "left_out"}, 6.25),
        ({"blq": "left_out", "window_percent": 10}, 4),
        ({"blq": "left_out", "window_percent": 10, "least_share": 0.6666}, None),
        ({"least_values": 5}, None),
    ],
)
def test_the_mean_at_a_time_point_follows_the_plan(rules, mean):
    pc = [
        row
        for who, result in zip("ABCDE", (2, 4, 6, "<2", 13), strict=True)
        for row in samples(who, {4: result})
    ]
    pc[-1]["PCDTC"] = at(4.5)
    found = by_time_point(concentrations(pk_data(pc, list(map(dose, "ABCDE")))), PkSummaries(**rules))[4]
    assert (None if found.why_not else pytest.approx(found.plain.mean)) == mean


def test_the_outlier_test_repeats_and_needs_six_values():
    usual = [10, 11, 9, 10.5, 9.5]
    assert [index for index, *_ in outliers(pd.Series([*usual, 20, 5000]))] == [6, 5]
    assert outliers(pd.Series([*usual, 12])) == outliers(pd.Series([*usual[:4], 5000])) == []


def test_units_convert_only_where_they_measure_the_same():
    assert exposure_factor("h·ug/mL", "ng*h/mL") == pytest.approx(1000)
    assert exposure_factor("µmol/L", "nM") == pytest.approx(1000)
    assert litres("µg/kg", "pg/mL", 70) == pytest.approx(70_000)
    assert np.isnan(
        [exposure_factor("nM", "ng/mL"), exposure_factor("ng/mL", "h*ng/mL"), litres("mg/m2", "ng/mL", 70)]
    ).all()


def test_significant_digits_keep_their_zeros():
    assert [significant(value, 3) for value in (1.5, 12350, 0.09996, 2.675)] == [
        "1.50",
        "12400",
        "0.100",
        "2.68",
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameter": "AUC0_24", "unit": "h*ng/mL"}, "must be on CMAX"),
        ({"parameter": "AUCIFO"}, "like h\\*ng/mL"),
    ],
)
def test_a_limit_that_could_never_be_judged_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        make_study(
            pk={"limits": [{"name": "Cap", "parameter": "CMAX", "above": 1, "unit": "ng/mL"} | change]}
        )
