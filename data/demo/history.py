"""What a simulated study's committee has done so far: each transfer, then what was said and signed on it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from analytics.gate.record import Proposal


@dataclass(frozen=True)
class Transfer:
    """A data cut, with its cut-off at `clock` o'clock."""

    day: int
    clock: int = 14

    def cutoff(self, last_day: date) -> datetime:
        return datetime.combine(last_day + timedelta(days=self.day), time(self.clock))


@dataclass(frozen=True)
class Adjudication:
    """The monitor's verdict on every open DLT case of one participant, on the cut before it."""

    who: int
    confirmed: bool
    reason: str


@dataclass(frozen=True)
class Acknowledgement:
    """The investigator's note on whatever must be acknowledged about one participant."""

    who: int
    note: str


Step = Transfer | Adjudication | Acknowledgement | Proposal
