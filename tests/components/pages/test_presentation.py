from review.access import Role
from review.committee import meetings
from tests.support.client import Client
from tests.support.demo import demo_site
from tests.support.small_study import MILD, SERIOUS, STUDY


def test_a_presentation_has_a_step_for_the_ecg_and_for_the_released_pk(tmp_path, no_faults):
    monitor = Client(demo_site(tmp_path, "SIM-SAD"), "monitor")
    meeting = monitor.links("/studies/SIM-SAD/meetings")["Go to the meeting under way"]
    steps = monitor.links(monitor.links(meeting)["Present"])
    assert "Sentinels" not in steps
    assert "Rise of over 60 ms 1/12" in monitor.text(steps["ECG"])
    assert "Predicted exposure at the next dose" in monitor.text(steps["Pharmacology"])


def test_a_presentation_starts_with_all_that_is_new_since_the_last_meeting(study, client_of):
    chair = (study.site, study.actors[Role.MONITOR], STUDY)
    first = meetings.open_meeting(*chair, "First", ["1"])
    meetings.save_minutes(*chair, first, "Nothing of note.", version=0)
    meetings.close_meeting(*chair, first)
    study.transfer(events=(MILD, SERIOUS))
    study.transfer(events=(MILD, SERIOUS), on_placebo="S-1")
    second = meetings.open_meeting(*chair, "Second", ["1"])
    text = client_of("monitor").text(f"/studies/{STUDY}/meetings/{second}/cohorts/1")
    assert "New since data cut 1" in text and "1 new adverse event" in text
