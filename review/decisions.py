"""Decisions as they were signed: the proposal, the evidence on the signer's screen, and each signature."""

import json
from dataclasses import dataclass
from enum import Enum
from typing import Any

from analytics.gate.record import Decision, Proposal, Stamp
from review import journal
from review.access import Role
from review.cuts import Cut
from review.journal import Entry, Kind
from review.reading import EVIDENCE_KINDS, Reading
from review.record import DECISION
from review.site import Site


@dataclass(frozen=True)
class Motion:
    """A proposal put up for signing, with the review that it was made on.

    `text`, `answers` (each after the open item it answers) and `results` (the JSON of `review.summary`) are
    kept as they were shown, so that no later release can alter them.
    """

    proposal: Proposal
    text: str
    answers: tuple[tuple[str, str], ...]
    evidence: int
    cut: Cut
    study_version: int
    results: str
    basis: tuple[tuple[str, str], ...]
    signers: tuple[Role, ...]

    @property
    def recommendation(self) -> dict[str, Any]:
        return dict(json.loads(self.results)["recommendation"])

    @property
    def departs(self) -> bool:
        """From the recommendation, which is about the next dose and never about the sentinels."""
        advised, proposal = self.recommendation, self.proposal
        followed = (proposal.choice.value, proposal.dose_level) == (advised["action"], advised["dose_level"])
        return not (followed or proposal.choice.is_sentinel)


@dataclass(frozen=True)
class Signature:
    """The signature that completes a motion carries the number of the `decision` that it became."""

    motion: int
    username: str
    role: Role
    by: Stamp
    meaning: str
    decision: int | None


@dataclass(frozen=True)
class Dissent:
    """A signer's refusal to co-sign, which closes the motion."""

    motion: int
    by: Stamp
    reason: str


MOTION = Kind("motion", Motion)
SIGNATURE = Kind("signature", Signature)
DISSENT = Kind("dissent", Dissent)


class Standing(Enum):
    AWAITING = "Awaiting a signature"
    IN_EFFECT = "In effect"
    SUPERSEDED = "Superseded by a later decision"
    DECLINED = "Not co-signed"
    LAPSED = "Lapsed before it was co-signed"


@dataclass(frozen=True)
class SignedDecision:
    """`id` is the motion's journal number. `decision` is None until the last signature is given."""

    id: int
    motion: Motion
    signatures: tuple[Signature, ...]
    decision: Decision | None
    dissent: Dissent | None
    standing: Standing

    @property
    def awaits(self) -> tuple[Role, ...]:
        given = {signature.role for signature in self.signatures}
        missing = tuple(role for role in self.motion.signers if role not in given)
        return missing if self.standing is Standing.AWAITING else ()


def decisions_of(site: Site, reading: Reading, cohort_id: str | None = None) -> list[SignedDecision]:
    """Those made on this reading's evidence or earlier, oldest first, for one cohort or all."""
    study_id = reading.study.id
    motions = [
        entry for entry in journal.read(site, MOTION, study_id) if entry.act.evidence <= reading.evidence
    ]
    signatures = [entry.act for entry in journal.read(site, SIGNATURE, study_id)]
    dissents = {entry.act.motion: entry.act for entry in journal.read(site, DISSENT, study_id)}
    by_number = {entry.act.number: entry.act for entry in journal.read(site, DECISION, study_id)}
    decided = {given.motion: by_number[given.decision] for given in signatures if given.decision}
    evidence_now = journal.last_number(site, EVIDENCE_KINDS, study_id)

    def standing(entry: Entry[Motion]) -> Standing:
        later = [
            other for other in motions if other.number > entry.number and _same_matter(other.act, entry.act)
        ]
        if entry.number in decided:
            return (
                Standing.SUPERSEDED if any(other.number in decided for other in later) else Standing.IN_EFFECT
            )
        if entry.number in dissents:
            return Standing.DECLINED
        return Standing.LAPSED if later or entry.act.evidence != evidence_now else Standing.AWAITING

    return [
        SignedDecision(
            entry.number,
            entry.act,
            tuple(given for given in signatures if given.motion == entry.number),
            decided.get(entry.number),
            dissents.get(entry.number),
            standing(entry),
        )
        for entry in motions
        if cohort_id in (None, entry.act.proposal.cohort)
    ]


def _same_matter(one: Motion, other: Motion) -> bool:
    first, second = one.proposal, other.proposal
    return first.cohort == second.cohort and first.choice.is_sentinel == second.choice.is_sentinel
