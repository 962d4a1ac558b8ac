"""Giving a signature. It binds to the evidence on the signer's screen, and takes the password again."""

import json

from analytics.gate.decisions import basis_of, check_proposal, describe_proposal, options
from analytics.gate.record import Choice, Decision, Proposal, Stamp
from analytics.refusal import Refusal
from review import journal
from review.access import Permission, Role, require
from review.actor import Actor
from review.committee.attestation import awaits_attestation
from review.decisions import (
    DISSENT,
    MOTION,
    SIGNATURE,
    Dissent,
    Motion,
    Signature,
    SignedDecision,
    Standing,
    decisions_of,
)
from review.journal import Writer
from review.people.accounts import confirm_password
from review.reading import EVIDENCE_KINDS, Reading, reading_with
from review.record import DECISION, stamp
from review.site import Site
from review.snapshots import Order, Request, queue
from review.summary import full_summary_of

NOTHING_NEWER = "I know of no safety information newer than this data cut, other than what is recorded here."


class EvidenceChanged(Refusal):
    """What the signer saw is no longer what the study holds."""


def sign(
    site: Site,
    actor: Actor,
    study_id: str,
    proposal: Proposal,
    *,
    evidence: int,
    password: str,
    nothing_newer: bool,
) -> SignedDecision:
    """The investigator's signature, on the reading whose `evidence` this is. Signing twice signs once."""
    access = require(site, actor, study_id, Permission.SIGN)
    seen = reading_with(site, access, study_id, evidence)
    if seen.evidence != evidence:
        raise EvidenceChanged(
            "Nothing was signed, because the form names no state of this study. Reload the page."
        )
    check_proposal(seen.data, seen.record, proposal)
    _require_attested(site, seen, proposal)
    motion = _motion(seen, proposal)
    _confirm(site, actor, password, nothing_newer)
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.SIGN)
        motion_id = _already_signed(site, seen, motion)
        if motion_id is None:
            _require_unchanged(site, seen)
            motion_id = writer.append(MOTION, motion, study_id, f"Put up for signing: {motion.text}").number
            _add_signature(writer, seen, motion_id, motion, Role.INVESTIGATOR, earlier=())
    return _find(site, seen, motion_id)


def cosign(
    site: Site, actor: Actor, study_id: str, motion_id: int, *, password: str, nothing_newer: bool
) -> SignedDecision:
    """The medical monitor's signature beside the investigator's. With it the decision takes effect."""
    access = require(site, actor, study_id, Permission.COSIGN)
    _confirm(site, actor, password, nothing_newer)
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.COSIGN)
        signed = _find(site, reading_with(site, access, study_id), motion_id)
        seen = reading_with(site, access, study_id, signed.motion.evidence)
        held = [given.role for given in signed.signatures if given.username == actor.username]
        if Role.INVESTIGATOR in held:
            raise Refusal(
                "You signed this decision as the investigator. One person cannot give both signatures."
            )
        if not held:
            _require_awaiting(site, seen, signed)
            _add_signature(writer, seen, motion_id, signed.motion, Role.MONITOR, signed.signatures)
    return _find(site, seen, motion_id)


def decline(site: Site, actor: Actor, study_id: str, motion_id: int, reason: str) -> None:
    """The medical monitor will not co-sign. The investigator can then put up another decision."""
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.COSIGN)
        if not reason.strip():
            raise Refusal("Say why you do not co-sign.")
        signed = _find(site, reading_with(site, access, study_id), motion_id)
        _require_awaiting(site, reading_with(site, access, study_id, signed.motion.evidence), signed)
        dissent = Dissent(motion_id, stamp(writer, access, Permission.COSIGN), reason.strip())
        writer.append(DISSENT, dissent, study_id, f"Declined to co-sign: {signed.motion.text}")


def meaning_of(role: Role, sentinel: bool) -> str:
    """What a signature says, as the form shows it and the record keeps it."""
    reviewed = "the sentinels' safety data" if sentinel else "the cohort's safety data"
    act = "make" if role is Role.INVESTIGATOR else "agree to"
    return f"I have reviewed {reviewed} and {act} this decision. {NOTHING_NEWER}"


