"""The censoring rules for one participant. Times are days since the first dose, which is 0."""

from dataclasses import dataclass
from math import inf

COMPLETE, PARTIAL, STABLE, PROGRESSION, NOT_EVALUABLE = RESPONSES = ("CR", "PR", "SD", "PD", "NE")


@dataclass(frozen=True)
class Course:
    """`scans` are the evaluable assessments in order, up to the first progression or new therapy.

    `death` and `new_therapy` are infinite where there was none.
    """

    scans: tuple[tuple[float, str], ...]
    has_baseline: bool = True
    death: float = inf
    new_therapy: float = inf

    def first(self, *responses: str) -> float:
        return next((day for day, response in self.scans if response in responses), inf)


@dataclass(frozen=True)
class Ending:
    day: float
    event: bool
    why: str


def progression_free(course: Course, longest_gap: float = inf) -> Ending:
    """`longest_gap` is the most days without a scan in which no more than one was missed."""
    progression = course.first(PROGRESSION)
    event = min(progression, course.death if course.death <= course.new_therapy else inf)
    last_clear = max((day for day, response in course.scans if response != PROGRESSION), default=0)
    too_late = event - last_clear > longest_gap
    if event < inf and not course.scans and not too_late:
        return Ending(event, True, "Died before the first assessment")
    if not course.has_baseline:
        return Ending(0, False, "No baseline assessment")
    if event < inf and too_late:
        return Ending(last_clear, False, "Progressed or died after more than one missed assessment")
    if event < inf:
        return Ending(event, True, "Progressed" if event == progression else "Died")
    if course.new_therapy < inf:
        return Ending(last_clear, False, "New cancer therapy")
    return Ending(last_clear, False, "No progression" if course.scans else "No evaluable assessment")
