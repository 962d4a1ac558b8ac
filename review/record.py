"""The committee's acts in the journal, gathered into the record that the gate reads."""

from collections.abc import Sequence
from typing import Any, TypeVar

from analytics.gate.record import (
    Acknowledgement,
    CommitteeRecord,
    Decision,
    Exclusion,
    SafetyReport,
    Stamp,
    Verdict,
)
from review.access import Access, Permission
from review.journal import Entry, Kind, Writer

A = TypeVar("A")

VERDICT = Kind("verdict", Verdict)
EXCLUSION = Kind("exclusion", Exclusion)
ACKNOWLEDGEMENT = Kind("acknowledgement", Acknowledgement)
SAFETY_REPORT = Kind("safety-report", SafetyReport)
DECISION = Kind("decision", Decision)
RECORD_KINDS: tuple[Kind[Any], ...] = (VERDICT, EXCLUSION, ACKNOWLEDGEMENT, SAFETY_REPORT, DECISION)


def acts_of(kind: Kind[A], entries: Sequence[Entry[Any]]) -> tuple[A, ...]:
    return tuple(entry.act for entry in entries if isinstance(entry.act, kind.act_type))


def committee_record(entries: Sequence[Entry[Any]]) -> CommitteeRecord:
    return CommitteeRecord(
        verdicts=acts_of(VERDICT, entries),
        exclusions=acts_of(EXCLUSION, entries),
        acknowledgements=acts_of(ACKNOWLEDGEMENT, entries),
        reports=acts_of(SAFETY_REPORT, entries),
        decisions=acts_of(DECISION, entries),
    )


def stamp(writer: Writer, access: Access, permission: Permission) -> Stamp:
    return Stamp(writer.actor.name, access.role_for(permission).label, writer.at)
