from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from analytics.derive.ecg import ecg_results
from analytics.derive.labs import lab_results
from data.demo.simulation import simulate
from data.demo.studies import DEMOS
from tests.support.demo import LAST_DAY, demo_data, demo_transfer

BLINDED = [study_id for study_id, demo in DEMOS.items() if demo.study.blinded]


def test_a_later_day_moves_the_dates_and_nothing_else():
    demo, shift = DEMOS["SIM-SC"], timedelta(days=200)
    first, later = simulate(demo, LAST_DAY), simulate(demo, LAST_DAY + shift)
    for domain, table in first.items():
        undated = table.columns[~table.columns.str.contains("DTC$|^AT$|^UNTIL$")]
        pd.testing.assert_frame_equal(table[undated], later[domain][undated])
        assert (shift == later[domain].AT - table.AT).all()


@pytest.mark.parametrize("study_id", BLINDED)
def test_a_permutation_moves_the_allocation_and_nothing_that_is_open(study_id):
    plain, moved = demo_transfer(study_id), demo_transfer(study_id, permutation=1)
    assert plain.open.keys() == moved.open.keys()
    for domain, table in plain.open.items():
        pd.testing.assert_frame_equal(table, moved.open[domain], obj=domain)
    before, after = (each.restricted["dm"].query("COHORT != ''") for each in (plain, moved))
    assert (before.ARM != after.ARM).groupby(before.COHORT).any().all()
    assert before.value_counts(["COHORT", "ARM"]).to_dict() == after.value_counts(["COHORT", "ARM"]).to_dict()


@pytest.mark.parametrize("permutation", [0, 1])
def test_arm_dose_and_concentrations_move_together(permutation):
    tables = demo_transfer("SIM-SAD", permutation=permutation).restricted
    dm, ex, pc = tables["dm"], tables["ex"], tables["pc"]
    active = set(dm.USUBJID[~dm.ARM.isin(["Placebo", ""])])
    assert len(active) == 9 + 9 + 1
    assert set(ex.USUBJID[ex.EXDOSE > 0]) == set(pc.USUBJID[pc.PCSTRESN > 0]) == active


def test_an_event_that_ends_after_the_cut_off_is_ongoing():
    fracture = demo_data("SIM-FORM").domains["ae"].query("AEDECOD == 'Ankle fracture'")
    assert fracture[["AEENDTC", "AEOUT"]].to_numpy().tolist() == [["", "NOT RECOVERED/NOT RESOLVED"]]


def test_healthy_volunteers_are_healthy_before_dosing():
    labs = lab_results(demo_data("SIM-FORM"))
    baseline = labs[labs.ABLFL & labs.ANRHI.notna()]
    assert baseline.AVAL.between(baseline.ANRLO, baseline.ANRHI).mean() > 0.98


def test_results_vary_together_within_a_participant():
    labs = lab_results(demo_data("SIM-FORM"))
    liver = labs[labs.PARAMCD.isin(["ALT", "AST"])]
    liver = np.log(liver.pivot_table(index="USUBJID", columns=["AVISIT", "PARAMCD"], values="AVAL"))
    assert liver["Screening", "ALT"].corr(liver["Day 85", "ALT"]) > 0.6
    assert liver["Screening", "ALT"].corr(liver["Screening", "AST"]) > 0.3


def test_qt_and_rr_give_the_reported_qtcf():
    eg = demo_data("SIM-SAD").domains["eg"]
    reading = eg.pivot_table(index=["USUBJID", "EGDTC"], columns="EGTESTCD", values="EGSTRESN")
    assert (reading.QTAG / np.cbrt(reading.RRAG / 1000) - reading.QTCFAG).abs().max() < 1.5


def test_qtcf_rises_with_concentration():
    data = demo_data("SIM-SAD", unblinded=True)
    qtcf = ecg_results(data).query("PARAMCD == 'QTCF' and POSTFL and USUBJID != 'SIM-SAD-208'")
    pc = data.domains["pc"].assign(ADTM=lambda table: pd.to_datetime(table.PCDTC))
    paired = qtcf.merge(pc, on=["USUBJID", "ADTM"])
    slope = np.polyfit(paired.PCSTRESN.fillna(0), paired.CHG, 1)[0]
    assert slope == pytest.approx(DEMOS["SIM-SAD"].drug.qt_slope, abs=0.04)


def test_the_step_arm_gets_its_priming_doses_and_changes_are_recorded():
    ex = simulate(DEMOS["SIM-3P3"], LAST_DAY)["ex"].query("EXCAT == 'STUDY TREATMENT'")
    doses = ex.groupby("USUBJID").EXDOSE.agg(list)
    assert doses["SIM-3P3-701"][:4] == [12, 36, 72, 72]
    assert doses["SIM-3P3-303"][5:8] == [24, 12, 12]
    assert doses["SIM-3P3-603"][6:9] == [36, 0, 36]
    assert doses["SIM-3P3-302"] == [24]
