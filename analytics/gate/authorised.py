"""Which dose a decision allows next, and whether word of it reached the pharmacy in time."""

from collections import defaultdict
from datetime import datetime
from enum import Enum

from analytics.designs.trial import Action
from analytics.findings import Finding
from analytics.gate.checks import pauses
from analytics.gate.cohorts import (
    FirstDose,
    escalates,
    first_doses,
    in_arm,
    level_of,
    sentinel_doses,
    started,
)
from analytics.gate.limits import against_amount, against_level
from analytics.gate.notices import NEWER, notices, participant_rules, rule_finding, unheeded_changes
from analytics.gate.record import Choice, CommitteeRecord, Decision, Proposal
from analytics.gate.sentinel import was_early
from analytics.gate.signed import GOES_ON, amount_of, chosen_level, height, in_effect
from analytics.gate.stopping import gaps, unassessed
from analytics.gate.trial import advice_on, trial_after
from analytics.rules.matching import doubts_about
from analytics.study_data import StudyData


class Timing(Enum):
    NO_DOSE_ALLOWED = "The decision allows no dose"
    NOT_YET_DOSED = "No dose under it is in the data yet"
    BEFORE = "Acknowledged before the next dose"
    UNCLEAR = "No dosing time shows that it was acknowledged before the next dose"
    AFTER = "Acknowledged only after the next dose"
    NEVER = "The next dose was given without an acknowledgement"


def allows_dosing(decision: Decision) -> bool:
    return decision.proposal.choice in (*GOES_ON, Choice.RELEASE)


def next_dose(data: StudyData, decision: Decision) -> FirstDose | None:
    """The first participant to start under the decision, even one who started before it was signed."""
    proposal = decision.proposal
    if not allows_dosing(decision):
        return None
    if proposal.choice is Choice.RELEASE:
        doses = list(first_doses(data)[proposal.cohort][len(sentinel_doses(data, proposal.cohort)) :])
    else:
        cohorts = started(data, level_of(data.study, proposal.cohort).arm)
        ids = [cohort.id for cohort in cohorts]
        following = ids[ids.index(proposal.cohort) + 1 :] if proposal.cohort in ids else ids
        doses = [
            dose
            for cohort in cohorts
            if level_of(data.study, cohort.id) == chosen_level(data.study, proposal)
            for dose in first_doses(data)[cohort.id]
            if (cohort.id in following and not cohort.backfill)
            or (dose.latest or datetime.min) > decision.cutoff
        ]
    return min(doses, key=lambda dose: dose.earliest or datetime.min, default=None)


def timing(data: StudyData, decision: Decision, acknowledged: datetime | None) -> Timing:
    """`acknowledged` is on the site's wall clock."""
    if not allows_dosing(decision):
        return Timing.NO_DOSE_ALLOWED
    dose = next_dose(data, decision)
    if dose is None:
        return Timing.BEFORE if acknowledged and acknowledged <= data.cutoff else Timing.NOT_YET_DOSED
    if acknowledged is None:
        return Timing.NEVER
    if dose.earliest and acknowledged <= dose.earliest:
        return Timing.BEFORE
    return Timing.AFTER if dose.latest and dose.latest < acknowledged else Timing.UNCLEAR


