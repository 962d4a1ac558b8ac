"""What the signed decisions say, taken together."""

from datetime import datetime
from zoneinfo import ZoneInfo

from analytics.boundaries import above, below
from analytics.gate.cohorts import level_of
from analytics.gate.record import Choice, CommitteeRecord, Decision, Proposal
from analytics.study.definition import Study
from analytics.study.ladder import DoseLevel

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
    """The dose that a proposal allows next, if it allows one."""
    return amount_of(study, proposal) if proposal.choice in GOES_ON else None


def chosen_level(study: Study, proposal: Proposal) -> DoseLevel | None:
    """The level that a proposal is about. An intermediate dose has one once the study file lists it."""
    own = level_of(study, proposal.cohort)
    if proposal.dose is None:
        return study.level(proposal.dose_level or own.id)
    for level in study.levels_in(own.arm):
        if not above(proposal.dose, level.dose) and not below(proposal.dose, level.dose):
            return level
    return None


def amount_of(study: Study, proposal: Proposal) -> float:
    """The dose that a proposal names, or else that of its cohort."""
    return proposal.dose or study.level(proposal.dose_level or study.cohort(proposal.cohort).dose_level).dose


def height(study: Study, of: Proposal | DoseLevel) -> tuple[float, int]:
    """To compare doses within an arm. Of two levels with one target dose, the first is the lower."""
    if isinstance(of, DoseLevel):
        return of.dose, study.dose_levels.index(of)
    level = chosen_level(study, of)
    return height(study, level) if level else (amount_of(study, of), 0)


def signed_at(study: Study, decision: Decision) -> datetime:
    """When the last signature was given, on the site's wall clock."""
    return decision.signatures[-1].at.astimezone(ZoneInfo(study.timezone)).replace(tzinfo=None)
