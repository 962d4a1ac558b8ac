"""Which dose a decision allows next, and whether word of it reached the pharmacy in time."""

from datetime import datetime
from enum import Enum

from analytics.findings import Finding
from analytics.gate.checks import pauses
from analytics.gate.cohorts import FirstDose, first_doses, level_of, sentinel_doses, started
from analytics.gate.ladder import LevelState, ladder
from analytics.gate.notices import NEWER, notices, participant_rules, rule_finding
from analytics.gate.record import Choice, CommitteeRecord, Decision
from analytics.gate.signed import GOES_ON, chosen_dose, halts, in_effect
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
            if _is_allowed(data, decision, cohort.dose_level)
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
    state = ladder(data, record)
    closed = (LevelState.BARRED, LevelState.ELIMINATED)
    return [
        *(
            f"{rung.level.label} is {rung.state.label.lower()}."
            for rung in state.rungs
            if rung.state in closed and _is_allowed(data, decision, rung.level.id)
        ),
        *(["A stopping rule has paused the dosing."] if pauses(data, record) else []),
        *(
            f"Decision {halt.number} has since halted the dosing."
            for halt in _later_in_arm(data, record, decision)
            if halt in halts(record)
        ),
        *(
            f"Decision {later.number} has since lowered the dose."
            for later in _lowering(data, record, decision)
        ),
        *(
            f"Decision {later.number} has since ended the escalation."
            for later in _later_in_arm(data, record, decision)
            if later.proposal.choice is Choice.COMPLETE and later.proposal.dose_level
        ),
        *(f"Not yet acknowledged: {finding.title}." for finding in _unheeded(data, record, decision)),
        *(f"{change.title}." for change in state.changes),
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


def _later_in_arm(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[Decision]:
    arm = level_of(data.study, decision.proposal.cohort).arm
    return [
        later
        for later in in_effect(record)
        if later.number > decision.number and level_of(data.study, later.proposal.cohort).arm == arm
    ]


def _lowering(data: StudyData, record: CommitteeRecord, decision: Decision) -> list[Decision]:
    level = level_of(data.study, decision.proposal.cohort)
    allowed = chosen_dose(data.study, decision.proposal) or level.dose
    return [
        later
        for later in _later_in_arm(data, record, decision)
        if (chosen_dose(data.study, later.proposal) or allowed) < allowed
    ]


def _is_allowed(data: StudyData, decision: Decision, level_id: str) -> bool:
    proposal, level = decision.proposal, data.study.level(level_id)
    current = level_of(data.study, proposal.cohort)
    if proposal.choice is Choice.INTERMEDIATE:
        return level.arm == current.arm and level.dose == proposal.dose
    return level_id == (proposal.dose_level or current.id)
