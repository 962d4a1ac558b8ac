"""What a design is told about one escalation arm, and what it answers. Doses count from 1."""

import re
from dataclasses import dataclass
from enum import StrEnum

from analytics.refusal import Refusal
from analytics.study.ladder import DoseLevel
from analytics.wording import counted

MOST_PARTICIPANTS = 1000


class Action(StrEnum):
    ESCALATE = "escalate"
    STAY = "stay"
    DEESCALATE = "deescalate"
    WAIT = "wait"
    PAUSE = "pause"
    STOP = "stop"
    COMPLETE = "complete"


@dataclass(frozen=True)
class Advice:
    """`dose` is one of `allowed`: the next dose, the MTD on `complete`, the current dose on `wait`.

    It is None on `stop`. `allowed` leaves out what is barred, `eliminated` by the design, or beyond the
    next untried level. `size` is how many participants to treat next, where the design has a view.
    """

    action: Action
    dose: int | None
    reasons: tuple[str, ...]
    allowed: tuple[int, ...] = ()
    eliminated: tuple[int, ...] = ()
    size: int | None = None


@dataclass(frozen=True)
class CohortResult:
    """`dlts` are among the `evaluable`. `grade_2` counts participants with a toxicity of grade 2 or more.

    `pending` has, for each participant still in the DLT window without a DLT, the share of it completed.
    """

    dose: int
    evaluable: int
    dlts: int
    pending: tuple[float, ...] = ()
    grade_2: int = 0
    backfill: bool = False
    label: str = ""

    def __post_init__(self) -> None:
        if not 0 <= self.dlts <= self.evaluable:
            raise Refusal(f"There cannot be {counted(self.dlts, 'DLT')} in {self.evaluable} evaluable.")


@dataclass(frozen=True)
class Trial:
    """One arm's levels, and its cohorts in the order dosed. The advice is on what follows `current`.

    Stopping rules bar `barred_from` and every dose above it. `eliminated_from` is an elimination that stood when
    a decision was signed, which today's counts may no longer show.
    """

    levels: tuple[DoseLevel, ...]
    cohorts: tuple[CohortResult, ...]
    current: int
    barred_from: int | None = None
    eliminated_from: int | None = None

    def check_size(self) -> None:
        """For the designs that weigh DLT rates, whose tables end somewhere."""
        if sum(cohort.evaluable + len(cohort.pending) for cohort in self.cohorts) > MOST_PARTICIPANTS:
            raise Refusal(f"This design can follow at most {MOST_PARTICIPANTS:,} participants in one arm.")

    @property
    def doses(self) -> range:
        return range(1, len(self.levels) + 1)

    @property
    def moved_on(self) -> bool:
        """Whether escalation has since left the current level, so that the advice is a look back."""
        doses = [cohort.dose for cohort in self.cohorts if not cohort.backfill]
        return self.current in doses and doses[-1] != self.current

    def level(self, dose: int) -> DoseLevel:
        return self.levels[dose - 1]

    def name(self, dose: int) -> str:
        return self.level(dose).id

    def is_tried(self, dose: int) -> bool:
        return any(cohort.dose == dose for cohort in self.cohorts)

    def in_short(self, advice: Advice) -> str:
        """`Escalate to DL3`"""
        level = self.name(advice.dose) if advice.dose else ""
        return {
            Action.ESCALATE: f"Escalate to {level}",
            Action.STAY: f"Stay at {level}",
            Action.DEESCALATE: f"De-escalate to {level}",
            Action.COMPLETE: f"End with {level} as the MTD",
        }.get(advice.action, advice.action.capitalize())

    def at(self, dose: int) -> CohortResult:
        """All the cohorts at a dose, as one."""
        cohorts = [cohort for cohort in self.cohorts if cohort.dose == dose]
        return CohortResult(
            dose,
            evaluable=sum(cohort.evaluable for cohort in cohorts),
            dlts=sum(cohort.dlts for cohort in cohorts),
            pending=tuple(share for cohort in cohorts for share in cohort.pending),
            grade_2=sum(cohort.grade_2 for cohort in cohorts),
        )

    def observed(self, dose: int) -> str:
        """`1 of 3 evaluable participants at DL2 had a DLT`"""
        level = self.at(dose)
        evaluable = counted(level.evaluable, "evaluable participant")
        return f"{level.dlts} of {evaluable} at {self.name(dose)} had a DLT"


def start_dose(levels: tuple[DoseLevel, ...]) -> int:
    return next((dose for dose, level in enumerate(levels, 1) if level.start), 1)


def numbered_levels(count: int, start: int = 1) -> tuple[DoseLevel, ...]:
    """Levels for a trial that has no study file: DL1, DL2, …, each twice the dose of the last."""
    return tuple(
        DoseLevel(id=f"DL{dose}", dose=2 ** (dose - 1), unit="", start=dose == start)
        for dose in range(1, count + 1)
    )


_COHORT = re.compile(r"(\d{1,3})((?:[NTG]|P(?:\(\d{1,3}%\))?)+)(\+?)", re.ASCII)
_PENDING = re.compile(r"P(?:\((\d+)%\))?")


def parse_history(history: str, levels: tuple[DoseLevel, ...]) -> Trial:
    """`1NNN 2NTN`: each cohort's dose, then a letter per participant.

    N is no DLT, T a DLT, G a grade 2 toxicity without a DLT, and P(40%) pending with that much of the
    window completed. A cohort that ends in + is backfill.
    """
    cohorts = tuple(_parse_cohort(text, len(levels)) for text in history.upper().split())
    escalation = [cohort.dose for cohort in cohorts if not cohort.backfill]
    return Trial(levels, cohorts, current=escalation[-1] if escalation else start_dose(levels))


def _parse_cohort(text: str, levels: int) -> CohortResult:
    match = _COHORT.fullmatch(text)
    if not match:
        raise Refusal(
            f'"{text}" is not a cohort. Write its dose level, then N (no DLT) or T (DLT) '
            'for each participant, as in "1NNN 2NTN".'
        )
    dose, outcomes = int(match[1]), match[2]
    if not 1 <= dose <= levels:
        raise Refusal(f'"{text}" is at dose level {dose}, but the levels run from 1 to {levels}.')
    pending = tuple(int(percent or 0) / 100 for percent in _PENDING.findall(outcomes))
    if any(share > 1 for share in pending):
        raise Refusal(f'"{text}" has a participant with more than 100% of the DLT window completed.')
    dlts, grade_2 = outcomes.count("T"), outcomes.count("G")
    evaluable = outcomes.count("N") + dlts + grade_2
    return CohortResult(dose, evaluable, dlts, pending, grade_2, backfill=bool(match[3]))
