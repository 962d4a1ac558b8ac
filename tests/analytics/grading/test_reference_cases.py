"""The shipped scales against admiral's test rows and an independent table of thresholds."""

import operator
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from analytics.derive.labs import lab_results
from analytics.grading.analytes import analytes, unit_name
from analytics.grading.grade import Readings, grade
from analytics.grading.scale import Condition, shipped_scale
from analytics.grading.thresholds import Basis
from tests.support.measurements import AFTER, BEFORE, results_data
from tests.support.reference import reference_path

OPERATORS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


def reference(name):
    return pd.read_csv(reference_path("grading", name), dtype="str", keep_default_na=False)


def terms_of(scale):
    return {term.name: term for term in shipped_scale(scale).by_test.values()}


def differences(**labs):
    """Each case as a participant with a baseline and a later result, through the whole derivation."""
    cases, terms = reference("ctcae5-cases.csv"), terms_of("ctcae-5")
    assert len(cases) == 648
    later = cases.assign(
        USUBJID=[f"{number:03}" for number in cases.index],
        TEST=[terms[name].tests[0] for name in cases.term],
        DTC=AFTER,
    ).rename(columns={"value": "VALUE", "unit": "UNIT", "lln": "LLN", "uln": "ULN"})
    high = later.baseline_abnormal == "Y"
    baselines = later.assign(
        DTC=BEFORE, VALUE=later.baseline, LLN="", ULN="", NRIND=high.map({True: "H", False: ""})
    )
    columns = ["USUBJID", "TEST", "DTC", "VALUE", "UNIT", "LLN", "ULN", "NRIND"]
    lb = pd.concat([baselines, later.assign(NRIND="")], ignore_index=True)[columns]
    data = results_data(dict.fromkeys(later.USUBJID, "1"), settings={"labs": labs}, lb=lb)
    results = lab_results(data).query("POSTFL").reset_index()
    found = results.ATOXGRH.where(cases.direction == "H", results.ATOXGRL).fillna(-1)
    return cases[found != pd.to_numeric(cases.expected_grade).fillna(-1)]


def test_all_cases_agree_but_two_where_admiral_departs_from_the_criteria_it_quotes():
    assert (
        list(differences(assume=["symptomatic", "on_anticoagulation"]).note)
        == ["admiral_excludes_boundary"] * 2
    )


def test_anticoagulation_is_not_assumed_unless_the_study_says_so():
    assert differences().note.value_counts().to_dict() == {
        "assumes_anticoagulation": 4,
        "admiral_excludes_boundary": 2,
    }


@pytest.mark.parametrize("version", [5, 6])
@pytest.mark.parametrize("high_baseline", [False, True])
def test_every_threshold_at_and_beside_its_boundary(version, high_baseline):
    table, terms = reference(f"ctcae{version}-thresholds.csv"), terms_of(f"ctcae-{version}")
    assert set(table.term) == set(terms)
    unmet = "baseline_not_high" if high_baseline else "baseline_high"
    for name, rows in table[table.condition != unmet].groupby("term"):
        for unit in set(rows.unit) - {""} or {""}:
            applying = list(rows[rows.unit.isin((unit, ""))].itertuples())
            middle = next((Decimal(row.bound) for row in applying if row.basis == "absolute"), Decimal(10))
            limits = {
                "LLN": middle * Decimal("1.3"),
                "ULN": middle * Decimal("0.9"),
                "baseline": middle * Decimal("1.1"),
            }
            bounds = [limit_of(row, limits) for row in applying]
            values = [bound * Decimal(step) for bound in bounds for step in ("0.999", "1", "1.001")]
            expected = [
                max(
                    (
                        int(row.grade)
                        for row, bound in zip(applying, bounds, strict=True)
                        if OPERATORS[row.operator](value, bound)
                    ),
                    default=0,
                )
                for value in values
            ]
            assert list(graded(terms[name], unit, values, limits, unmet)) == expected, (name, unit)


def limit_of(row, limits):
    bound = Decimal(row.bound)
    return limits["ULN"] + bound if row.basis == "ULN_plus" else bound * limits.get(row.basis, 1)


def graded(term, unit, values, limits, unmet):
    numbers = np.array(values, dtype="float64")
    readings = Readings(
        analytes("lb")[term.tests[0]],
        unit_name(unit),
        numbers,
        numbers,
        {Basis(name.lower()): np.full(len(values), float(limit)) for name, limit in limits.items()},
        {condition: np.full(len(values), condition != unmet) for condition in Condition},
    )
    return grade(term, readings).grade
