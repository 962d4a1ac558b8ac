import hypothesis
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from analytics.derive.adverse_events import adverse_events
from analytics.safety.events import event_counts
from tests.support.builders import make_data, make_study

DM = "USUBJID|COHORT\nA|1\nB|1"
EX = """
    USUBJID | EXDOSFRQ | EXSTDTC          | EXENDTC
    A       | ONCE     | 2026-03-10T13:00 | 2026-03-10T14:00
    A       | ONCE     | 2026-04-07T13:00 | 2026-04-07T14:00
"""


def study_of(rows, **settings):
    ae = [
        {"USUBJID": "A", "AETERM": f"Event {n}", "AESTDTC": "2026-03-12"} | row for n, row in enumerate(rows)
    ]
    return make_data(make_study(adverse_events=settings), dm=DM, ex=EX, ae=ae)


def events(rows, **settings):
    return adverse_events(study_of(rows, **settings)).set_index("AETERM").sort_index(kind="stable")


def day(text):
    return None if pd.isna(text) else f"{text:%Y-%m-%d}"


def test_emergence_by_default():
    cases = {
        "a minute before the dose": ("2026-03-10T12:59", "", False),
        "with the dose": ("2026-03-10T13:00", "", True),
        "in the hour before": ("2026-03-10T12", "", False),
        "that day, without a time": ("2026-03-10", "", True),
        "that day, but over before the dose": ("2026-03-10", "2026-03-10T11:00", False),
        "the day before": ("2026-03-09", "", False),
        "the month of the dose": ("2026-03", "", True),
        "that month, but over before the dose": ("2026-03", "2026-03-05", False),
        "the month before": ("2026-02", "", False),
        "the year of the dose": ("2026", "", True),
        "undated": ("", "", True),
        "undated, but over before the dose": ("", "2026-02", False),
        "an end that precedes the onset": ("2026-03-12", "2026-03-01", True),
        "long after": ("2026-06-29", "", True),
    }
    found = events(
        [{"AETERM": name, "AESTDTC": start, "AEENDTC": end} for name, (start, end, _) in cases.items()]
    )
    assert found.TRTEMFL.to_dict() == {name: case[2] for name, case in cases.items()}


@pytest.mark.parametrize(
    ("settings", "row", "emergent"),
    [
        pytest.param({"window_days": 28}, {"AESTDTC": "2026-05-05T23:00"}, True, id="last day of the window"),
        pytest.param({"window_days": 28}, {"AESTDTC": "2026-05-06"}, False, id="the day after it"),
        pytest.param({"window_days": 28}, {"AESTDTC": "2026-05"}, True, id="a month that starts inside it"),
        pytest.param(
            {"window_days": 0, "late_related": True}, {"AESTDTC": "2026-06"}, True, id="late, related"
        ),
        pytest.param(
            {"window_days": 0, "late_related": True},
            {"AESTDTC": "2026-06", "AEREL": "NONE"},
            False,
            id="late, unrelated",
        ),
        pytest.param({"untimed_onset": "noon"}, {"AESTDTC": "2026-03-10"}, False, id="noon precedes 13:00"),
        pytest.param({"undated_onset": "if-confirmed"}, {"AESTDTC": ""}, False, id="undated, unconfirmed"),
        pytest.param(
            {"undated_onset": "if-confirmed"}, {"AESTDTC": "", "AETRTEM": "Y"}, True, id="confirmed"
        ),
        pytest.param({}, {"AESTDTC": "2026-02-01", "AETRTEM": "Y"}, True, id="the site reports a worsening"),
        pytest.param({}, {"AETRTEM": "N"}, True, id="the site cannot deny the dates"),
        pytest.param({}, {"USUBJID": "B", "AETRTEM": "Y"}, False, id="never dosed"),
    ],
)
def test_emergence_by_setting(settings, row, emergent):
    assert events([row], **settings).TRTEMFL.tolist() == [emergent]


@pytest.mark.parametrize(
    ("grades", "emergent"),
    [
        pytest.param("123", [False, True, True], id="worsens"),
        pytest.param("321", [False, False, False], id="only improves"),
        pytest.param("312", [False, False, True], id="improves, then worsens"),
        pytest.param("232", [False, True, True], id="worsens, then improves"),
    ],
)
def test_an_event_from_before_the_dose_that_changes_grade(grades, emergent):
    dates = ("2026-03-01", "2026-03-12", "2026-03-15", "")
    rows = [
        {"AETERM": "Pain", "AETOXGR": grade, "AESTDTC": dates[n], "AEENDTC": dates[n + 1]}
        for n, grade in enumerate(grades)
    ]
    found = events(rows)
    assert found.TRTEMFL.tolist() == emergent
    assert found.EPISODE.nunique() == 1


