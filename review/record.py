"""The committee's acts in the journal, gathered into the record that the gate reads."""

from collections.abc import Sequence
from hashlib import sha256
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
from analytics.pk.record import PkExclusion, PkRecord, Release, Rulings, SlopeChoice
from review.access import Access, Permission
from review.cuts import CUT
from review.journal import Entry, Kind, Writer
from review.studies import STUDY_VERSION

A = TypeVar("A")

VERDICT = Kind("verdict", Verdict)
EXCLUSION = Kind("exclusion", Exclusion)
ACKNOWLEDGEMENT = Kind("acknowledgement", Acknowledgement)
SAFETY_REPORT = Kind("safety-report", SafetyReport)
DECISION = Kind("decision", Decision)
PK_EXCLUSION = Kind("pk-exclusion", PkExclusion)
PK_SLOPE = Kind("pk-slope", SlopeChoice)
PK_RELEASE = Kind("pk-release", Release)
RECORD_KINDS: tuple[Kind[Any], ...] = (
    *(VERDICT, EXCLUSION, ACKNOWLEDGEMENT, SAFETY_REPORT, DECISION),
    *(PK_EXCLUSION, PK_SLOPE, PK_RELEASE),
)


def acts_of(kind: Kind[A], entries: Sequence[Entry[Any]]) -> tuple[A, ...]:
    return tuple(entry.act for entry in entries if isinstance(entry.act, kind.act_type))


def committee_record(entries: Sequence[Entry[Any]], blinded: bool) -> CommitteeRecord:
    return CommitteeRecord(
        verdicts=acts_of(VERDICT, entries),
        exclusions=acts_of(EXCLUSION, entries),
        acknowledgements=acts_of(ACKNOWLEDGEMENT, entries),
        reports=acts_of(SAFETY_REPORT, entries),
        decisions=acts_of(DECISION, entries),
        pk=_pk_record(entries, blinded),
    )


def _pk_record(entries: Sequence[Entry[Any]], blinded: bool) -> PkRecord:
    """Every reader can tell whether a release still holds, without loading anything that it was made from."""
    rulings = Rulings(acts_of(PK_EXCLUSION, entries), acts_of(PK_SLOPE, entries))
    stored, version = acts_of(CUT, entries)[-1], acts_of(STUDY_VERSION, entries)[-1]
    tables = dict((*stored.open.tables, *stored.restricted.tables))
    sources = [tables.get(domain) for domain in ("pc", "ex", "dm", "ds")]
    basis = (stored.cut.cutoff, sources, version.number, len(rulings.exclusions), len(rulings.slopes))
    fingerprint = sha256(repr(basis).encode()).hexdigest()
    return PkRecord(Rulings() if blinded else rulings, acts_of(PK_RELEASE, entries), fingerprint)


def stamp(writer: Writer, access: Access, permission: Permission) -> Stamp:
    return Stamp(writer.actor.name, access.role_for(permission).label, writer.at)
