"""The counts of many trials at once, one row each. Rules are written against these.

Live advice is a tally of one row and a simulation one of thousands, so both run the same code.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytics.designs.trial import Trial
from analytics.study.ladder import DoseLevel

Ints = NDArray[np.signedinteger]
Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Tally:
    """
    evaluable, dlts   per trial and level
    current           the dose just given
    ceiling           the highest dose neither barred nor eliminated so far; 0 if there is none
    enrolled          evaluable and pending participants, backfill aside
    grade_2           participants with a toxicity of grade 2 or more
    pending_dose      per trial and participant: the dose of one still in the DLT window, else 0
    pending_share     and the share of the window that they have completed
    """

    levels: tuple[DoseLevel, ...]
    evaluable: Ints
    dlts: Ints
    current: Ints
    ceiling: Ints
    enrolled: Ints
    grade_2: Ints
    pending_dose: Ints
    pending_share: Floats

    def __len__(self) -> int:
        return len(self.current)

    @property
    def top(self) -> int:
        return len(self.levels)

    @property
    def doses(self) -> Ints:
        return np.arange(1, self.top + 1)

    @property
    def could_be_mtd(self) -> Flags:
        """Per trial and level: someone is evaluable there, and it is not above the ceiling."""
        return (self.evaluable > 0) & (self.doses <= self.ceiling[:, None])

    @cached_property
    def pending(self) -> Ints:
        """Per trial and level."""
        return (self.pending_dose[:, :, None] == self.doses).sum(axis=1)

    @cached_property
    def treated(self) -> Ints:
        """Evaluable and pending participants per trial and level."""
        return self.evaluable + self.pending if self.pending_dose.size else self.evaluable

    @property
    def followed(self) -> Floats:
        """Per trial: the DLT windows that those pending at its current dose have completed between them."""
        return (self.pending_share * (self.pending_dose == self.current[:, None])).sum(axis=1)

    def here(self, per_level: Ints) -> Ints:
        """Each trial's value at its current dose."""
        return at_dose(per_level, self.current)

    def take(self, rows: Ints | Flags | slice) -> "Tally":
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)[1:]})


def at_dose(per_level: Ints, dose: Ints) -> Ints:
    return per_level[np.arange(len(dose)), dose - 1]


def below_first(flagged: Flags) -> Ints:
    """For each trial, the dose below its lowest flagged level; the top dose if none is flagged."""
    return np.where(flagged.any(axis=1), flagged.argmax(axis=1), flagged.shape[1])


def distinct_rows(columns: Iterable[Ints]) -> tuple[Ints, Ints]:
    """Given columns of counts: one row of each distinct kind, and for every row the number of its kind."""
    key, span = np.zeros(1, dtype=np.int64), 1
    for column in columns:
        radix = int(column.max()) + 1
        if span * radix >= 2**63:
            key, span = np.unique(key, return_inverse=True)[1], len(key)
        key, span = key * radix + column, span * radix
    _, first, kind = np.unique(key, return_index=True, return_inverse=True)
    return first, kind


def tally_of(trial: Trial) -> Tally:
    """A tally of one row. Its ceiling reflects the stopping rules, and no design yet."""
    levels = [trial.at(dose) for dose in trial.doses]
    escalation = [cohort for cohort in trial.cohorts if not cohort.backfill]
    return Tally(
        trial.levels,
        evaluable=np.array([[level.evaluable for level in levels]]),
        dlts=np.array([[level.dlts for level in levels]]),
        current=np.array([trial.current]),
        ceiling=np.array([trial.barred_from - 1 if trial.barred_from else len(levels)]),
        enrolled=np.array([sum(cohort.evaluable + len(cohort.pending) for cohort in escalation)]),
        grade_2=np.array([sum(level.grade_2 for level in levels)]),
        pending_dose=np.array([[level.dose for level in levels for _ in level.pending]], dtype=int),
        pending_share=np.array([[share for level in levels for share in level.pending]], dtype=float),
    )
