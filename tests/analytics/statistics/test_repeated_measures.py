import json

import numpy as np
import pandas as pd
import pytest

from analytics.statistics.estimates import NotCalculated
from analytics.statistics.kenward_roger import kenward_roger
from analytics.statistics.reml import fit_reml
from analytics.statistics.repeated_measures import repeated_measures
from tests.support.reference import reference_path

FOLDER = reference_path("mmrm")
SAS = json.loads((FOLDER / "sas_expected.json").read_text())
ROWS = pd.read_csv(FOLDER / "fev_data.csv").rename(
    columns={"ARMCD": "GROUP", "AVISIT": "TIME", "FEV1": "AVAL"}
)
ROWS = ROWS.dropna(subset="AVAL")
GROUPS, TIMES = ["PBO", "TRT"], ["VIS1", "VIS2", "VIS3", "VIS4"]


def unstructured(x, expected):
    z = pd.get_dummies(ROWS.TIME).to_numpy(float)
    fit = fit_reml(ROWS.AVAL.to_numpy(), x.to_numpy(float), z, ROWS.USUBJID.to_numpy(), residual=False)
    assert fit.criterion == pytest.approx(expected["minus2_reml"], abs=1e-4)
    assert fit.d[np.tril_indices(4)] == pytest.approx(list(expected["covariance"].values()), abs=0.03)
    return kenward_roger(fit, observed=True)


def test_kenward_roger_agrees_with_sas():
    expected = SAS["arm_only_kenward_roger"]
    inference = unstructured(pd.get_dummies(ROWS.GROUP), expected)
    for contrast, sas, slack in (
        ([-1, 1], expected["trt_minus_pbo"], 0.1),
        ([1, 0], expected["lsmeans"]["PBO"], 0.6),
        ([0, 1], expected["lsmeans"]["TRT"], 0.6),
    ):
        found = inference.estimate(np.array(contrast))
        assert found.value == pytest.approx(sas["estimate"], abs=0.001)
        assert found.se == pytest.approx(sas["se"], abs=0.0005)
        assert found.df == pytest.approx(sas["df"], abs=slack)


def test_means_and_differences_by_visit_agree_with_sas():
    # Effect coding makes each cell's coefficient its least-squares mean.
    others = [
        pd.get_dummies(ROWS[name], drop_first=True) - 1 / ROWS[name].nunique() for name in ("RACE", "SEX")
    ]
    x = pd.concat([pd.get_dummies(ROWS.GROUP + ROWS.TIME), *others], axis=1)
    inference = unstructured(x, SAS["by_visit_satterthwaite"])
    expected = pd.read_csv(FOLDER / "sas_by_visit_satterthwaite.csv", keep_default_na=False)
    assert len(expected) == 36
    for sas in expected.itertuples():
        contrast = 1.0 * (x.columns == sas.arm + sas.visit) - (x.columns == sas.minus_arm + sas.minus_visit)
        found = inference.estimate(contrast)
        assert found.value == pytest.approx(sas.estimate, abs=0.001)
        assert np.sqrt(contrast @ inference.fit.phi @ contrast) == pytest.approx(sas.se, abs=0.0005)
        assert found.df == pytest.approx(sas.df, abs=0.6)


@pytest.mark.parametrize(("name", "last"), [("all", 200), ("first_40", 40)])
def test_group_by_time_agrees_with_an_independent_calculation(name, last):
    expected = json.loads((FOLDER / "numpy_arm_by_visit_kr.json").read_text())[name]
    model = repeated_measures(ROWS[ROWS.USUBJID.str[2:].astype(int) <= last], GROUPS, TIMES)
    pairs = [(model.mean(*cell.split()), row) for cell, row in expected["lsmeans"].items()]
    for time, row in expected["trt_minus_pbo"].items():
        pairs.append((model.difference("TRT", "PBO", None if time == "average" else time), row))
    for found, row in pairs:
        assert [found.value, found.se, found.df, found.interval(0.95).high] == pytest.approx(
            [row["estimate"], row["se_kr"], row["df"], row["upper95"]], rel=1e-4
        )
    for term, row in expected["type3"].items():
        found = model.type_3(group="ARMCD" in term, time="AVISIT" in term)
        assert [found.numerator_df, found.denominator_df, found.f, found.p] == pytest.approx(
            list(row.values()), rel=1e-4
        )


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda rows: pd.concat([rows, rows.head(1)]), "PT1 has more than one value at VIS2"),
        (
            lambda rows: rows[(rows.GROUP == "PBO") | (rows.TIME != "VIS3")],
            "TRT has fewer than 2 values at VIS3",
        ),
        (lambda rows: rows.assign(AVAL=rows.AVAL.mask(rows.TIME == "VIS4", 0)), "at VIS4 do not vary"),
        (lambda rows: rows.assign(AVAL=rows.FEV1_BL), "did not converge"),
    ],
)
def test_degenerate_data_are_not_calculated(spoil, reason):
    with pytest.raises(NotCalculated, match=reason):
        repeated_measures(spoil(ROWS), GROUPS, TIMES)