def objections(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[str]:
    """Why nobody should be dosed on this decision today, although it allowed that when it was signed."""
    if not allows_dosing(decision):
        return []
    proposal = decision.proposal
    found = [
        _forbidden(data, record, proposal),
        "A stopping rule has paused the dosing." * bool(pauses(data, record)),
        *_may_be_stopped(data, record, decision),
        "It was signed before the sentinels' observation was complete." * was_early(data, decision),
        *(
            f"Decision {later.number} has since {act}."
            for later in in_effect(record)
            if later.number > decision.number and (act := overruling(data, record, proposal, later.proposal))
        ),
        *(f"Not yet acknowledged: {finding.title}." for finding in _unheeded(data, record, decision)),
        *(f"{change.title}." for change in unheeded_changes(data, record)),
    ]
    return [text for text in found if text]


def overruling(data: StudyData, record: CommitteeRecord, earlier: Proposal, later: Proposal) -> str:
    """What a later proposal has done to the dosing that an earlier one allowed: `lowered the dose`, or nothing."""
    study = data.study
    if later.cohort not in in_arm(study, earlier.cohort):
        return ""
    cohort, allowed = study.cohort(later.cohort), height(study, earlier)
    match later.choice:
        case Choice.PAUSE | Choice.STOP:
            return "halted the dosing"
        case Choice.HOLD if not earlier.choice.is_sentinel and height(study, later) == allowed:
            return f"put {cohort.label} on hold"
        case Choice.COMPLETE if later.dose_level:
            return "ended the escalation"
        case Choice.STAY if cohort.backfill and _is_tolerated(data, record, cohort.id):
            return ""
        case Choice.STAY | Choice.DEESCALATE | Choice.INTERMEDIATE if escalates(study):
            return "lowered the dose" if height(study, later) < allowed else ""
    return ""


def is_current(data: StudyData, record: CommitteeRecord, decision: Decision) -> bool:
    """Until a later decision on the dose in its arm overrules it, or allows as much."""
    study, proposal, standing = data.study, decision.proposal, in_effect(record)
    later = [
        each.proposal
        for each in standing
        if each.number > decision.number and each.proposal.cohort in in_arm(study, proposal.cohort)
    ]
    return decision in standing and not any(
        overruling(data, record, proposal, each) or height(study, each) >= height(study, proposal)
        for each in later
        if not each.choice.is_sentinel
    )


def _is_tolerated(data: StudyData, record: CommitteeRecord, cohort_id: str) -> bool:
    return advice_on(data, trial_after(data, record, cohort_id)).action is Action.ESCALATE


def _forbidden(data: StudyData, record: CommitteeRecord, proposal: Proposal) -> str:
    """Why its dose could not be signed today."""
    level, own = chosen_level(data.study, proposal), level_of(data.study, proposal.cohort)
    if level is None:
        return against_amount(data, record, proposal.cohort, amount_of(data.study, proposal))
    if level.arm != own.arm:
        return f"{level.label} is now in another arm."
    return against_level(data, record, proposal.cohort, data.study.levels_in(own.arm).index(level) + 1)


def _may_be_stopped(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[str]:
    """Missing data that the signers did not know of. Otherwise a blanked grade would undo a bar or a pause."""
    study, proposal, known = data.study, decision.proposal, dict(decision.basis)
    arm, doubtful = level_of(study, proposal.cohort).arm, defaultdict(list)
    for mark, count, match in gaps(data, record):
        lowest = study.level(count.shown.dose_level) if count.shown.dose_level else None
        reaches = not lowest or (lowest.arm == arm and height(study, lowest) <= height(study, proposal))
        if mark not in known and (reaches or count.rule.action == "pause"):
            doubtful[count.rule.name].append(match)
    return [
        *(f'The rule "{name}" may be met. {doubts_about(found)}' for name, found in doubtful.items()),
        *(why for mark, why in unassessed(data).items() if mark not in known),
    ]


def _unheeded(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[Finding]:
    """What would hold a decision today, unless this one answered it. After a release, also the sentinels' rules."""
    proposal = decision.proposal
    answered = {key for key, _ in proposal.answers if not key.startswith(NEWER)}
    released = sentinel_doses(data, proposal.cohort) if proposal.choice is Choice.RELEASE else ()
    sentinels = {dose.participant for dose in released}
    blocking = [
        rule_finding(count) for count in participant_rules(data, record) if count.place_id in sentinels
    ]
    return [
        notice.finding
        for notice in notices(data, record, proposal.cohort)
        if (notice.holds or notice.finding in blocking)
        and not notice.acknowledgement
        and notice.finding.key not in answered
    ]
