"""The clinical judgements that the gate needs between decisions. Each is appended, and none is ever changed."""

from analytics.gate.record import Acknowledgement, Exclusion, SafetyReport, Verdict
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.reading import reading_with
from review.record import ACKNOWLEDGEMENT, EXCLUSION, SAFETY_REPORT, VERDICT, stamp
from review.site import Site


def adjudicate(
    site: Site,
    actor: Actor,
    study_id: str,
    cohort_id: str,
    case_key: str,
    content_fingerprint: str,
    *,
    confirmed: bool,
    reason: str,
) -> None:
    """Confirm or reject a case, as it stood when it had this fingerprint."""
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.ADJUDICATE)
        reason = _given(reason, "Give the reason for your verdict.")
        reading = reading_with(site, access, study_id)
        review = review_cohort(reading.data, reading.record, cohort_id)
        case = next((case for case in (*review.dlt.cases, *review.rule_cases) if case.key == case_key), None)
        if case is None or case.content_fingerprint != content_fingerprint:
            raise Refusal("This case has changed since you opened it. Reload the page and review it again.")
        last = None if case.awaits_verdict else case.verdict
        if last and (last.confirmed, last.reason, last.by.name) == (confirmed, reason, actor.name):
            return
        verdict = Verdict(
            case.key, content_fingerprint, confirmed, reason, stamp(writer, access, Permission.ADJUDICATE)
        )
        question = f'counting for "{case.stopping_rule}"' if case.stopping_rule else "a DLT"
        summary = (
            f"{'Confirmed' if confirmed else 'Rejected'} as {question}: {case.title} in {case.participant}"
        )
        writer.append(VERDICT, verdict, study_id, f"{summary}. Reason: {reason}")


def exclude(
    site: Site, actor: Actor, study_id: str, cohort_id: str, participant: str, *, excluded: bool, reason: str
) -> None:
    """Rule a participant not evaluable for DLT, or withdraw that ruling."""
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.ADJUDICATE)
        reason = _given(
            reason, "Give the reason, such as a major deviation or too little of the planned dose."
        )
        reading = reading_with(site, access, study_id)
        windows = review_cohort(reading.data, reading.record, cohort_id).dlt.windows
        window = next((window for window in windows if window.participant == participant), None)
        if window is None:
            raise Refusal("Choose a dosed participant of this cohort.")
        if window.excluded == excluded:
            return
        ruling = Exclusion(participant, excluded, reason, stamp(writer, access, Permission.ADJUDICATE))
        summary = (
            f"{'Marked' if excluded else 'No longer marks'} {participant} as not evaluable. Reason: {reason}"
        )
        writer.append(EXCLUSION, ruling, study_id, summary)


def acknowledge(site: Site, actor: Actor, study_id: str, cohort_id: str, finding_key: str, note: str) -> None:
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.ACKNOWLEDGE)
        note = _given(note, "Say what the committee makes of this finding.")
        reading = reading_with(site, access, study_id)
        notices = review_cohort(reading.data, reading.record, cohort_id).notices
        notice = next((notice for notice in notices if notice.finding.key == finding_key), None)
        if notice is None:
            raise Refusal(
                "This finding has changed since you opened it. Reload the page and review it again."
            )
        if notice.acknowledgement is None:
            act = Acknowledgement(finding_key, note, stamp(writer, access, Permission.ACKNOWLEDGE))
            writer.append(
                ACKNOWLEDGEMENT, act, study_id, f"Acknowledged: {notice.finding.title}. Note: {note}"
            )


def report_safety(site: Site, actor: Actor, study_id: str, cohort_id: str, text: str) -> None:
    """Record safety information that is newer than the cut. It holds the cohort."""
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.REPORT_SAFETY)
        text = _given(text, "Say what has happened, to whom, and when.")
        reading = reading_with(site, access, study_id)
        cohort = reading.study.cohort(cohort_id)
        report = SafetyReport(cohort.id, text, stamp(writer, access, Permission.REPORT_SAFETY))
        writer.append(
            SAFETY_REPORT, report, study_id, f"Recorded newer safety information for {cohort.label}: {text}"
        )


def _given(text: str, otherwise: str) -> str:
    if not text.strip():
        raise Refusal(otherwise)
    return text.strip()
