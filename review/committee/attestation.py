"""The data manager's word that a cut's checks were looked into."""

from dataclasses import dataclass

from analytics.findings import Finding, Severity
from analytics.gate.record import Stamp
from analytics.refusal import Refusal
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.cuts import cut_numbered, load_findings
from review.journal import Kind
from review.people.accounts import confirm_password
from review.reading import Reading
from review.record import stamp
from review.site import Site

MEANING = (
    "I have reviewed the data checks of this cut. "
    "To my knowledge it is a complete and accurate transfer up to its cut-off, but for what I note here."
)


@dataclass(frozen=True)
class Attestation:
    """`checks` are the titles of what the import had found, as far as a blinded reader sees it."""

    cut: int
    fingerprint: str
    checks: tuple[str, ...]
    note: str
    meaning: str
    by: Stamp


ATTESTATION = Kind("attestation", Attestation)


def attest(site: Site, actor: Actor, study_id: str, cut_number: int, note: str, password: str) -> None:
    require(site, actor, study_id, Permission.ATTEST)
    stored = cut_numbered(site, study_id, cut_number).act
    found = load_findings(site, stored, blinded=True)
    if needs_note(found) and not note.strip():
        raise Refusal("The checks found something grave. Say in a note what you made of it.")
    confirm_password(site, actor, password)
    with journal.writing(site, actor) as writer:
        by = stamp(writer, require(site, actor, study_id, Permission.ATTEST), Permission.ATTEST)
        if given := _find(site, study_id, cut_number):
            raise Refusal(f"{given.by.name} has attested data cut {cut_number} already.")
        titles = tuple(finding.title for finding in found)
        act = Attestation(cut_number, stored.cut.fingerprint, titles, note.strip(), MEANING, by)
        writer.append(ATTESTATION, act, study_id, f"Attested the checks of data cut {cut_number}")


def needs_note(found: tuple[Finding, ...]) -> bool:
    return any(finding.severity is Severity.ALERT for finding in found)


def checks_to_attest(site: Site, reading: Reading, cut_number: int) -> tuple[Finding, ...]:
    return load_findings(site, cut_numbered(site, reading.study.id, cut_number).act, blinded=True)


def attestation_of(
    site: Site, reading: Reading, cut_number: int | None = None, up_to: int | None = None
) -> Attestation | None:
    """Of this cut, or else of the reading's own."""
    return _find(site, reading.study.id, cut_number or reading.cut.number, up_to)


def awaits_attestation(site: Site, reading: Reading) -> bool:
    """Whether the study requires an attestation that this reading's cut lacks."""
    return reading.study.committee.require_attestation and attestation_of(site, reading) is None


def _find(site: Site, study_id: str, cut_number: int, up_to: int | None = None) -> Attestation | None:
    acts = (entry.act for entry in journal.read(site, ATTESTATION, study_id, up_to))
    return next((act for act in acts if act.cut == cut_number), None)
