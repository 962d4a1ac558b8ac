from types import SimpleNamespace

import pytest

from analytics.gate.record import CommitteeRecord
from analytics.study_data import StudyData
from reports.selection import cohort_scope, column_choices, study_scope
from tests.support.builders import make_data, make_study

DM = """
    USUBJID | COHORT | SEX | ARM
    A       | 1      | F   | Drug 10 mg
    B       | 1      | M   | Placebo
    C       | 2      | F   | Placebo
    D       | 2      |     | Blinded
    E       | 2      | F   | Placebo
    F       | 3      | M   | Drug 40 mg
    Z       | 2      | M   | Placebo
"""
EX = """
    USUBJID | EXSTDTC    | EXTRT           | EXDOSE
    A       | 2026-01-01 | Drug            | 10
    B       | 2026-01-01 | Placebo         | 0
    C       | 2026-02-01 | Drug or placebo | 20
    D       | 2026-02-01 | Drug/placebo    | 20
    E       | 2026-02-01 | Drug            | 20
    F       | 2026-03-01 | Drug            | 40
"""


def reading(blinded_reader):
    study = make_study(blinded=True, cohort_groups=[{"name": "Low doses", "cohorts": ["1", "2"]}])
    data = make_data(study, dm=DM, ex=EX)
    data = StudyData(study, data.cutoff, data.domains, blinded_reader)
    return SimpleNamespace(study=study, data=data, record=CommitteeRecord(), locked=False)


def columns(scope):
    return {group.label: "".join(group.participants) for group in scope.groups}


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (None, {"Cohort 2 (20 mg)": "CDE"}),
        ("cohorts", {"Cohort 1 (10 mg)": "AB", "Cohort 2 (20 mg)": "CDE"}),
        ("levels", {"DL1 (10 mg)": "AB", "DL2 (20 mg)": "CDE"}),
        ("groups", {"Low doses": "ABCDE"}),
        ("by-SEX", {"Not recorded": "D", "Female": "CE"}),
        pytest.param(
            "treatment",
            {"Pooled placebo": "BC", "DL1 (10 mg)": "A", "DL2 (20 mg)": "E", "Treatment not recorded": "D"},
            id="as treated: E was given the drug by mistake",
        ),
    ],
)
def test_no_dosed_participant_drops_out_of_the_columns(choice, expected):
    scope = cohort_scope(reading(blinded_reader=False), "2", choice)
    assert columns(scope) == expected
    assert scope.participants == ("C", "D", "E")


@pytest.mark.parametrize("choice", ["treatment", "by-ARM"])
def test_a_blinded_reader_who_asks_for_the_allocation_gets_the_default(choice):
    blinded = reading(blinded_reader=True)
    assert choice not in column_choices(blinded, "2")
    assert columns(cohort_scope(blinded, "2", choice)) == {"Cohort 2 (20 mg)": "CDE"}


def test_the_whole_study_has_a_total():
    assert columns(study_scope(reading(blinded_reader=True), "groups")) == {
        "Low doses": "ABCDE",
        "Cohort 3 (40 mg)": "F",
        "All": "ABCDEF",
    }
