"""An example and its outcome. No expected answer was taken from CohortGate: `basis` says where each is from."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    case: str
    expected: str
    basis: str
    find: Callable[[], object]


@dataclass(frozen=True)
class Outcome:
    example: Example
    found: str

    @property
    def passed(self) -> bool:
        return self.found == self.example.expected


def outcome_of(example: Example) -> Outcome:
    """A crash is a failure like any other, so that the report is still written."""
    try:
        return Outcome(example, str(example.find()))
    except Exception as error:
        return Outcome(example, f"{type(error).__name__}: {error}")
