"""The whole study at a glance: each dose level's state, and the cohorts that await a decision."""

from dataclasses import dataclass

from analytics.designs.trial import start_dose
from analytics.findings import Finding
from analytics.gate.checks import pauses
from analytics.gate.cohorts import escalates, first_doses, sentinel_doses, started
from analytics.gate.notices import unheeded_changes
from analytics.gate.record import Choice, CommitteeRecord, Decision
from analytics.gate.results import Standing, Window, Worded
from analytics.gate.sentinel import is_released
from analytics.gate.signed import GOES_ON, chosen_dose, decision_on, halts, in_effect
from analytics.gate.stopping import bars, why_met
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import windows
from analytics.study.ladder import Cohort, DoseLevel
from analytics.study_data import StudyData, derived


class LevelState(Worded):
    PLANNED = "planned"
    OPEN = "open"
    PAUSED = "paused"
    PASSED = "dosed_but_not_cleared"
    CLEARED = "cleared"
    ELIMINATED = "eliminated"
    BARRED = "barred"


@dataclass(frozen=True)
class Rung:
    """A dose level. `windows` has one entry per dosed participant, which says who had a DLT."""

    level: DoseLevel
    state: LevelState
    reason: str
    cohorts: tuple[Cohort, ...]
    windows: tuple[Window, ...]
    evaluable: int
    with_dlt: int


@dataclass(frozen=True)
class Ladder:
    """`rungs` is empty in a study of parallel groups. The `awaiting` fields list cohort ids.

    A cohort awaits its decision from its first dose on; its review says whether it is ready for it.
    `decisions` are those in effect, and `changes` what has changed under them and is not yet acknowledged.
    """

    rungs: tuple[Rung, ...]
    paused: bool
    awaiting_release: tuple[str, ...]
    awaiting_decision: tuple[str, ...]
    decisions: tuple[Decision, ...]
    changes: tuple[Finding, ...]


@derived
def ladder(data: StudyData, record: CommitteeRecord) -> Ladder:
    study = data.study
    current = [cohort for arm in study.arms for cohort in _current(data, arm)]
    return Ladder(
        rungs=tuple(_rung(data, record, level) for level in study.dose_levels) if escalates(study) else (),
        paused=_is_paused(data, record),
        awaiting_release=tuple(c.id for c in study.cohorts if _awaits_release(data, record, c)),
        awaiting_decision=tuple(
            c.id for c in study.cohorts if _awaits_decision(data, record, c, c in current)
        ),
        decisions=in_effect(record),
        changes=unheeded_changes(data, record),
    )


def _is_paused(data: StudyData, record: CommitteeRecord) -> bool:
    return bool(pauses(data, record)) or any(d.proposal.choice is Choice.PAUSE for d in halts(record))


def _current(data: StudyData, arm: str) -> list[Cohort]:
    """The cohorts that dosing has not moved on from."""
    cohorts = started(data, arm)
    return [cohort for cohort in cohorts if not cohort.backfill][-1:] if escalates(data.study) else cohorts


def _awaits_release(data: StudyData, record: CommitteeRecord, cohort: Cohort) -> bool:
    dosed = first_doses(data)[cohort.id]
    only_sentinels = bool(dosed) and dosed == sentinel_doses(data, cohort.id) and len(dosed) < cohort.size
    return (
        only_sentinels and not is_released(data, record, cohort.id) and decision_on(record, cohort.id) is None
    )


def _awaits_decision(data: StudyData, record: CommitteeRecord, cohort: Cohort, is_current: bool) -> bool:
    decision = decision_on(record, cohort.id)
    if decision is None:
        return is_current
    known = dict(decision.basis)
    expanded = any(f"window|{dose.participant}" not in known for dose in first_doses(data)[cohort.id])
    choice = decision.proposal.choice
    paused = choice is not Choice.STOP and bool(pauses(data, record))
    return choice is Choice.PAUSE or (is_current and (expanded or paused))


def _rung(data: StudyData, record: CommitteeRecord, level: DoseLevel) -> Rung:
    cohorts = tuple(cohort for cohort in data.study.cohorts if cohort.dose_level == level.id)
    own = tuple(window for window in windows(data, record) if window.cohort in {c.id for c in cohorts})
    state, reason = _closed(data, record, level) or _progress(data, record, level)
    if state is LevelState.OPEN and _is_paused(data, record):
        state, reason = LevelState.PAUSED, "Nobody may be dosed until a signed decision lifts the pause."
    with_dlt = sum(window.standing is Standing.DLT for window in own)
    return Rung(level, state, reason, cohorts, own, sum(window.evaluable for window in own), with_dlt)


def _closed(data: StudyData, record: CommitteeRecord, level: DoseLevel) -> tuple[LevelState, str] | None:
    if barring := bars(data, record).get(level.id):
        return LevelState.BARRED, " ".join(map(why_met, barring))
    for cohort in started(data, level.arm)[-1:]:
        trial = trial_after(data, record, cohort.id)
        eliminated = advice_on(data, trial).eliminated
        if level in map(trial.level, eliminated):
            return LevelState.ELIMINATED, f"{trial.observed(eliminated[0])}."
    return None


def _progress(data: StudyData, record: CommitteeRecord, level: DoseLevel) -> tuple[LevelState, str]:
    levels, cohorts = data.study.levels_in(level.arm), started(data, level.arm)
    for cohort in _current(data, level.arm):
        decision = decision_on(record, cohort.id)
        if decision is None or decision.proposal.choice is Choice.PAUSE:
            if cohort.dose_level == level.id:
                return LevelState.OPEN, f"{cohort.label} awaits its decision."
        elif decision.proposal.choice in GOES_ON and decision.proposal.dose_level == level.id:
            return LevelState.OPEN, f"Opened by decision {decision.number}."
    if clearing := _clearing(data, record, level):
        return LevelState.CLEARED, f"Cleared by decision {clearing.number}."
    if any(cohort.dose_level == level.id for cohort in cohorts):
        return LevelState.PASSED, "No signed decision clears this level."
    if not cohorts and level == levels[start_dose(levels) - 1]:
        return LevelState.OPEN, "The starting dose."
    return LevelState.PLANNED, "Nobody has been dosed."


def _clearing(data: StudyData, record: CommitteeRecord, level: DoseLevel) -> Decision | None:
    """The decision that declared the level the MTD, or the last on one of its cohorts if that went higher."""
    decisions = [decision for decision in in_effect(record) if not decision.proposal.choice.is_sentinel]
    for decision in decisions:
        if (decision.proposal.choice, decision.proposal.dose_level) == (Choice.COMPLETE, level.id):
            return decision
    own = {
        cohort.id for cohort in data.study.cohorts if cohort.dose_level == level.id and not cohort.backfill
    }
    for last in [decision for decision in decisions if decision.proposal.cohort in own][-1:]:
        if (
            last.proposal.choice is Choice.ESCALATE
            or (chosen_dose(data.study, last.proposal) or 0) > level.dose
        ):
            return last
    return None
