import pytest

from analytics.designs.trial import Action
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from review.access import Role
from review.adjudication import acknowledge, adjudicate, exclude, report_safety
from tests.support.small_study import CANDIDATE, MILD, SERIOUS, STUDY, small_study


def review_of(study):
    reading = study.reading()
    return review_cohort(reading.data, reading.record, "1")


def action(study):
    return review_of(study).recommendation.action


def as_monitor(study):
    return study.site, study.actors[Role.MONITOR], STUDY, "1"


def reject(study, case, reason="Vasovagal, at a blood draw."):
    adjudicate(*as_monitor(study), case.key, case.content_fingerprint, confirmed=False, reason=reason)


def test_a_verdict_follows_its_record_and_lapses_when_the_record_changes(tmp_path):
    study = small_study(tmp_path, events=(CANDIDATE,))
    (case,) = review_of(study).dlt.cases
    assert action(study) is Action.WAIT
    reject(study, case)
    reject(study, case)
    assert (action(study), len(study.reading().record.verdicts)) == (Action.ESCALATE, 1)

    study.transfer(events=(MILD, CANDIDATE))
    assert action(study) is Action.ESCALATE

    study.transfer(events=(MILD, CANDIDATE.replace(",3,", ",4,")))
    assert action(study) is Action.WAIT
    with pytest.raises(Refusal, match="has changed since you opened it"):
        reject(study, case)


def test_a_verdict_needs_a_reason(tmp_path):
    study = small_study(tmp_path, events=(CANDIDATE,))
    with pytest.raises(Refusal, match="reason"):
        reject(study, review_of(study).dlt.cases[0], reason="  ")


def test_an_exclusion_leaves_too_few_evaluable_until_it_is_withdrawn(tmp_path):
    study = small_study(tmp_path)
    exclude(*as_monitor(study), "S-2", excluded=True, reason="Half the dose was given.")
    assert (action(study), review_of(study).dlt.evaluable) == (Action.WAIT, 2)
    exclude(*as_monitor(study), "S-2", excluded=False, reason="The pharmacy log shows the full dose.")
    assert action(study) is Action.ESCALATE


def test_a_serious_event_holds_until_it_is_acknowledged(tmp_path):
    study = small_study(tmp_path, events=(SERIOUS,))
    assert action(study) is Action.WAIT
    (finding,) = review_of(study).to_acknowledge
    acknowledge(*as_monitor(study), finding.key, "Unrelated, and resolved after surgery.")
    assert action(study) is Action.ESCALATE


def test_newer_safety_information_holds_the_cohort(tmp_path):
    study = small_study(tmp_path)
    report_safety(*as_monitor(study), "S-1 was admitted to hospital this morning.")
    assert action(study) is Action.WAIT