def _motion(seen: Reading, proposal: Proposal) -> Motion:
    joint = tuple(map(Role, seen.study.committee.signers))
    items = {
        item.key: f"{item.title}: {item.text}"
        for item in options(seen.data, seen.record, proposal.cohort).open_items
    }
    return Motion(
        proposal,
        describe_proposal(seen.study, proposal),
        tuple((items[key], answer) for key, answer in proposal.answers if answer.strip()),
        seen.evidence,
        seen.cut,
        seen.study_version,
        json.dumps(full_summary_of(seen, proposal.cohort)),
        basis_of(seen.data, seen.record, proposal.cohort),
        signers=(Role.INVESTIGATOR,) if proposal.choice.is_sentinel else joint,
    )


def _confirm(site: Site, actor: Actor, password: str, nothing_newer: bool) -> None:
    if not nothing_newer:
        raise Refusal("Confirm that you know of no newer safety information, or record what you know first.")
    confirm_password(site, actor, password)


def _require_attested(site: Site, seen: Reading, proposal: Proposal) -> None:
    """Halting the dosing never waits for paperwork."""
    if proposal.choice not in (Choice.HOLD, Choice.PAUSE, Choice.STOP) and awaits_attestation(site, seen):
        raise Refusal(
            f"The data manager has not yet attested data cut {seen.cut.number}, as this study requires. "
            "Until then, only a hold, a pause or a stop can be signed."
        )


def _already_signed(site: Site, seen: Reading, motion: Motion) -> int | None:
    for signed in decisions_of(site, seen, motion.proposal.cohort):
        same = (signed.motion.evidence, signed.motion.proposal) == (motion.evidence, motion.proposal)
        if same and signed.standing in (Standing.AWAITING, Standing.IN_EFFECT):
            return signed.id
    return None


def _require_unchanged(site: Site, seen: Reading) -> None:
    since = [
        entry
        for entry in journal.read_kinds(site, EVIDENCE_KINDS, seen.study.id)
        if entry.number > seen.evidence
    ]
    if since:
        changes = (f"{entry.by.name}: {entry.open_summary.rstrip('.')}." for entry in since)
        raise EvidenceChanged(
            "\n".join(
                (
                    "Nothing was signed, because the evidence has changed. Reload the page to review it again.",
                    *changes,
                )
            )
        )


def _require_awaiting(site: Site, seen: Reading, signed: SignedDecision) -> None:
    if signed.standing is Standing.LAPSED:
        _require_unchanged(site, seen)
    if signed.standing is not Standing.AWAITING:
        raise Refusal("This decision no longer waits for a signature.")


def _add_signature(
    writer: Writer, seen: Reading, motion_id: int, motion: Motion, role: Role, earlier: tuple[Signature, ...]
) -> None:
    study_id, by = seen.study.id, Stamp(writer.actor.name, role.label, writer.at)
    number = len(seen.record.decisions) + 1 if len(earlier) + 1 == len(motion.signers) else None
    meaning = meaning_of(role, motion.proposal.choice.is_sentinel)
    signature = Signature(motion_id, writer.actor.username, role, by, meaning, number)
    writer.append(SIGNATURE, signature, study_id, f"Signed as {role.label.lower()}: {motion.text}")
    if number:
        stamps = (*(given.by for given in earlier), by)
        decision = Decision(number, motion.proposal, motion.cut.cutoff, motion.basis, stamps)
        writer.append(DECISION, decision, study_id, f"Decision {number} took effect: {motion.text}")
        queue(
            writer, seen, Request(Order(motion.proposal.cohort), motion.evidence, motion.cut.number, number)
        )


def _find(site: Site, reading: Reading, motion_id: int) -> SignedDecision:
    for signed in decisions_of(site, reading):
        if signed.id == motion_id:
            return signed
    raise Refusal("There is no such decision.")
