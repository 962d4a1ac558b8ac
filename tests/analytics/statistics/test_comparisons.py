import json

import pandas as pd
import pytest

from analytics.statistics.estimates import NotCalculated
from analytics.statistics.rank_sum import rank_sum
from analytics.statistics.ratios import geometric_ratio
from tests.support.reference import reference_path

FOLDER = reference_path("bioavailability")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
PUBLISHED = list(pd.read_csv(FOLDER / "parallel_reference_expected.csv").itertuples())


def formulations(column):
    return dict(list(pd.read_csv(FOLDER / "three_formulations.csv").groupby("formulation")[column]))


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: f"{case.dataset} {case.variance}")
def test_the_published_parallel_sets(case):
    rows = pd.read_csv(FOLDER / "parallel_reference_data.csv").query("dataset == @case.dataset")
    ratio = geometric_ratio(dict(list(rows.groupby("treatment").value)), "T", "R", case.variance == "pooled")
    found = [100 * limit for limit in vars(ratio.interval(0.9)).values()]
    assert [round(limit, 2) for limit in found] == [
        case.published_gmr_pct,
        case.published_lower90,
        case.published_upper90,
    ]
    assert [*found, ratio.log.df] == pytest.approx(
        [case.r_gmr_pct, case.r_lower90, case.r_upper90, case.r_df]
    )


@pytest.mark.parametrize("parameter", ["cmax", "aucinf"])
def test_the_variance_is_pooled_over_all_three_formulations(parameter):
    expected = EXPECTED["three_formulations"][parameter]
    for row in expected["versus_reference"]:
        ratio = geometric_ratio(formulations(parameter), row["test"], "Reference")
        assert [*vars(ratio.interval(0.9)).values(), ratio.log.p, ratio.test] == pytest.approx(
            [
                row["ratio"],
                row["lower90"],
                row["upper90"],
                row["p"],
                expected["geometric_ls_means"][row["test"]],
            ]
        )


@pytest.mark.parametrize("column", ["tmax_day", "tmax_actual_day"])
@pytest.mark.parametrize("test", ["Test1", "Test2"])
def test_tmax_agrees_with_r(column, test):
    groups, expected = formulations(column), EXPECTED["tmax"][column][test]
    found = rank_sum(groups[test], groups["Reference"], 0.9)
    keys = ("difference_of_medians", "hodges_lehmann", "p_normal_corrected", "p_exact")
    assert [found.difference_of_medians, found.shift.value, found.p, found.exact_p] == pytest.approx(
        [expected[key] for key in keys]
    )
    assert [found.shift.low, found.shift.high] == pytest.approx(expected["ci_moses"])


def test_the_rank_sum_example_agrees_with_sas():
    groups = dict(list(pd.read_csv(FOLDER / "ranksum_sas_example.csv").groupby("group").value))
    found, sas = rank_sum(groups["s"], groups["ns"], 0.95), EXPECTED["ranksum_sas_example"]["sas_printed"]
    assert [*vars(found.shift).values(), found.p, found.exact_p] == pytest.approx(
        [sas["hodges_lehmann"], *sas["ci_moses"], sas["p_normal_corrected"], sas["p_exact"]], abs=5e-5
    )


@pytest.mark.parametrize(
    ("test", "reference", "reason"),
    [([1, 0], [1, 2], "no logarithm"), ([1], [1, 2], "T has fewer than 2"), ([3, 3], [2, 2], "do not vary")],
)
def test_a_ratio_that_cannot_be_calculated(test, reference, reason):
    with pytest.raises(NotCalculated, match=reason):
        geometric_ratio({"T": test, "R": reference}, "T", "R")


@pytest.mark.parametrize(
    ("test", "reference", "reason"),
    [
        ([], [1, 2], "no values"),
        ([1, 2], [3, 4], "too few"),
        ([2] * 9, [2] * 9, "the same"),
        ([None], [1], "missing"),
    ],
)
def test_a_shift_that_cannot_be_calculated(test, reference, reason):
    with pytest.raises(NotCalculated, match=reason):
        rank_sum(test, reference, 0.9)
