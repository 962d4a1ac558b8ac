"""What the signed decisions say, taken together."""

from datetime import datetime
from zoneinfo import ZoneInfo

from analytics.gate.record import Choice, CommitteeRecord, Decision, Proposal
from analytics.study.definition import Study

GOES_ON = (Choice.ESCALATE, Choice.INTERMEDIATE, Choice.STAY, Choice.DEESCALATE)


def in_effect(record: CommitteeRecord) -> tuple[Decision, ...]:
    """The decisions that no later one has superseded, oldest first."""
    latest = {(d.proposal.cohort, d.proposal.choice.is_sentinel): d for d in record.decisions}
    return tuple(sorted(latest.values(), key=lambda decision: decision.number))


def decision_on(record: CommitteeRecord, cohort_id: str, *, sentinel: bool = False) -> Decision | None:
    for decision in reversed(record.decisions):
        if decision.proposal.cohort == cohort_id and decision.proposal.choice.is_sentinel == sentinel:
            return decision
    return None


def halts(record: CommitteeRecord) -> list[Decision]:
    """The committee's own pauses and stops, until a new decision on the same cohort supersedes them."""
    return [d for d in in_effect(record) if d.proposal.choice in (Choice.PAUSE, Choice.STOP)]


def chosen_dose(study: Study, proposal: Proposal) -> float | None:
    """The dose that a proposal allows next. None if it allows none, or the study no longer has its level."""
    if proposal.choice is Choice.INTERMEDIATE:
        return proposal.dose
    doses = {level.id: level.dose for level in study.dose_levels}
    return doses.get(proposal.dose_level or "") if proposal.choice in GOES_ON else None


def signed_at(study: Study, decision: Decision) -> datetime:
    """When the last signature was given, on the site's wall clock."""
    return decision.signatures[-1].at.astimezone(ZoneInfo(study.timezone)).replace(tzinfo=None)
