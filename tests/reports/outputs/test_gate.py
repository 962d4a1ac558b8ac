import pytest

from analytics.gate.cohorts import cohort_of
from reports.catalogue import catalogue
from reports.charts import Points, Spans
from reports.results import NotAssessed
from reports.scope import Group, Scope
from tests.analytics.gate.scenarios import (
    NOTHING,
    dlt,
    dlt_rule,
    event,
    lab,
    left,
    on,
    pulse,
    qtcf,
    stopping,
    trial,
    under,
)

RULES = {"sentinel": {"requires": ["vs", "eg"]}} | dlt_rule() | stopping("cohort", "stop", 2)


@pytest.fixture(scope="module")
def data():
    return trial(
        (3, 4),
        study=RULES,
        ae=[event("101", 3, 0.25, 1), dlt("201"), event("202", term="Colitis", day=5, until=6)],
        vs=[
            pulse("101", 1.0, 120),
            pulse("102", 1.0),
            *(pulse(who, 28) for who in ("101", "102", "103", "202")),
        ],
        lb=[lab("102", "ALT", 130, 1.0), lab("102", "BILI", day=1.0)],
        eg=[qtcf("101", 400, -1), qtcf("101", 440, 1.0)],
        ds=[left("204", 3)],
    )


def scope_of(data, cohort):
    who = tuple(participant for participant, own in cohort_of(data).items() if cohort in (own, None))
    return Scope(data, NOTHING, cohort, who, (Group("All", who),))


def result(data, output_id, cohort="1"):
    return catalogue()[output_id].result(scope_of(data, cohort))


def rows(data, output_id, cohort="1"):
    return [[cell.text for cell in row.cells] for row in result(data, output_id, cohort).rows]


def test_the_recommendation_leads_with_its_headline(data):
    headline, reason, *_ = result(data, "recommendation", "2").paragraphs
    assert headline.lead == "Stop: a stopping rule bars DL2 (20 mg) and every higher dose."
    assert reason.text == 'The rule "Severe" is met in Cohort 2 by 201 and 202.'


def test_stopping_rules_read_as_one_of_two_and_open_their_records(data):
    assert rows(data, "stopping-rules") == [
        ["Severe", "Cohort 1", "1 of 2", "Not met"],
        ["Severe", "Cohort 2", "2 of 2", "Met: stop"],
    ]
    assert len(result(data, "stopping-rules").rows[1].cells[2].records) == 2
    assert [row[2] for row in rows(data, "stopping-rule-records")] == ["101", "201", "202"]


def test_the_whole_study_shows_each_place_and_each_finding_once(data):
    assert rows(data, "stopping-rules", None) == rows(data, "stopping-rules", "1")
    titles = [row[0] for row in rows(data, "acknowledgements", None)]
    assert len(titles) == len(set(titles))
    assert {"No signed sentinel release for Cohort 1", "No signed dose decision for Cohort 2"} <= set(titles)


def test_readiness_lists_what_is_open_first(data):
    assert rows(data, "readiness", "2")[0][:2] == ["Open", "Evaluable participants"]


def test_sentinels_side_by_side_hour_by_hour(data):
    assert [row[3:] for row in rows(data, "sentinels")] == [["Present", "Present"], ["Present", "Missing"]]
    first, ecg, labs, vitals = rows(data, "sentinel-observations")
    assert first[:2] == ["6 h", "Adverse events"]
    assert ecg[2:] == ["QTcF 440 ms (+40 from baseline)", "–"]
    assert labs[3] == "Alanine aminotransferase (ALT) 130 U/L (high, grade 2); 1 other result, none flagged"
    assert vitals[2].endswith("120 beats/min (grade 2)")


def test_only_what_is_flagged_of_the_sentinels_stands_in_their_short_list(data):
    assert [(who, what.split(",")[0]) for who, _, what in rows(data, "sentinel-flags")] == [
        ("101", "Rash"),
        ("101", "QTcF 440 ms (+40 from baseline)"),
        ("101", "Pulse 120 beats/min (grade 2)"),
        ("102", "Alanine aminotransferase (ALT) 130 U/L (high"),
    ]
    assert "Laboratory tests and ECG" in result(trial(study=RULES), "sentinel-flags").footnotes[0]


