import json

import numpy as np
import pandas as pd
import pytest

from analytics.effects.qt_models import (
    bootstrap_effects,
    bootstrap_intervals,
    geometric_mean,
    simple_model,
    white_paper_model,
)
from analytics.statistics.bootstrap import resample_counts
from analytics.statistics.estimates import NotCalculated
from tests.support.reference import reference_path

FOLDER = reference_path("concentration-qt")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
PARALLEL = [name for name in EXPECTED if not name.endswith("crossover")]


def case(name):
    drug, half = name.split("_")
    source = pd.read_csv(FOLDER / "analysis.csv").dropna(subset="conc_ng_ml")
    source = source[source.treatment.isin([drug, "placebo"])]
    active = source.treatment == drug
    if half != "crossover":
        source = source[active == (source.participant % 2 == (half == "odd"))]
    names = {"participant": "USUBJID", "conc_ng_ml": "CONC", "time_h": "TIME"}
    rows = source.rename(columns=names | {"baseline_qtcf_ms": "BASE", "delta_qtcf_ms": "CHG"})
    rows = rows.assign(ACTIVE=active)
    return rows, rows[rows.ACTIVE].groupby("USUBJID").CONC.max()


def arms(rows):
    return rows.groupby("USUBJID").ACTIVE.first()


@pytest.mark.parametrize("name", EXPECTED)
def test_the_simple_model_agrees_with_lme4(name):
    rows, peaks = case(name)
    model, expected = simple_model(rows), EXPECTED[name]["simple"]
    fit = model.inference.fit
    assert geometric_mean(peaks) == pytest.approx(EXPECTED[name]["geomean_cmax_ng_ml"])
    assert fit.beta == pytest.approx([term["estimate"] for term in expected["fixed"]], rel=1e-4)
    assert np.sqrt(fit.phi.diagonal()) == pytest.approx([term["se"] for term in expected["fixed"]], rel=1e-4)
    assert [
        fit.d[0, 0],
        fit.sigma2,
        fit.criterion,
        model.effect(geometric_mean(peaks)).value,
    ] == pytest.approx(
        [expected[key] for key in ("var_participant", "var_residual", "reml_criterion", "ddqtcf")], rel=1e-4
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_the_white_paper_model_agrees_with_lme4_and_pbkrtest(name):
    rows, peaks = case(name)
    model, expected = white_paper_model(rows), EXPECTED[name]["white_paper"]
    fit, effect = model.inference.fit, model.effect(geometric_mean(peaks))
    assert fit.beta == pytest.approx([term["estimate"] for term in expected["fixed"]], rel=1e-4)
    assert [*fit.d[np.tril_indices(2)], fit.sigma2] == pytest.approx(
        [expected[key] for key in ("var_intercept", "cov_intercept_slope", "var_slope", "var_residual")],
        rel=1e-4,
    )
    assert fit.singular == expected["singular"]
    interval = effect.interval(0.9)
    found = {"se": effect.se, "df": effect.df, "lower90": interval.low, "upper90": interval.high}
    assert found == pytest.approx(expected["ddqtcf_kenward_roger"], rel=1e-4)


@pytest.mark.parametrize("name", PARALLEL)
def test_every_resample_of_the_supplied_draws_agrees_with_lme4(name):
    rows, peaks = case(name)
    draws, active = pd.read_csv(FOLDER / "bootstrap_draws.csv"), arms(rows)
    counts = pd.DataFrame(
        {
            who: draws.filter(regex=rf"^{letter}\d").eq(position).sum(axis=1)
            for letter, arm in (("a", active), ("p", ~active))
            for position, who in enumerate(active.index[arm], 1)
        }
    )
    each = pd.read_csv(FOLDER / "bootstrap_estimates.csv").query("case == @name").ddqtcf
    assert bootstrap_effects(rows, {"": peaks}, counts)[""] == pytest.approx(each.to_numpy(), abs=1e-3)
    interval = bootstrap_intervals(rows, {"": peaks}, counts)[""]
    expected = EXPECTED[name]["simple"]["bootstrap"]["bias_corrected90"]
    assert [interval.low, interval.high] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", PARALLEL)
def test_seeded_draws_repeat_and_stay_within_monte_carlo_error(name):
    rows, peaks = case(name)
    active = arms(rows)
    counts = resample_counts(active.to_numpy(), 1000, 1)
    assert (counts == resample_counts(active.to_numpy(), 1000, 1)).all()
    assert set(counts[:, active].sum(axis=1)) == set(counts[:, ~active].sum(axis=1)) == {11}
    interval = bootstrap_intervals(rows, {"": peaks}, pd.DataFrame(counts, columns=active.index))[""]
    expected = EXPECTED[name]["simple"]["bootstrap"]["bias_corrected90"]
    assert [interval.low, interval.high] == pytest.approx(expected, abs=2.5 if "dofetilide" in name else 1.5)


@pytest.mark.parametrize("model", [simple_model, white_paper_model])
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        pytest.param(lambda rows: rows.assign(CONC=0.0), "terms apart", id="nothing quantifiable"),
        pytest.param(lambda rows: rows[rows.ACTIVE], "terms apart", id="no placebo"),
        pytest.param(lambda rows: rows.assign(CHG=4.0), "do not vary", id="one value throughout"),
        pytest.param(lambda rows: rows.head(3), "too few", id="three rows"),
        pytest.param(lambda rows: rows[rows.TIME == 2], "too few participants", id="one row each"),
        pytest.param(lambda rows: rows.assign(CHG=rows.USUBJID % 7.0), "converge", id="no residual"),
    ],
)
def test_degenerate_data_are_not_calculated(model, spoil, reason):
    with pytest.raises(NotCalculated, match=reason):
        model(spoil(case("verapamil_odd")[0]))
