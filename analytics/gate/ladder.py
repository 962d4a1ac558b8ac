"""The whole study at a glance: each dose level's state, and the cohorts that await a decision."""

from dataclasses import dataclass

from analytics.gate.record import Decision
from analytics.gate.results import Window, Worded
from analytics.study.ladder import Cohort, DoseLevel


class LevelState(Worded):
    PLANNED = "planned"
    OPEN = "open"
    PASSED = "passed_without_a_decision"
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
    """

    rungs: tuple[Rung, ...]
    paused: bool
    awaiting_release: tuple[str, ...]
    awaiting_decision: tuple[str, ...]
    decisions: tuple[Decision, ...]