@pytest.mark.parametrize(
    ("convention", "expected"),
    [
        (
            "earliest",
            [
                "2025-01-01",
                "2026-02-01",
                "2026-03-10",
                "2026-03-01",
                "2026-04-07",
                "2026-05-01",
                "2026-03-10",
            ],
        ),
        (
            "nearest",
            [
                "2025-12-31",
                "2026-02-28",
                "2026-03-10",
                "2026-03-05",
                "2026-04-01",
                "2026-05-01",
                "2026-03-10",
            ],
        ),
        ("as-collected", [None] * 7),
    ],
)
def test_partial_onsets(convention, expected):
    dates = [("2025", ""), ("2026-02", ""), ("2026-03", ""), ("2026-03", "2026-03-05")]
    dates += [("2026-04", ""), ("2026-05", ""), ("", "")]
    found = events([{"AESTDTC": start, "AEENDTC": end} for start, end in dates], partial_dates=convention)
    assert list(map(day, found.ASTDT)) == expected
    assert found.TRTEMFL.tolist() == [False, False, True, False, True, True, True]
    assert found.ONSET[found.TRTEMFL].notna().all()


@pytest.mark.parametrize(("convention", "undated"), [("earliest", None), ("nearest", "2026-06-30")])
def test_ends(convention, undated):
    rows = [
        {"AEENDTC": "2026-04"},
        {"AEENDTC": "2026"},
        {"AEENDTC": "2026-07-01", "AEOUT": "RECOVERED/RESOLVED"},
    ]
    rows += [{"AEOUT": "NOT RECOVERED/NOT RESOLVED"}, {"AEOUT": "RECOVERED/RESOLVED"}]
    found = events(rows, partial_dates=convention)
    assert list(map(day, found.AENDT)) == ["2026-04-30", "2026-06-30", None, None, undated]
    assert found.ONGOING.tolist() == [False, False, True, True, False]


def test_grades_and_seriousness():
    found = events(
        [
            {"AETOXGR": "2", "AESEV": "SEVERE", "AESER": "N"},
            {"AESEV": "Severe", "AESER": "Y"},
            {"AETOXGR": "3", "AESLIFE": "Y", "AESER": "N"},
            {"AEOUT": "FATAL", "AESER": "N"},
            {"AETOXGR": "Grade 1", "AESHOSP": "Y"},
            {"AETOXGR": "unknown", "AESER": "N"},
        ]
    )
    assert found.ATOXGR.fillna(0).tolist() == [2, 3, 3, 0, 1, 0]
    assert found.RULEGR.fillna(0).tolist() == [2, 3, 4, 5, 1, 0]
    assert found.SERIOUS.tolist() == [False, True, False, False, False, False]
    assert found.RULESER.tolist() == [False, True, True, True, True, False]
    assert "no grade" in found.NOTE.iloc[-1]


@pytest.mark.parametrize(
    ("settings", "related"),
    [
        pytest.param({}, "--+++++", id="from possible"),
        pytest.param({"related": ["UNLIKELY", "POSSIBLE"]}, "-++++++", id="from unlikely"),
        pytest.param({"related": ["PROBABLE"]}, "---++++", id="a stronger answer need not be listed"),
        pytest.param({"unrelated": ["0"]}, "--++++-", id="the study's own code"),
    ],
)
def test_relatedness(settings, related):
    answers = ["Not related", "REMOTE", "Possibly related", "PROBABLE", "DEFINITE", "", "0"]
    found = events([{"AEREL": answer} for answer in answers], **settings)
    assert found.RELATED.tolist() == [sign == "+" for sign in related]


def test_an_answer_cannot_be_related_and_unrelated():
    with pytest.raises(ValidationError, match="POSSIBLE cannot be both"):
        make_study(adverse_events={"unrelated": ["possible"]})


