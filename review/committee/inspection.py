"""Everything on record about one decision, gathered for an inspector."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytics.refusal import Refusal
from review import journal, snapshots
from review.access import Access, NotAllowed, Permission, require
from review.actor import Actor
from review.audit import AuditLine, study_trail
from review.committee.attestation import Attestation, attestation_of
from review.committee.authorisations import Authorisation, find_authorisation
from review.committee.meeting_record import Meeting, item_of, read_meetings
from review.decisions import SignedDecision, decisions_of
from review.site import Site
from review.studies import STUDY_VERSION, StudyVersion


@dataclass(frozen=True)
class Dossier:
    """`meetings` had the matter on their agenda before it was signed. A `restricted` trail can break the blind."""

    authorisation: Authorisation
    version: StudyVersion
    snapshot: bytes
    attestation: Attestation | None
    meetings: Sequence[Meeting]
    decisions: Sequence[SignedDecision]
    trail: Sequence[AuditLine]
    restricted: bool


def may_take_records(access: Access) -> bool:
    """The investigator keeps the site's file, and so may take the records of decisions."""
    return access.may(Permission.EXPORT) or access.may(Permission.SIGN)


def require_records(site: Site, actor: Actor, study_id: str) -> Access:
    access = require(site, actor, study_id, Permission.READ)
    if not may_take_records(access):
        raise NotAllowed("Your role in this study does not let you export the records of decisions.")
    return access


def version_signed(site: Site, authorisation: Authorisation) -> StudyVersion:
    motion = authorisation.signed.motion
    return journal.read(site, STUDY_VERSION, authorisation.reading.study.id, motion.evidence)[-1].act


def snapshot_of(site: Site, actor: Actor, study_id: str, number: int) -> snapshots.Snapshot:
    """The one that the decision with this number queued when it took effect."""
    return next(
        each for each in snapshots.snapshots_of(site, actor, study_id) if each.request.decision == number
    )


def dossier_of(site: Site, actor: Actor, study_id: str, number: int) -> Dossier:
    access = require_records(site, actor, study_id)
    authorisation = find_authorisation(site, actor, study_id, number)
    reading, signed = authorisation.reading, authorisation.signed
    snapshot = snapshot_of(site, actor, study_id, number)
    if snapshot.stored is None:
        raise Refusal(
            "The decision's snapshot has not been built yet. The Snapshots page shows how far it is, "
            "and retries a build that failed."
        )
    meetings = [
        meeting
        for meeting in read_meetings(site, study_id)
        if meeting.considered(signed.motion)
        or (item_of(signed.motion) in meeting.items and meeting.id < signed.id)
    ]
    return Dossier(
        authorisation,
        version_signed(site, authorisation),
        snapshots.download(site, actor, study_id, snapshot.id)[1],
        attestation_of(site, reading, signed.motion.cut.number),
        meetings,
        decisions_of(site, reading),
        study_trail(site, actor, study_id),
        restricted=reading.study.blinded and access.may(Permission.SEE_ALLOCATION),
    )


def record_pack(site: Site, actor: Actor, dossier: Dossier, manifest_hash: str) -> None:
    """With the hash in the audit trail, a pack can be shown to be the one that was exported."""
    authorisation = dossier.authorisation
    summary = f"Downloaded the inspection pack of decision {authorisation.decision.number}, manifest {manifest_hash}"
    with journal.writing(site, actor) as writer:
        writer.note("download", authorisation.reading.study.id, summary, dossier.restricted)
