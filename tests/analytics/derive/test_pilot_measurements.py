"""The CDISC pilot against its independently derived values. Each kind of difference is listed with its reason."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from analytics.boundaries import at_least
from analytics.derive.ecg import ecg_results
from analytics.derive.labs import lab_results
from analytics.derive.vitals import vital_signs
from analytics.safety.liver import hys_law_cases, liver_results
from tests.support.builders import make_study
from tests.support.pilot import pilot_data
from tests.support.reference import reference_path

INVENTED_BASELINES = [f"01-701-{number}" for number in (1015, 1023, 1028, 1033, 1034, 1047)]


def beside(ours, name, *key):
    """Our rows with the reference's, whose columns end in _X where the names are shared."""
    expected = pd.read_csv(reference_path("pilot", "expected", f"{name}.csv.gz"))
    return ours.merge(expected, on=["USUBJID", *key], suffixes=("", "_X"), validate="one_to_one")


def differs(rows, column):
    ours, theirs = rows[column], rows[f"{column}_X"]
    if ours.dtype == bool:
        return ours != (theirs == "Y")
    if ours.dtype == "str":
        return ours != theirs.fillna("")
    return pd.Series(~np.isclose(ours, theirs, rtol=0, atol=1e-9, equal_nan=True), index=rows.index)


def explained(rows, column, **reasons):
    """How many differences each reason accounts for, the first that fits; the rest are `unexplained`."""
    left, counts = differs(rows, column), {}
    for name, fits in reasons.items():
        if (left & fits).any():
            counts[name] = int((left & fits).sum())
        left &= ~fits
    return counts | ({"unexplained": left.sum()} if left.any() else {})


def with_settings(**settings):
    data, changed = pilot_data(), make_study(**settings)
    return replace(
        data, study=data.study.model_copy(update={name: getattr(changed, name) for name in settings})
    )


@cache
def labs():
    return beside(lab_results(pilot_data()), "adlb", "LBSEQ")


@pytest.mark.parametrize("column", ["AVAL", "ADY", "ABLFL"])
def test_lab_values_days_and_baseline_flags(column):
    assert len(labs()) == 59580
    assert explained(labs(), column) == {}


def test_lab_baselines_and_changes():
    rows = labs()
    # The reference takes these baselines from derived rows: white cells times an invented fraction.
    invented = rows.USUBJID.isin(INVENTED_BASELINES) & rows.PARAMCD.isin(("BASO", "LYM"))
    assert explained(rows, "BASE", invented=invented) == {"invented": 56}
    # It also has a change at unscheduled visits before the dose.
    assert explained(rows, "CHG", invented=invented, before_dose=~rows.POSTFL) == {
        "invented": 56,
        "before_dose": 983,
    }


def test_lab_range_indicators():
    rows = labs()
    # Without a number and a range the reference has nothing; we keep the laboratory's own flag.
    flagged = rows.ANRIND_X.isna() & (rows.AVAL.isna() | rows.ANRLO.isna() & rows.ANRHI.isna())
    assert explained(rows, "ANRIND", flagged=flagged) == {"flagged": 2916}


def test_ctcae_5_grades():
    rows = beside(lab_results(pilot_data()), "adlb-ctcae5", "LBSEQ")
    assert len(rows) == 32656
    reasons = {
        # It grades hemoglobin as collected in g/dL; we grade the standardised result against its rounded range.
        "hemoglobin": rows.PARAMCD == "HGB",
        # It leaves `<3.42` ungraded; the bound settles grade 0.
        "bound": rows.AVAL.isna(),
        # It compares results before the dose with a high baseline, so that one is grade 0; we use the range.
        "high_baseline": ~rows.POSTFL & (rows.BNRIND == "HIGH"),
    }
    assert explained(rows, "ATOXGRL", **reasons) == {"hemoglobin": 13}
    assert explained(rows, "ATOXGRH", **reasons) == {"hemoglobin": 1, "bound": 5, "high_baseline": 68}
    # It leaves eosinophils out, but its README counts those that are high and above baseline.
    eosinophils = lab_results(pilot_data()).query("TEST == 'EOS'")
    assert ((eosinophils.ATOXGRH == 1) & (eosinophils.AVAL > eosinophils.BASE)).sum() == 50


def test_hys_law():
    assert list(hys_law_cases(pilot_data()).USUBJID) == ["01-705-1186"]
    expected = pd.read_csv(reference_path("pilot", "expected", "adlbhy.csv.gz")).dropna(subset="LBSEQ")
    rows = liver_results(pilot_data()).merge(expected[["USUBJID", "LBSEQ", "CRIT1FL"]])
    assert len(rows) == 240
    assert at_least(rows.XULN, np.where(rows.TEST == "BILI", 2, 3)).equals(rows.CRIT1FL == "Y")


def test_vital_signs_with_a_baseline_for_each_time_point_as_the_reference_has():
    rows = beside(vital_signs(with_settings(vitals={"baseline_by": ["time_point"]})), "advs", "VSSEQ")
    assert len(rows) == 29643
    for column in ("AVAL", "ADY", "ABLFL", "BASE"):
        assert explained(rows, column) == {}, column
    # The reference has a change only at the visits named for a week.
    assert explained(rows, "CHG", other_visit=~rows.AVISIT.str.startswith("WEEK")) == {"other_visit": 4320}


def test_vital_signs_by_default_have_the_last_of_those_baselines():
    rows = beside(vital_signs(pilot_data()), "advs", "VSSEQ")
    assert (rows.ABLFL_X[rows.ABLFL] == "Y").all()
    assert rows.ABLFL.sum() == len(rows[rows.ABLFL_X == "Y"].drop_duplicates(["USUBJID", "PARAMCD"]))


def test_qtcf_of_each_reading():
    data = pilot_data()
    ours = ecg_results(data).query("PARAMCD == 'QTCF'").merge(data.table("eg", "EGSEQ"))
    rows = beside(ours.rename(columns={"EGSEQ": "QT_EGSEQ"}), "adeg-qtcf", "QT_EGSEQ")
    assert len(rows) == len(ours) == 8220
    assert explained(rows.assign(AVAL_X=rows.QTCF), "AVAL") == {}


def test_ecg_averaged_over_a_visit_as_the_reference_has():
    ours = ecg_results(with_settings(ecg={"average_over": "visit"}))
    named = ours.AVISIT.str.match("WEEK|BASELINE")
    ours = ours.assign(
        PARAMCD=ours.PARAMCD.replace("QTCF", "QTCFR"),
        ADT=ours.ADT.dt.strftime("%Y-%m-%d"),
        AVISIT=ours.AVISIT.str.title().where(named),
    )
    key = ["PARAMCD", "ADT", "AVISIT"]
    # It has no name for the other visits, and so averages two that share a date.
    merged = ours.duplicated(["USUBJID", *key], keep=False)
    rows = beside(ours.assign(MERGED=merged).drop_duplicates(["USUBJID", *key]), "adeg-average", *key)
    assert len(rows) == 10948
    assert explained(rows, "AVAL", merged=rows.MERGED) == {"merged": 12}
    assert explained(rows, "ABLFL") == explained(rows, "BASE") == {}
    assert explained(rows, "CHG", other_visit=~rows.AVISIT.str.startswith("Week", na=False)) == {
        "other_visit": 1732
    }
