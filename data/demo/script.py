"""The words in which a simulated study is described.

An `hour` counts from the participant's first dose. A `day` counts from the day of the study's latest cut-off,
so the whole study moves with the calendar. `who` is a participant's number.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib.resources import files
from typing import TypeVar
from zlib import crc32

import numpy as np

from analytics.study.definition import Study
from data.demo.history import Step
from data.study_file import read_study

T = TypeVar("T")

DAY = 24
WEEK = 7 * DAY


@dataclass(frozen=True)
class Population:
    """`typical` replaces the usual value of a test. `conditions` gives the chance of each medical history."""

    ages: tuple[int, int]
    women: float
    conditions: Mapping[str, float]
    typical: Mapping[str, float] = field(default_factory=dict)
    screen_failures: int = 0


@dataclass(frozen=True)
class Enrolment:
    """A cohort's participants, numbered from `first`, by their day of dosing. `placebo` lists numbers.

    So does `women`, for those whom the story needs to be; the sex of the others is drawn.
    """

    cohort: str
    first: int
    days: tuple[int, ...]
    placebo: tuple[int, ...] = ()
    women: tuple[int, ...] = ()
    race: str = ""

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + len(self.days))


@dataclass(frozen=True)
class Background:
    """A treatment that everyone gets beside the study drug, at each of these hours."""

    name: str
    category: str
    dose: float
    unit: str
    hours: tuple[float, ...]


@dataclass(frozen=True)
class Kinetics:
    """`phases` pairs each half-life in hours with its share. `peak` is the concentration per unit of dose.

    Without an `absorption` half-life the drug enters at a constant rate during its infusion.
    """

    peak: float
    phases: tuple[tuple[float, float], ...]
    unit: str
    lloq: float
    absorption: float = 0
    spread: float = 0.15
    test: tuple[str, str] = ("DRUG", "Study drug")
    specimen: str = "SERUM"
    by_level: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Drug:
    """`qt_slope` is in ms per unit of concentration, and `antibodies` the share who come to have them."""

    name: str
    route: str
    kinetics: Kinetics
    infusion_hours: float = 0
    weekly_doses: int = 1
    qt_slope: float = 0
    antibodies: float = 0
    background: tuple[Background, ...] = ()


@dataclass(frozen=True)
class Point:
    """A planned time point and its panels, as `measures.csv` names them, with `pk` and `ada`.

    Beyond the stay in the unit, a visit may come up to `slack` days late.
    """

    hour: float
    panels: str
    visit: str = ""
    slack: int = 0


@dataclass(frozen=True)
class Response:
    """Everyone's results as multiples of their own usual value, at the highest dose given.

    With `dose_power` 0 it is the same for all, placebo included. `by_level` strengthens or weakens it.
    """

    hours: tuple[float, ...]
    ratios: Mapping[str, tuple[float, ...]]
    dose_power: float = 1
    by_level: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Course:
    """One participant's results, exactly. An hour that is not in the schedule is an unscheduled visit."""

    who: int
    hours: tuple[float, ...]
    values: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class Event:
    """An adverse event at one grade. Without `hours` it goes on. `treatments` become medication records."""

    who: int
    term: str
    hour: float
    hours: float | None
    grade: int = 1
    relation: str = "POSSIBLE"
    serious: bool = False
    dlt: bool = False
    action: str = ""
    treatments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Risk:
    """A common event: its `chance` at the highest dose, the hours of its onset and its usual length."""

    term: str
    chance: float
    onset: tuple[float, float]
    hours: float
    relation: str = "POSSIBLE"
    grades: tuple[int, ...] = (1,)
    dose_power: float = 0
    treatments: tuple[str, ...] = ()


@dataclass(frozen=True)
class DoseChange:
    """From `week` on (the first dose is week 0), this share of the planned dose. 0 skips that week alone."""

    who: int
    week: int
    share: float
    reason: str


@dataclass(frozen=True)
class Exit:
    """The end of a participant's time in the study, or only of their treatment."""

    who: int
    hour: float
    reason: str
    treatment_only: bool = False


@dataclass(frozen=True)
class Record:
    """A row of any other domain, such as a deviation or a tumour response. One with `hours` has an end."""

    domain: str
    who: int
    hour: float
    values: Mapping[str, str]
    hours: float | None = None


@dataclass(frozen=True, eq=False)
class Demo:
    """`grading` is the column in which events are graded. `revealing` tests would show who is on placebo."""

    study_file: str
    population: Population
    drug: Drug
    enrolment: tuple[Enrolment, ...]
    schedule: tuple[Point, ...]
    responses: tuple[Response, ...]
    risks: tuple[Risk, ...]
    story: tuple[Course | Event | DoseChange | Exit | Record, ...]
    history: tuple[Step, ...]
    grading: str = "AESEV"
    revealing: tuple[str, ...] = ()
    seed: int = 1

    @cached_property
    def study_text(self) -> str:
        return (files("data.demo.studies") / self.study_file).read_text(encoding="utf-8")

    @cached_property
    def study(self) -> Study:
        return read_study(self.study_text.encode(), self.study_file).study

    def parts(self, kind: type[T]) -> list[T]:
        """The parts of the story that are of this kind."""
        return [part for part in self.story if isinstance(part, kind)]

    def random(self, subject: str) -> np.random.Generator:
        """A stream for each subject, so that adding a test or an event leaves all the others as they were."""
        return np.random.default_rng([self.seed, crc32(f"{self.study_file} {subject}".encode())])
