"""What an output is asked about: whose data, split into which columns."""

from dataclasses import dataclass

from analytics.gate.record import CommitteeRecord
from analytics.pk.record import Rulings
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Group:
    """One column of a summary. Its dosed participants are the denominator."""

    label: str
    participants: tuple[str, ...]


@dataclass(frozen=True)
class Scope:
    """Summaries have one column per group; listings and per-participant charts show `participants`.

    `cohort` is None in a review of the whole study. `choice` is the id of one of the output's own choices.
    """

    data: StudyData
    record: CommitteeRecord
    cohort: str | None
    participants: tuple[str, ...]
    groups: tuple[Group, ...]
    choice: str | None = None

    @property
    def rulings(self) -> Rulings:
        return self.record.pk.rulings
