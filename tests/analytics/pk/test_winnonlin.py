"""Every cell of the six Phoenix WinNonlin outputs."""

import io

import pandas as pd
import pytest

from analytics.pk.parameters import parameters
from cli.main import main
from tests.support.pk import dose, pk_data, samples
from tests.support.reference import reference_path

TOLERANCE = 1e-7
CODES = {
    **{"Rsq": "R2", "Rsq_adjusted": "R2ADJ", "Corr_XY": "CORRXY", "No_points_lambda_z": "LAMZNPT"},
    **{"Lambda_z": "LAMZ", "Lambda_z_lower": "LAMZLL", "Lambda_z_upper": "LAMZUL", "HL_Lambda_z": "LAMZHL"},
    **{"Tlast": "TLST", "Clast": "CLST", "AUClast": "AUCLST", "AUMClast": "AUMCLST", "MRTlast": "MRT{}LST"},
    **{"AUCINF": "AUCIF", "AUC_%Extrap": "AUCPE", "AUC_%Back_Ext": "AUCPBE", "AUMCINF": "AUMCIF"},
    **{"AUMC_%Extrap": "AUMCPE", "MRTINF": "MRT{}IF", "AUCINF_D_obs": "AUCIFOD", "AUCINF_D_pred": "AUCIFPD"},
}
DOSES = {
    "extravascular": {"amount": 320},
    "bolus": {"amount": 25, "route": "INTRAVENOUS BOLUS"},
    "infusion": {"amount": 25, "route": "INTRAVENOUS", "duration": 0.25},
}


def code_of(column, route):
    stem, _, ending = column.rpartition("_")
    if ending in ("obs", "pred") and column not in CODES:
        return code_of(stem, route) + ending[0].upper()
    return CODES.get(column, column.replace("_", "").upper()).format(
        "EV" if route == "extravascular" else "IV"
    )


def records(drug, route):
    people = pd.read_csv(reference_path("nca", f"{drug}.csv")).groupby("subject")
    pc = [
        row
        for who, own in people
        for row in samples(str(who), zip(own.time_h, own.conc_mg_l, strict=True), "mg/L")
    ]
    return pc, [dose(str(who), **DOSES[route]) for who, _ in people]


def assert_agrees(table, name, route):
    found = table.astype({"USUBJID": int}).pivot(index="USUBJID", columns="PARAMCD", values="AVAL")
    expected = pd.read_csv(reference_path("nca", f"winnonlin_{name}.csv"), index_col="Subject")
    for column in expected:
        ours = found.loc[expected.index, code_of(column, route)]
        assert ours.tolist() == pytest.approx(expected[column].tolist(), rel=TOLERANCE), column


@pytest.mark.parametrize(("name", "rule"), [("linear", "linear"), ("logdown", "linear_up_log_down")])
@pytest.mark.parametrize(
    ("drug", "route"), [("theoph", "extravascular"), ("indometh", "bolus"), ("indometh", "infusion")]
)
def test_every_parameter_agrees(drug, route, name, rule):
    table = parameters(pk_data(*records(drug, route), {"trapezoids": rule}))
    assert_agrees(table, f"{drug}_{route}_{name}", route)


@pytest.mark.parametrize(("drug", "route"), [("theoph", "extravascular"), ("indometh", "bolus")])
def test_the_other_plans_trapezoids_and_slope(drug, route):
    table = parameters(
        pk_data(*records(drug, route), {"trapezoids": "log_after_tmax", "slope": "all_after_tmax"})
    )
    found = table.astype({"USUBJID": int}).pivot(index="USUBJID", columns="PARAMCD", values="AVAL")
    variants = pd.read_csv(reference_path("nca", "numpy_rule_variants.csv"), index_col="subject")
    expected = variants[(variants.data == drug) & (variants.route == route)].iloc[:, 2:]
    assert len(expected) == len(found)
    ours = found.loc[expected.index, ["AUCLST", "LAMZ", "LAMZNPT"]]
    assert ours.to_numpy() == pytest.approx(expected.to_numpy(), rel=TOLERANCE)


@pytest.mark.parametrize(
    ("flags", "flagged", "left_out"),
    [
        pytest.param({}, ["1"], ["1"], id="30% and 1.5 half-lives exclude"),
        pytest.param({"half_lives": 2, "exclude": False}, ["1", "10", "9"], [], id="2 half-lives only flag"),
    ],
)
def test_a_flagged_value_stays_with_its_reason(flags, flagged, left_out):
    table = parameters(pk_data(*records("theoph", "extravascular"), {"flags": flags}))
    for code in ("LAMZHL", "AUCIFO", "CLFO", "VZFO", "VSSFO", "MRTEVIFO"):
        own = table[code == table.PARAMCD]
        assert own.AVAL.notna().all()
        assert (own.USUBJID[own.FLAGGED].tolist(), own.USUBJID[~own.ANLFL].tolist()) == (flagged, left_out)
    assert "31.5% of the area is extrapolated" in table.set_index("KEY").NOTE["1|DRUG|1|CLFO"]


def test_theoph_agrees_through_import_and_derive(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path / "home"))
    pc, ex = records("theoph", "extravascular")
    dm = [{"USUBJID": row["USUBJID"], "COHORT": "1"} for row in ex]
    (tmp_path / "sdtm").mkdir()
    for name, rows in {"dm": dm, "ex": ex, "pc": pc}.items():
        pd.DataFrame(rows).drop(columns="PCELTM", errors="ignore").to_csv(
            tmp_path / "sdtm" / f"{name}.csv", index=False
        )
    for study, blinded in (("OPEN", "false"), ("BLIND", "true")):
        (tmp_path / "study.toml").write_text(
            f'format = 1\nid = "{study}"\nblinded = {blinded}\ncohort_column = "COHORT"\n'
            'dose_levels = [{ id = "DL1", dose = 320, unit = "mg" }]\n'
            'cohorts = [{ id = "1", dose_level = "DL1", size = 12 }]\n'
        )
        assert main(["import", str(tmp_path / "sdtm"), "--study", str(tmp_path / "study.toml")]) == 0
    capsys.readouterr()
    assert main(["derive", "OPEN", "adpp"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert_agrees(table, "theoph_extravascular_logdown", "extravascular")
    assert main(["derive", "BLIND", "adpp"]) == 2
    refused = capsys.readouterr()
    assert refused.out == ""
    assert "blinded" in refused.err
