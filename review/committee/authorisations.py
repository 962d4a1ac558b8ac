"""A signed decision on its way to the pharmacy."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from analytics.gate.authorised import Timing, next_dose, objections, timing
from analytics.gate.cohorts import FirstDose
from analytics.gate.record import Decision, Stamp
from analytics.refusal import Refusal
from review import journal
from review.access import Permission, Role, require
from review.accounts import confirm_password
from review.actor import Actor
from review.decisions import SignedDecision, Standing, decisions_of
from review.journal import Kind
from review.reading import Reading, reading_with
from review.record import stamp
from review.site import Site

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
    """As the committee's `reading` shows it, so that it is the same for a blinded and an unblinded reader."""

    reading: Reading
    signed: SignedDecision
    decision: Decision
    receipt: Receipt | None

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
        return objections(self.reading.data, self.reading.record, self.decision)


def authorisations_of(site: Site, actor: Actor, study_id: str) -> list[Authorisation]:
    """One for each decision that took effect, oldest first, always as things stand today."""
    access = require(site, actor, study_id, Permission.READ)
    reading = reading_with(site, replace(access, roles=frozenset({Role.MEMBER})), study_id)
    receipts = {entry.act.decision: entry.act for entry in journal.read(site, RECEIPT, study_id)}
    return [
        Authorisation(reading, signed, signed.decision, receipts.get(signed.decision.number))
        for signed in decisions_of(site, reading)
        if signed.decision
    ]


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
