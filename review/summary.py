"""A cohort's review as plain JSON values: what `cohortgate review --json` prints and a signature keeps."""

from typing import Any

from analytics.findings import Finding
from analytics.gate.results import DltReview, RuleReview
from analytics.gate.review import review_cohort
from analytics.rules.coverage import without_liver_tests
from analytics.safety.events import event_counts
from analytics.safety.liver import hys_law_participants
from analytics.safety.qtcf import qtcf_counts
from analytics.safety.ranking import ranked_findings
from review.reading import Reading

FORMAT = 1


def summary_of(reading: Reading, cohort_id: str) -> dict[str, Any]:
    """Counts are participants. What cannot be assessed is None, never zero."""
    data, cut = reading.data, reading.cut
    review = review_cohort(data, reading.record, cohort_id)
    recommendation, sentinel = review.recommendation, review.sentinel
    return {
        "format": FORMAT,
        "study": reading.study.id,
        "blinded": data.blinded,
        "study_file_version": reading.study_version,
        "cut": {"number": cut.number, "cutoff": cut.cutoff.isoformat(), "fingerprint": cut.fingerprint},
        "cohort": {"id": review.cohort.id, "dose_level": review.level.id, "dosed": len(review.dosed)},
        "adverse_events": event_counts(data, review.dosed),
        "qtcf": qtcf_counts(data, review.dosed),
        "hys_law": hys_law_participants(data, review.dosed),
        "hys_law_not_assessed": without_liver_tests(data, review.dosed),
        "sentinel": sentinel
        and {
            "status": sentinel.status.value,
            "headline": sentinel.headline,
            "cautions": list(sentinel.cautions),
        },
        "dlt": _dlt(review.dlt),
        "stopping_rules": [_rule(rule) for rule in review.stopping_rules],
        "readiness": [
            {"key": check.key, "title": check.title, "text": check.text, "done": check.done}
            for check in review.readiness
        ],
        "to_acknowledge": [_finding(finding) for finding in review.to_acknowledge],
        "recommendation": {
            "action": recommendation.action.value,
            "dose_level": recommendation.dose_level,
            "headline": recommendation.headline,
            "reasons": list(recommendation.reasons),
            "cautions": list(recommendation.cautions),
        },
    }


def full_summary_of(reading: Reading, cohort_id: str) -> dict[str, Any]:
    """With the ranked safety findings too, which take longer."""
    dosed = review_cohort(reading.data, reading.record, cohort_id).dosed
    findings = [_finding(finding) for finding in ranked_findings(reading.data, dosed)]
    return summary_of(reading, cohort_id) | {"findings": findings}


def _dlt(dlt: DltReview) -> dict[str, int | None]:
    counts = {
        "evaluable": dlt.evaluable,
        "with_dlt": dlt.with_dlt,
        "pending": dlt.pending,
        "candidates": dlt.candidates,
    }
    return {name: count if dlt.assessed else None for name, count in counts.items()}


def _rule(rule: RuleReview) -> dict[str, Any]:
    return {
        "name": rule.name,
        "met": rule.met,
        "participants": list(rule.participants),
        "needed": rule.needed,
        "state": rule.state.label,
    }


def _finding(finding: Finding) -> dict[str, Any]:
    return {"title": finding.title, "reason": finding.reason, "participants": list(finding.participants)}