def test_actions():
    actions = [
        "DRUG WITHDRAWN",
        "DRUG INTERRUPTED",
        "DOSE REDUCED",
        "Temporarily discontinued",
        "DOSE NOT CHANGED",
    ]
    found = events([{"AEACN": action} for action in actions])
    assert found.WITHDRAWN.tolist() == [True, False, False, False, False]
    assert found.MODIFIED.tolist() == [False, True, True, True, False]


def test_terms_that_differ_in_case_are_one_and_a_gap_starts_a_new_episode():
    ae = """
        USUBJID | AETERM       | AEDECOD      | AESTDTC    | AEENDTC
        A       | long qt      | QT PROLONGED | 2026-03-11 | 2026-03-12
        A       | QT  PROLONGED|              | 2026-03-13 | 2026-03-14
        A       | long qt      | QT PROLONGED | 2026-03-16 |
    """
    found = adverse_events(make_data(dm=DM, ex=EX, ae=ae))
    assert set(found.TERM) == {"QT prolonged"}
    assert found.EPISODE.tolist() == [found.KEY[0], found.KEY[0], found.KEY[2]]


def test_counts_are_of_participants_and_unknown_is_not_zero():
    rows = [{"AETOXGR": "3", "AESER": "N", "AEREL": "NONE"}] * 2
    assert event_counts(study_of(rows), ["A"]) == {
        "any_teae": 1,
        "related": 0,
        "grade_3_or_more": 1,
        "serious": 0,
    }
    assert event_counts(study_of([{}]), ["A"]) == {
        "any_teae": 1,
        "related": 1,
        "grade_3_or_more": None,
        "serious": None,
    }
    assert set(event_counts(make_data(dm=DM, ex=EX, ae="USUBJID|AETERM"), ["A"]).values()) == {0}
    assert set(event_counts(make_data(dm=DM, ex=EX), ["A"]).values()) == {None}


@hypothesis.settings(max_examples=10)
@given(st.lists(st.datetimes(pd.Timestamp("2025-11-01"), pd.Timestamp("2026-06-30")), min_size=1, max_size=3))
def test_losing_part_of_an_onset_never_hides_an_emergent_event(onsets):
    rows = [{"AESTDTC": onset.isoformat()[:length]} for onset in onsets for length in (16, 13, 10, 7, 4, 0)]
    flags = events(
        [row | {"AETERM": f"{n:02}"} for n, row in enumerate(rows)], window_days=7
    ).TRTEMFL.tolist()
    for start in range(0, len(flags), 6):
        assert flags[start : start + 6] == sorted(flags[start : start + 6])


@pytest.mark.parametrize(
    ("ended", "outcome", "emergent"),
    [
        pytest.param("2026-03-11", "RECOVERING/RESOLVING", False, id="carried on"),
        pytest.param("2026-03-11", "RECOVERED/RESOLVED", True, id="it had resolved"),
        pytest.param("2026-03-10T12:59", "", True, id="it was over before the dose"),
    ],
)
def test_a_milder_event_after_one_that_was_over_is_new(ended, outcome, emergent):
    earlier = {"AESTDTC": "2026-03-01", "AEENDTC": ended, "AETOXGR": "2", "AEOUT": outcome}
    later = {"AESTDTC": ended[:10], "AETOXGR": "1"}
    assert events([row | {"AETERM": "Pain"} for row in (earlier, later)]).TRTEMFL.tolist() == [
        False,
        emergent,
    ]


@pytest.mark.parametrize(("died", "emergent"), [("2026-04-10", True), ("", True), ("2026-06-01", False)])
def test_an_event_from_before_the_dose_that_ends_in_death_has_worsened(died, emergent):
    row = {"AESTDTC": "2026-03-01", "AEENDTC": died, "AEOUT": "FATAL", "AEREL": "NONE"}
    assert events([row], window_days=28).TRTEMFL.tolist() == [emergent]


@pytest.mark.parametrize(
    ("undated", "emergent"),
    [
        pytest.param("1|", True, id="at an earlier visit"),
        pytest.param("|2026-03-10", True, id="ended earlier"),
        pytest.param("3|", False, id="at a later visit"),
    ],
)
def test_a_dose_without_a_date_can_be_the_first(undated, emergent):
    ex = f"USUBJID|EXSTDTC|VISITNUM|EXENDTC\nA|2026-03-17|2|\nA||{undated}"
    data = make_data(dm=DM, ex=ex, ae="USUBJID|AETERM|AESTDTC\nA|Rash|2026-03-12")
    assert adverse_events(data).TRTEMFL.tolist() == [emergent]
