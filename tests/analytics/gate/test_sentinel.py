from dataclasses import replace
from datetime import UTC, datetime

import pytest

from analytics.gate.ladder import ladder
from analytics.gate.record import Choice, SafetyReport
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    BY,
    NOTHING,
    acknowledge,
    answer,
    event,
    left,
    open_items,
    people,
    pulse,
    sign,
    stopping,
    trial,
    under,
)

# 101 is dosed on 5 Jan at 08:00, and 102 an hour later.
SENTINELS = {"sentinel": {"size": 2, "hours": 48, "requires": ["vs"]}}
AT_48_HOURS = "2026-01-07T09:00"


def observing(cutoff=AT_48_HOURS, day=1.0, **more):
    return trial((2,), cutoff=cutoff, vs=[pulse("101", 1.0), pulse("102", day)], study=SENTINELS, **more)


def status(data, record=NOTHING, cohort="1"):
    return review_cohort(data, record, cohort).sentinel.status


@pytest.fixture(scope="module")
def ready():
    return observing()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        pytest.param({"cutoff": "2026-01-07T08:59"}, "observing", id="a minute short"),
        pytest.param({"day": 0.999}, "observing", id="an assessment before hour 24"),
        pytest.param({"day": 1}, "observing", id="an untimed one that may be before it"),
        pytest.param({"ae": None}, "observing", id="no events delivered"),
        pytest.param(
            {"doses": {"102": "2026-01-05"}, "day": 1.9}, "observing", id="the clock starts at midnight"
        ),
        pytest.param(
            {"doses": {"102": "2026-01-05"}, "day": 1.9, "cutoff": "2026-01-07T23:59:59"},
            "ready",
            id="and ends",
        ),
    ],
)
def test_hours_and_assessments(given, expected):
    assert status(observing(**given)) == expected


@pytest.mark.parametrize(
    ("cutoff", "hours", "expected"),
    [("2026-03-30T09:00", 47, "observing"), ("2026-03-30T10:00", 48, "ready")],
)
def test_the_hour_that_summer_time_skips_is_not_observed(cutoff, hours, expected):
    """London's clocks go forward on 29 March 2026."""
    doses = dict.fromkeys(("101", "102"), "2026-03-28T09:00")
    results = [pulse(who, "2026-03-30T08:00") for who in doses]
    data = trial(
        (2,), cutoff=cutoff, doses=doses, vs=results, study=SENTINELS | {"timezone": "Europe/London"}
    )
    review = review_cohort(data, NOTHING, "1").sentinel
    assert (review.sentinels[0].hours, review.status) == (hours, expected)


def test_from_not_started_to_released(ready):
    assert (status(ready, cohort="2"), status(ready)) == ("not_started", "ready")
    assert [sentinel.hours for sentinel in review_cohort(ready, NOTHING, "1").sentinel.sentinels] == [49, 48]
    released = sign(ready, NOTHING, "1", Choice.RELEASE)
    assert status(ready, released) == "released"
    assert (ladder(ready, NOTHING).awaiting_release, ladder(ready, released).awaiting_release) == (("1",), ())
    assert status(under(ready, sentinel={"size": 3})) == "observing"
    assert review_cohort(under(ready), NOTHING, "1").sentinel is None


def test_a_hold_needs_a_reason_and_holds_the_cohort(ready):
    with pytest.raises(Refusal, match="Give a reason"):
        sign(ready, NOTHING, "1", Choice.HOLD)
    held = sign(ready, NOTHING, "1", Choice.HOLD, reason="Awaiting troponin")
    assert "Sentinel hold" in open_items(ready, held)
    assert status(ready, sign(ready, held, "1", Choice.RELEASE, reason="It is normal")) == "released"


def test_newer_safety_information_holds_even_after_the_release(ready):
    record = replace(sign(ready, NOTHING, "1", Choice.RELEASE), reports=(SafetyReport("1", "Fainted", BY),))
    assert status(ready, record) == "observing"


def test_a_stopping_rule_blocks_and_a_severe_event_cautions(ready):
    data = observing(ae=[event("101", day=1, until=None)])
    with pytest.raises(Refusal, match="cautions"):
        sign(data, NOTHING, "1", Choice.RELEASE)
    paused, personal = (under(data, **SENTINELS, **stopping(scope)) for scope in ("cohort", "participant"))
    assert (
        status(paused)
        == status(paused, sign(ready, NOTHING, "1", Choice.RELEASE))
        == status(personal)
        == "blocked"
    )
    with pytest.raises(Refusal, match="Do not dose anyone else in Cohort 1"):
        sign(paused, NOTHING, "1", Choice.RELEASE, reason="Regardless")
    assert (
        status(personal, acknowledge(NOTHING, review_cohort(personal, NOTHING, "1").to_acknowledge))
        == "ready"
    )


