"""The inspection pack of a decision: one zip file, whose manifest `sha256sum --check` reads."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from analytics.gate.authorised import allows_dosing
from analytics.wording import day_and_time, listed
from reports.committee.authorisation import authorisation_document, timing_text
from reports.committee.frame import short_document, signed_by
from reports.committee.minutes import minutes_document, outcome_text, version_text, vote_text
from reports.committee.trail import trail_table
from reports.paper.document import Block, Document, Facts
from reports.paper.pdf import as_pdf
from reports.results import Cell, Column, Row, Table
from reports.snapshot_decisions import headline_as_signed
from reports.spreadsheet import as_csv
from review.committee.attestation import Attestation
from review.committee.inspection import Dossier
from review.committee.meeting_record import Position, item_of

MANIFEST = "manifest.sha256"
_GAPS = (
    "The audit trail’s entries are numbered across the whole site. The numbers that this study’s trail skips "
    "are those of sign-ins, accounts and other studies."
)


@dataclass(frozen=True)
class Pack:
    """`digest` is the manifest's SHA-256, and so vouches for every file."""

    content: bytes
    digest: str


def inspection_pack(dossier: Dossier, now: datetime) -> Pack:
    files = {name: (about, content) for name, about, content in _files(dossier, now)}
    contents = {name: content for name, (_, content) in files.items()}
    cover = _cover(dossier, now, [(name, about) for name, (about, _) in files.items()])
    contents = {"contents.pdf": as_pdf(cover), **contents}
    manifest = "".join(
        f"{sha256(content).hexdigest()}  {name}\n" for name, content in contents.items()
    ).encode()
    file = io.BytesIO()
    with ZipFile(file, "w") as archive:
        for name, content in {**contents, MANIFEST: manifest}.items():
            entry = ZipInfo(name, (now.year, now.month, now.day, now.hour, now.minute, now.second))
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
    return Pack(file.getvalue(), sha256(manifest).hexdigest())


def _files(dossier: Dossier, now: datetime) -> Iterator[tuple[str, str, bytes]]:
    authorisation, study = dossier.authorisation, dossier.version.study
    results = json.dumps(json.loads(authorisation.signed.motion.results), indent=2, ensure_ascii=False)
    yield "snapshot.pdf", "The review that was stored with the last signature", dossier.snapshot
    yield "results.json", "The results on the signer’s screen", results.encode()
    yield "signatures.csv", "Each signature with its time and meaning", _signatures(dossier)
    if dossier.attestation:
        yield (
            "attestation.pdf",
            "The data manager’s attestation",
            as_pdf(_attestation(dossier, dossier.attestation)),
        )
    for number, meeting in enumerate(dossier.meetings, 1):
        minutes = as_pdf(minutes_document(study, meeting, dossier.decisions))
        yield f"minutes-{number}.pdf", f"Minutes of “{meeting.title}”", minutes
        for version, entry in enumerate(meeting.minutes[:-1], 1):
            yield (
                f"minutes-{number}-version-{version}.txt",
                version_text(meeting, version),
                entry.act.text.encode(),
            )
    page = as_pdf(authorisation_document(authorisation, study, now))
    yield "authorisation.pdf", "The dosing authorisation and its acknowledgement", page
    yield "study.toml", f"Version {dossier.version.number} of the study file", dossier.version.text.encode()
    yield "audit-trail.csv", "The study’s audit trail up to this export", as_csv(trail_table(dossier.trail))


def _signatures(dossier: Dossier) -> bytes:
    attestation, receipt = dossier.attestation, dossier.authorisation.receipt
    given = [
        *([("Data checks", attestation.by, attestation.meaning)] if attestation else ()),
        *(("Decision", each.by, each.meaning) for each in dossier.authorisation.signed.signatures),
        *([("Dosing authorisation", receipt.by, receipt.meaning)] if receipt else ()),
    ]
    rows = ((what, by.name, by.role, by.at.isoformat(), meaning) for what, by, meaning in given)
    return _csv(("Signed", "Name", "Role", "Time (UTC)", "Meaning"), rows)


