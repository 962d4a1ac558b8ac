"""What the committee has said and signed so far: the gate's second input, beside the data.

Acts are append-only and listed oldest first; of several on one subject, the last holds.
"""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from analytics.pk.record import PkRecord


@dataclass(frozen=True)
class Stamp:
    """Who acted, in which role, and when (UTC)."""

    name: str
    role: str
    at: datetime


@dataclass(frozen=True)
class Verdict:
    """An adjudication of one DLT case. It lapses when the case's `content_fingerprint` changes."""

    case: str
    content_fingerprint: str
    confirmed: bool
    reason: str
    by: Stamp


@dataclass(frozen=True)
class Exclusion:
    """A participant ruled not evaluable for DLT, or such a ruling withdrawn."""

    participant: str
    excluded: bool
    reason: str
    by: Stamp


@dataclass(frozen=True)
class Acknowledgement:
    finding: str
    note: str
    by: Stamp


@dataclass(frozen=True)
class SafetyReport:
    """Safety information newer than the cut, such as a serious event phoned in. It holds the cohort."""

    cohort: str
    text: str
    by: Stamp


class Choice(StrEnum):
    RELEASE = "release"
    HOLD = "hold"
    ESCALATE = "escalate"
    INTERMEDIATE = "intermediate"
    STAY = "stay"
    DEESCALATE = "deescalate"
    PAUSE = "pause"
    STOP = "stop"
    COMPLETE = "complete"

    @property
    def is_sentinel(self) -> bool:
        return self in (Choice.RELEASE, Choice.HOLD)


@dataclass(frozen=True)
class Proposal:
    """A sentinel or escalation decision as the signer filled it in.

    `dose` is for an intermediate dose, `answers` pairs each open readiness item's key with its answer,
    and `lifts` names the pauses that the decision lifts.
    """

    cohort: str
    choice: Choice
    dose_level: str | None = None
    dose: float | None = None
    reason: str = ""
    answers: tuple[tuple[str, str], ...] = ()
    lifts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Decision:
    """A proposal that has all its signatures. It supersedes any earlier one of its kind on the cohort.

    `basis` pairs a name with a fingerprint for each thing it rested on, so that later changes can be told.
    """

    number: int
    proposal: Proposal
    cutoff: datetime
    basis: tuple[tuple[str, str], ...]
    signatures: tuple[Stamp, ...]


@dataclass(frozen=True)
class CommitteeRecord:
    verdicts: tuple[Verdict, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    acknowledgements: tuple[Acknowledgement, ...] = ()
    reports: tuple[SafetyReport, ...] = ()
    decisions: tuple[Decision, ...] = ()
    pk: PkRecord = field(default_factory=PkRecord)
