import pytest

from analytics.findings import Severity
from analytics.safety.ranking import ranked_findings
from analytics.safety.search import search
from analytics.safety.special_interest import episodes_of_interest, events_of_interest
from tests.support.builders import make_data, make_study

COHORT = ("B1", "B2", "B3")
DOSED = {
    "dm": "USUBJID|COHORT\nA1|1\nB1|2\nB2|2\nB3|2",
    "ex": [{"USUBJID": who, "EXSTDTC": "2026-03-10T08:00", "EXDOSFRQ": "ONCE"} for who in ("A1", *COHORT)],
}


def event(who, term, grade, **others):
    usual = {"AESTDTC": "2026-03-12", "AEREL": "POSSIBLE", "AESER": "N"}
    return usual | {"USUBJID": who, "AETERM": term, "AETOXGR": str(grade)} | others


@pytest.fixture(scope="module")
def data():
    ae = [
        *(event(who, "HEADACHE", 1) for who in ("A1", "B1", "B2")),
        event("B1", "COUGH", 1),
        event("B1", "ANAEMIA", 3),
        event("B2", "SYNCOPE", 2, AESER="Y"),
        event("B2", "HEAD INJURY", 2, AESER="Y"),
        event("B3", "SEPSIS", 5, AESER="Y", AEOUT="FATAL", AEENDTC="2026-03-20"),
    ]
    lb = """
        USUBJID | LBTESTCD | LBSTRESN | LBSTRESU | LBSTNRLO | LBSTNRHI | LBDTC
        B1      | HGB      | 140      | g/L      | 120      | 160      | 2026-03-09
        B1      | HGB      | 75       | g/L      | 120      | 160      | 2026-03-12
    """
    return make_data(**DOSED, ae=ae, lb=lb)


def test_one_finding_per_matter_the_gravest_first(data):
    found = ranked_findings(data, COHORT)
    assert [(finding.title, finding.severity) for finding in found] == [
        ("Death of B3", Severity.ALERT),
        ("2 serious events in B2", Severity.ALERT),
        ("Anemia, grade 3, in 1 participant", Severity.ALERT),
        ("Not assessed: vital signs and ECG", Severity.WATCH),
        ("Headache, grade 1, in 2 of 3 participants", Severity.WATCH),
    ]
    assert {key.partition("|")[0] for key in found[2].records} == {"lb", "ae"}
    assert found[-1].reason == "The same term in several participants, related in 2. At lower doses: 1 of 1."


@pytest.mark.parametrize(
    ("row", "key"),
    [
        (event("B1", "RASH", ""), "ungraded-events"),
        (event("B1", "RASH", 1, AESHOSP="Y"), "unreported-serious"),
        (event("B1", "RASH", 3, AESTDTC="2026-03-01"), "not-emergent"),
        (event("B1", "RASH", 1, AESTDTC="2026-03-01"), None),
        (event("B1", "RASH", 1, AEDLT="Y"), "event|rash"),
        (event("B1", "RASH", 1, AEACN="DRUG WITHDRAWN"), "event|rash"),
    ],
)
def test_what_a_single_event_raises(row, key):
    keys = {finding.key for finding in ranked_findings(make_data(**DOSED, ae=[row]), COHORT)} - {
        "not-assessed"
    }
    assert key in keys if key else not keys


def test_two_grades_under_one_onset_before_the_dose_are_questioned():
    ae = [event("B1", "RASH", grade, AESTDTC="2026-03-01") for grade in (1, 2)]
    assert "may-have-worsened" in {
        finding.key for finding in ranked_findings(make_data(**DOSED, ae=ae), COHORT)
    }


def test_suicidality_is_an_alert_only_after_the_dose():
    qs = """
        USUBJID | QSCAT  | QSTEST          | QSORRES | QSDTC
        B1      | C-SSRS | Wish to be dead | Y       | 2026-03-01
        B2      | C-SSRS | Wish to be dead | Y       | 2026-03-12
    """
    first = ranked_findings(make_data(**DOSED, qs=qs), COHORT)[0]
    assert (first.key, first.severity, first.participants) == ("suicidality", Severity.ALERT, ("B2",))


@pytest.mark.parametrize(
    ("text", "titles"),
    [
        ("b2", ["B2"]),
        ("head", ["Head injury", "Headache"]),
        ("injury HEAD", ["Head injury"]),
        ("haemoglobin", ["Haemoglobin"]),
        ("anemia", ["Anaemia", "Haemoglobin"]),
        (" ", []),
        (".*(", []),
    ],
)
def test_search(data, text, titles):
    assert [hit.title for hit in search(data, text)] == titles


def test_an_episode_of_crs_has_onset_duration_and_treatment():
    term = "CYTOKINE RELEASE SYNDROME"
    ae = [
        event("B1", term, 1, AESTDTC="2026-03-10T14:00", AEENDTC="2026-03-11T02:00"),
        event("B1", term, 3, AESTDTC="2026-03-11T02:00", AEENDTC="2026-03-12T02:00"),
        event("B2", term, 1, AESTDTC="2026-03-12", AEENDTC="2026-03-14"),
    ]
    cm = """
        USUBJID | CMTRT         | CMINDC          | CMSTDTC
        B1      | TOCILIZUMAB   | CRS grade 3     | 2026-03-11
        B1      | DEXAMETHASONE | CRS PROPHYLAXIS | 2026-03-10
        B1      | ONDANSETRON   | NAUSEA          | 2026-03-11
        B2      | PARACETAMOL   | CRS             | 2026-04-01
    """
    episodes = episodes_of_interest(make_data(**DOSED, ae=ae, cm=cm), "Cytokine release syndrome")
    assert episodes[["ATOXGR", "DELAY", "LASTED"]].to_numpy().tolist() == [[3, 0.25, 1.5], [1, 2, 3]]
    assert episodes.TREATMENTS.tolist() == [("Tocilizumab",), ()]


def test_the_studys_own_interests_are_shown_even_without_an_event():
    rules = [{"name": name, "when": {"source": "ae", "terms": [f"*{name}*"]}} for name in ("rash", "seizure")]
    data = make_data(make_study(special_interest=rules), **DOSED, ae=[event("B1", "DRUG RASH", 1)])
    assert {name: len(found) for name, found in events_of_interest(data).items()} == {"rash": 1, "seizure": 0}


def test_an_interest_must_be_about_events():
    with pytest.raises(ValueError, match='must have the source "ae"'):
        make_study(special_interest=[{"name": "ALT", "when": {"source": "lb", "min_grade": 3}}])


def test_a_parallel_group_on_the_same_dose_is_not_a_lower_dose():
    study = make_study(dose_levels=[{"id": f"DL{n}", "dose": 80, "unit": "mg"} for n in (1, 2, 3)])
    data = make_data(study, **DOSED, ae=[event(who, "HEADACHE", 1) for who in ("A1", "B1", "B2")])
    assert ranked_findings(data, COHORT)[-1].reason == "The same term in several participants, related in 2."


def test_the_abbreviation_of_a_test_finds_the_event_named_after_it():
    data = make_data(
        **DOSED, ae=[event("B1", "ALANINE AMINOTRANSFERASE INCREASED", 1), event("B1", "COUGH", 1)]
    )
    assert [hit.title for hit in search(data, "alt")] == ["Alanine aminotransferase increased"]