@pytest.fixture(scope="module")
def dosed():
    """103 follows the second sentinel by 48 hours, and 201 follows 103 by 38 days."""
    return trial(
        (3, 3), doses={"103": AT_48_HOURS, "203": "2026-02-14"}, vs=[pulse(who, 30) for who in people(3, 3)]
    )


def conduct(data, record=NOTHING, cohort="1"):
    findings = review_cohort(data, record, cohort).to_acknowledge
    return {
        finding.key.split("|")[1]: finding.participants
        for finding in findings
        if finding.key.startswith("conduct")
    }


@pytest.mark.parametrize(
    ("settings", "cohort", "kind", "who"),
    [
        ({"sentinel": {"hours": 48}}, "1", "sentinel-hours", None),
        ({"sentinel": {"hours": 48.1}}, "1", "sentinel-hours", ("103",)),
        ({"dosing": {"stagger_hours": 1}}, "1", "stagger", None),
        ({"dosing": {"stagger_hours": 1.1}}, "1", "stagger", ("102",)),
        ({"dosing": {"stagger_hours": 1}}, "2", "stagger-unclear", ("201",)),
        ({"dosing": {"stagger_hours": 672, "stagger_first": 2}}, "1", "stagger", ("102",)),
        ({"dosing": {"stagger_hours": 672, "stagger_first": 2}}, "2", "stagger", None),
        ({"dosing": {"cohort_gap_days": 38}}, "2", "gap", None),
        ({"dosing": {"cohort_gap_days": 39}}, "2", "gap", ("203", "201", "202")),
    ],
)
def test_dosing_too_soon_is_a_finding(dosed, settings, cohort, kind, who):
    assert conduct(under(dosed, **settings), cohort=cohort).get(kind) == who


def test_a_study_loaded_after_the_fact_has_findings_and_the_same_advice(dosed):
    data = under(dosed, sentinel={})
    assert ("no-release" in conduct(data), "no-decision" in conduct(data, cohort="2")) == (True, True)
    assert answer(data, cohort="2") == "escalate DL3"


@pytest.mark.parametrize(("hour", "expected"), [(14, {}), (15, {"release": ("103",)})])
def test_a_signature_is_compared_on_the_clock_of_the_site(dosed, hour, expected):
    data = under(dosed, sentinel={}, timezone="America/New_York")
    assert (
        conduct(data, sign(data, NOTHING, "1", Choice.RELEASE, at=datetime(2026, 1, 7, hour, tzinfo=UTC)))
        == expected
    )


def test_dosing_needs_a_decision_for_that_dose_that_still_stands(dosed):
    escalated = sign(dosed, NOTHING, "1", Choice.ESCALATE, "DL2")
    assert conduct(dosed, escalated, "2") == {}
    assert list(conduct(dosed, sign(dosed, NOTHING, "1", Choice.STAY, "DL1", reason="Doubt"), "2")) == [
        "no-decision"
    ]
    assert list(conduct(dosed, sign(dosed, escalated, "1", Choice.PAUSE, reason="Doubt"), "2")) == [
        "withdrawn-decision"
    ]


def test_a_sentinels_death_blocks_until_it_is_acknowledged_whatever_the_rules():
    data = observing(ds=[left("101", 1, "DEATH")])
    review = review_cohort(data, NOTHING, "1")
    assert review.sentinel.status == "blocked" and "101 has died" in review.sentinel.headline
    after = review_cohort(data, acknowledge(NOTHING, review.to_acknowledge), "1").sentinel
    assert after.status == "ready" and "completed their observation" not in after.headline
    assert after.cautions == ("101 left the study on 6 Jan 2026, within the 48 hours (death).",)


def test_a_sentinels_serious_event_stays_a_caution_once_acknowledged():
    data = observing(ae=[event("101", 2, 1, None, AESER="Y")])
    seen = acknowledge(NOTHING, review_cohort(data, NOTHING, "1").to_acknowledge)
    assert review_cohort(data, seen, "1").sentinel.cautions == ("101 has a serious event of grade 2: Rash.",)
