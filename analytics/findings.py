"""Something the committee should look at, whether a safety signal, a lapse in conduct or odd data."""

from dataclasses import dataclass
from enum import IntEnum

# Names the import's check for events and abnormal results that a date in the future keeps out of the cut.
MISDATED = "misdated"


class Severity(IntEnum):
    NOTE = 1
    WATCH = 2
    ALERT = 3


@dataclass(frozen=True)
class Finding:
    """`key` stays the same from cut to cut for as long as the finding does, so acts can refer to it."""

    key: str
    severity: Severity
    title: str
    reason: str
    participants: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
