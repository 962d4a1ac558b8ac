import pytest

from analytics.gate.record import CommitteeRecord
from analytics.narrative.story import narrative, reasons_for_narratives
from tests.support.builders import make_data

EVERYONE = "ABCDE"


@pytest.fixture(scope="module")
def data():
    return make_data(
        dm=[{"USUBJID": who, "COHORT": "1", "SEX": "F", "AGE": 61} for who in EVERYONE],
        ex=[
            {
                "USUBJID": who,
                "EXTRT": "X-1",
                "EXDOSE": 10,
                "EXDOSU": "mg",
                "EXDOSFRQ": "ONCE",
                "EXSTDTC": "2026-03-10T08:00",
            }
            for who in EVERYONE
        ],
        ae="""
            USUBJID | AETERM    | AETOXGR | AEREL    | AESER | AESHOSP | AEDLT | AEOUT | AESTDTC          | AEENDTC
            E       | PNEUMONIA | 2       | POSSIBLE | N     |         |       |       | 2026-03-10T20:00 | 2026-03-13
            E       | PNEUMONIA | 5       | POSSIBLE | Y     | Y       |       | FATAL | 2026-03-13       | 2026-03-15
            E       | NAUSEA    | 1       |          | N     |         |       |       | 2026-03          |
            B       | FALL      | 2       | NONE     | N     | Y       |       |       | 2026-03-20       |
            C       | RASH      | 3       | PROBABLE | N     |         | Y     |       | 2026-03-12       |
            A       | HEADACHE  | 3       | PROBABLE | N     |         |       |       | 2026-03-12       |
        """,
        cm="USUBJID|CMTRT|CMINDC|CMSTDTC\nE|CEFTRIAXONE|PNEUMONIA|2026-03-13",
        ds="USUBJID|DSDECOD|DSSTDTC\nD|ADVERSE EVENT|2026-03-20",
        lb="""
            USUBJID | LBTESTCD | LBSTRESN | LBSTRESU | LBSTNRLO | LBSTNRHI | LBDTC
            E       | ALT      | 20       | U/L      | 7        | 40       | 2026-03-09
            E       | ALT      | 212      | U/L      | 7        | 40       | 2026-03-12
            E       | ALT      | 90       | U/L      | 7        | 40       | 2026-03-14
        """,
    )


def test_who_needs_a_narrative(data):
    assert list(reasons_for_narratives(data, CommitteeRecord(), EVERYONE).items()) == [
        ("E", ["death", "serious event"]),
        ("B", ["serious event"]),
        ("C", ["DLT"]),
        ("D", ["discontinuation for an event"]),
    ]


def test_the_story_of_a_death(data):
    assert {passage.lead: passage.text for passage in narrative(data, CommitteeRecord(), "E")} == {
        "Participant": "Female, aged 61, in Cohort 1, dose level DL1 (10 mg).",
        "Treatment": "X-1: 10 mg, one dose on 10 Mar 2026 08:00 (day 1).",
        "Pneumonia": "Began on 10 Mar 2026 20:00 (day 1), 12 h after the start of the dose. "
        "Grade 2, then grade 5 from 13 Mar 2026 (day 4). Reported as possibly related. "
        "Serious (death and hospitalisation). Treated with ceftriaxone. Ended 15 Mar 2026; outcome: fatal.",
        "Other events": "Nausea (grade 1, relation not reported (counted as related), from Mar 2026, ongoing).",
        "Labs": "Alanine aminotransferase (ALT) 212 U/L, 5.3 × ULN, grade 3, day 3 "
        "(range 7–40; baseline 20 U/L; last 90 U/L on day 5).",
        "Other results": "Not assessed, with no graded result after the first dose: vital signs and ECG.",
        "Medication": "Begun since the first dose: ceftriaxone, for pneumonia, from 13 Mar 2026 (day 4).",
        "Outcome": "Died on 15 Mar 2026 (day 6), 5 days after the last dose. Cause: pneumonia.",
    }


def test_a_story_cites_only_the_participants_own_records(data):
    for who in EVERYONE:
        cited = {
            key.split("|")[1]
            for passage in narrative(data, CommitteeRecord(), who)
            for key in passage.records
        }
        assert cited == {who}