def _attestation(dossier: Dossier, given: Attestation) -> Document:
    cut = dossier.authorisation.signed.motion.cut
    facts = [
        ("Data cut", f"{cut.number}, cut-off {day_and_time(cut.cutoff)}"),
        ("Fingerprint", given.fingerprint),
        ("Attested by", f"{signed_by(given.by)}\nMeaning: {given.meaning}"),
        ("Note", given.note or "None"),
    ]
    blocks = [
        Block("What the checks found", _table(("Finding",), zip(given.checks), "The checks found nothing.")),
        Block("Files", _table(("File",), zip(cut.files), "No file is named.")),
    ]
    return short_document(dossier.version.study, "Attestation of the data checks", given.by.at, facts, blocks)


def _cover(dossier: Dossier, now: datetime, files: Sequence[tuple[str, str]]) -> Document:
    """The inspector's four questions, with the gaps as plain as the answers."""
    authorisation, attestation = dossier.authorisation, dossier.attestation
    signed, receipt, cut = authorisation.signed, authorisation.receipt, authorisation.signed.motion.cut
    late = ", after the decision was signed" * bool(
        attestation and attestation.by.at > signed.signatures[0].by.at
    )
    signers = f"Signed by {listed(signed_by(each.by) for each in signed.signatures)}."
    reached = f"Acknowledged by {signed_by(receipt.by)}." if receipt else "Not acknowledged."
    answers = (
        (
            "Were the data checked?",
            f"Attested by {signed_by(attestation.by)}{late}." if attestation else "Not attested.",
        ),
        (
            "What was seen?",
            f"snapshot.pdf: data cut {cut.number}, cut-off {day_and_time(cut.cutoff)}, "
            f"with the fingerprint\n{cut.fingerprint}",
        ),
        ("Who agreed?", "\n".join((signers, *_votes(dossier)))),
        (
            "Did it reach the pharmacy?",
            reached + f"\n{timing_text(authorisation)}" * allows_dosing(authorisation.decision),
        ),
    )
    remark = (
        f"To check the files, run: sha256sum --check {MANIFEST}. The audit trail’s entry for this export gives "
        "the manifest’s own hash. To check the snapshot against the store, run: cohortgate verify snapshot.pdf"
    )
    return short_document(
        dossier.version.study,
        f"Inspection pack of decision {authorisation.decision.number}",
        now,
        [
            ("Decision", signed.motion.text),
            ("Standing", signed.standing.value),
            ("Shown when signed", headline_as_signed(signed)),
            *([("Reason given", reason)] if (reason := signed.motion.proposal.reason) else ()),
        ],
        [Block("In short", Facts(answers)), Block("Files", _table(("File", "Content"), files, ""))],
        [remark, _GAPS],
        unblinded=dossier.restricted,
    )


def _votes(dossier: Dossier) -> Iterator[str]:
    """Each vote on the decision's matter, with its dissent."""
    item = item_of(dossier.authorisation.signed.motion)
    ballots = [
        each for meeting in dossier.meetings for each in meeting.ballots if each.question.act.item == item
    ]
    if not ballots:
        yield "No vote is on record." if dossier.meetings else "No meeting is on record."
    for ballot in ballots:
        question = ballot.question.act
        yield f"Vote on “{question.text}” (data cut {question.cut}). {outcome_text(ballot)}."
        against = (each for each in ballot.votes.values() if each.act.position is Position.AGAINST)
        yield from (f"Against: {vote_text(each)}" for each in against)


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], empty: str) -> Table:
    return Table(tuple(map(Column, titles)), tuple(Row(tuple(map(Cell, row))) for row in rows), empty)


def _csv(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    return as_csv(_table(titles, rows, ""))