@pytest.mark.parametrize(
    ("test", "answer", "unit", "flagged"),
    [
        ("LDIAM", "24", "mm", []),
        ("LDIAM", "25", "mm", ["Erythema: size 25 mm (grade 1)"]),
        ("SEV", "NONE", "", []),
        ("SEV", "SEVERE", "", ["Erythema: size severe"]),
    ],
)
def test_a_reaction_at_a_sentinels_injection_site_is_flagged(test, answer, unit, flagged):
    about = {"USUBJID": "101", "FACAT": "INJECTION SITE", "FAOBJ": "Erythema", "FADTC": on("101", 0.25)}
    found = {"FATESTCD": test, "FATEST": "Size", "FAORRES": answer, "FAORRESU": unit}
    assert [row[2] for row in rows(trial(study=RULES, fa=[about | found]), "sentinel-flags")] == flagged


def test_the_first_hours_never_look_empty_of_an_event_that_has_no_time():
    chart = result(trial(study=RULES, ae=[event("101", day=1)], vs=None), "sentinel-timeline")
    assert not chart.panels
    assert "1 observation, of which 1 flagged" in chart.footnotes[-1]


def test_dlt_counts_and_the_dose_determining_set(data):
    assert rows(data, "dlt-counts")[1][2:] == ["4", "2", "1/2 (50.0%)", "1", "1", "1"]
    assert [row[3] for row in rows(data, "dose-determining-set", "2")] == [
        "Yes, with a DLT",
        "Yes",
        "Not yet",
        "No",
    ]
    assert [row[:2] for row in rows(data, "dlt-cases", "2")] == [["201", "Flagged"], ["202", "Candidate"]]


def test_swimlanes_end_where_follow_up_does_and_mark_onsets(data):
    marks = {mark.label: mark for mark in result(data, "dlt-windows", "2").panels[0].marks}
    assert (marks["Not evaluable"].end, marks["Onset of a DLT"].x, marks["Onset of a candidate"].x) == (
        (3,),
        (2,),
        (5,),
    )


def test_the_ladder_has_a_step_per_level_and_a_dot_per_participant(data):
    marks = result(data, "dose-ladder", None).panels[0].marks
    assert {mark.label: len(mark.y) for mark in marks if isinstance(mark, Spans)} == {
        "Dosed but not cleared": 1,
        "Barred": 2,
    }
    dots = {mark.label: mark.participants for mark in marks if isinstance(mark, Points)}
    assert (sum(map(len, dots.values())), dots["DLT"]) == (7, ("201",))
    assert not catalogue()["dose-ladder"].applies(scope_of(under(data, design={"method": "none"}), None))


def test_the_ladder_shows_neither_a_candidate_as_clean_nor_a_paused_level_as_open():
    data = trial(ae=[event("102")], study=dlt_rule() | stopping())
    marks = {mark.label: mark for mark in result(data, "dose-ladder", None).panels[0].marks}
    assert marks["Awaits a verdict"].participants == ("102",) and "Paused" in marks and "Open" not in marks
    assert result(data, "dose-levels", None).rows[0].cells[3].text == "0/3, and 1 candidate"


def test_every_output_stands_without_events_or_participants():
    data = trial(ae=None, vs=None, study=RULES)
    own = [
        entry for entry in catalogue().values() if entry.compute.__module__.startswith("reports.outputs.gate")
    ]
    for scope in (scope_of(data, cohort) for cohort in ("1", "3", None)):
        results = {
            entry.id: entry.result(scope) for entry in own if not entry.applies or entry.applies(scope)
        }
        assert isinstance(results["dlt-counts"], NotAssessed)
    assert rows(data, "stopping-rules")[0][3] == "Not assessed"
