"""Everything that the gate says about one cohort."""

from analytics.gate.cohorts import first_doses, level_of
from analytics.gate.notices import notices
from analytics.gate.readiness import readiness
from analytics.gate.recommendation import recommend
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import CohortReview
from analytics.gate.rule_reviews import rule_reviews
from analytics.gate.sentinel import sentinel_review
from analytics.gate.signed import decision_on
from analytics.gate.stopping import rule_cases
from analytics.gate.windows import dlt_review
from analytics.study_data import StudyData, derived


@derived
def review_cohort(data: StudyData, record: CommitteeRecord, cohort_id: str) -> CohortReview:
    """The review is cumulative: it rests on everything in the cut, whichever cohort it came from."""
    return CohortReview(
        cohort=data.study.cohort(cohort_id),
        level=level_of(data.study, cohort_id),
        dosed=tuple(dose.participant for dose in first_doses(data)[cohort_id]),
        recommendation=recommend(data, record, cohort_id),
        sentinel=sentinel_review(data, record, cohort_id),
        dlt=dlt_review(data, record, cohort_id),
        stopping_rules=rule_reviews(data, record, cohort_id),
        rule_cases=rule_cases(data, record),
        readiness=readiness(data, record, cohort_id),
        notices=notices(data, record, cohort_id),
        decision=decision_on(record, cohort_id),
    )
