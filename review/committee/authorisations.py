"""A signed decision on its way to the pharmacy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import ZoneInfo

from analytics.gate.authorised import (
    Timing,
    allows_dosing,
    is_current,
    next_dose,
    objections,
    overruling,
    timing,
)
from analytics.gate.cohorts import FirstDose
from analytics.gate.record import Decision, Stamp
from analytics.refusal import Refusal
from analytics.study.definition import Study
from review import journal
from review.access import Permission, Role, require
from review.actor import Actor
from review.decisions import SignedDecision, Standing, decisions_of
from review.journal import Entry, Kind
from review.people.accounts import confirm_password
from review.reading import LOCK, Reading, reading_with
from review.record import acts_of, stamp
from review.site import Site
from review.studies import STUDY_VERSION

MEANING = "I have received this authorisation, and the pharmacy will dispense according to it."


@dataclass(frozen=True)
class Receipt:
    """It has no free text: whoever gives it knows the allocation, and everyone reads it."""

    decision: int
    meaning: str
    by: Stamp


RECEIPT = Kind("dosing-acknowledged", Receipt)


@dataclass(frozen=True)
class Authorisation:
    """As the committee's `reading` shows it, so that it is the same for a blinded and an unblinded reader.

    `overtaken` has the objections that only the journal knows of.
    """

    reading: Reading
    signed: SignedDecision
    decision: Decision
    receipt: Receipt | None
    overtaken: tuple[str, ...]

    @property
    def is_current(self) -> bool:
        return not self.reading.locked and is_current(self.reading.data, self.reading.record, self.decision)

    @property
    def superseded(self) -> bool:
        return self.signed.standing is Standing.SUPERSEDED

    @property
    def awaited(self) -> bool:
        return self.receipt is None and not self.superseded

    @property
    def next_dose(self) -> FirstDose | None:
        return next_dose(self.reading.data, self.decision)

    @property
    def timing(self) -> Timing:
        zone = ZoneInfo(self.reading.study.timezone)
        at = self.receipt.by.at.astimezone(zone).replace(tzinfo=None) if self.receipt else None
        return timing(self.reading.data, self.decision, at)

    @property
    def objections(self) -> list[str]:
        if self.superseded:
            return ["A later decision has superseded this one."]
        return [*self.overtaken, *objections(self.reading.data, self.reading.record, self.decision)]


def authorisations_of(site: Site, actor: Actor, study_id: str) -> list[Authorisation]:
    """One for each decision that took effect, oldest first, always as things stand today."""
    access = require(site, actor, study_id, Permission.READ)
    reading = reading_with(site, replace(access, roles=frozenset({Role.MEMBER})), study_id)
    receipts = {entry.act.decision: entry.act for entry in journal.read(site, RECEIPT, study_id)}
    made, changes = decisions_of(site, reading), journal.read_kinds(site, (STUDY_VERSION, LOCK), study_id)
    return [
        Authorisation(
            reading,
            signed,
            decision,
            receipts.get(decision.number),
            (*_half_signed(reading, made, signed), *_changes(reading.study, changes, signed))
            if allows_dosing(decision)
            else (),
        )
        for signed in made
        if (decision := signed.decision)
    ]


def _half_signed(reading: Reading, made: Sequence[SignedDecision], signed: SignedDecision) -> Iterator[str]:
    """Going on takes every signature, but the investigator's alone withdraws it until they sign something else."""
    last = {each.motion.proposal.cohort: each for each in made if not each.motion.proposal.choice.is_sentinel}
    for later in last.values():
        proposals = signed.motion.proposal, later.motion.proposal
        is_open = later.id > signed.id and not later.decision
        if is_open and (act := overruling(reading.data, reading.record, *proposals)):
            yield f"The investigator has since {act}, in a decision that is not co-signed."


def _changes(study: Study, entries: Sequence[Entry[Any]], signed: SignedDecision) -> Iterator[str]:
    motion = signed.motion
    if acts_of(LOCK, [entry for entry in entries if entry.number > motion.evidence]):
        yield "The database has since been locked."
    then = next(each.study for each in acts_of(STUDY_VERSION, entries) if each.number == motion.study_version)
    old, new = (
        each.level(motion.proposal.dose_level or each.cohort(motion.proposal.cohort).dose_level)
        for each in (then, study)
    )
    if (old.dose, old.unit, old.steps) != (new.dose, new.unit, new.steps):
        yield f"The study file has since changed the dose of {old.label}."


def find_authorisation(site: Site, actor: Actor, study_id: str, number: int) -> Authorisation:
    """By the decision's number."""
    for authorisation in authorisations_of(site, actor, study_id):
        if authorisation.decision.number == number:
            return authorisation
    raise Refusal(f"No decision {number} has taken effect.")


def acknowledge_dosing(site: Site, actor: Actor, study_id: str, number: int, password: str) -> None:
    require(site, actor, study_id, Permission.ACKNOWLEDGE_DOSING)
    confirm_password(site, actor, password)
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.ACKNOWLEDGE_DOSING)
        authorisation = find_authorisation(site, actor, study_id, number)
        if authorisation.superseded:
            raise Refusal("A later decision has superseded this one. Acknowledge that one instead.")
        if authorisation.receipt is None:
            receipt = Receipt(number, MEANING, stamp(writer, access, Permission.ACKNOWLEDGE_DOSING))
            summary = f"Acknowledged the dosing authorisation of decision {number}"
            writer.append(RECEIPT, receipt, study_id, summary)
