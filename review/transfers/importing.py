"""From a transfer of files to the study's next data cut, in one transaction."""

import hmac
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256

from analytics.coded_tables import CodedTables
from analytics.findings import Finding
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.wording import day_and_time
from data.files.sources import Given
from data.intake.blind import also_restricting
from data.intake.shrinkage import lost_domains
from data.intake.transfer import Transfer, read_transfer
from data.store import blobs
from data.store.tables import as_blobs
from data.study_file import StudyFile
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.cuts import CUT, FINDINGS_JSON, Cut, CutContent, StoredCut, last_cut, load_tables
from review.journal import Writer
from review.revisions import Change, change_from, check_id, open_revision, store_change
from review.site import Site
from review.studies import register, study_ids, version_in_force

CONFIRMED_SHRINKAGE = "confirming that it holds less than the last"


@dataclass(frozen=True)
class Preview:
    """What an import would store. `tables` is the open side, and all is fit for a blinded reader.

    But `findings_by_row` is only for the one who delivered the files, whose rows may stand in order of arm.
    """

    study: Study
    change: Change
    cutoff: datetime
    files: tuple[str, ...]
    tables: CodedTables
    findings: tuple[Finding, ...]
    findings_by_row: tuple[Finding, ...]
    shrinkage: tuple[str, ...]
    previous: Cut | None


@dataclass(frozen=True)
class Imported:
    """Content identical to the last cut's makes no new one: `cut` is then that last cut."""

    preview: Preview
    cut: Cut

    @property
    def is_new(self) -> bool:
        return self.cut != self.preview.previous


class Shrunk(Refusal):
    """Records of the last cut are gone, and nobody has confirmed that they should be."""


def preview(
    site: Site,
    actor: Actor,
    paths: Sequence[Given],
    study_file: StudyFile | None,
    *,
    study_id: str | None = None,
    cutoff: datetime | None = None,
) -> Preview:
    """Read and check the files, under this study file or else the study's stored one. Nothing is stored."""
    return _read(site, actor, paths, study_file, _id_of(study_file, study_id), cutoff)[0]


def import_cut(
    site: Site,
    actor: Actor,
    paths: Sequence[Given],
    study_file: StudyFile | None,
    *,
    study_id: str | None = None,
    cutoff: datetime | None = None,
    accept_shrinkage: bool = False,
    along_with: Callable[[Writer], None] | None = None,
) -> Imported:
    """`along_with` runs in the import's transaction, and may refuse it."""
    study_id = _id_of(study_file, study_id)
    while True:
        # Files are read outside the write lock. If the study moved on meanwhile, they are checked anew.
        before = _state(site, study_id, study_file)
        seen, transfer = _read(site, actor, paths, study_file, study_id, cutoff)
        if seen.shrinkage and not accept_shrinkage:
            raise Shrunk("\n".join(("This transfer holds less than the last data cut:", *seen.shrinkage)))
        sides = (
            _Side.of(transfer.open, transfer.findings, restricted=False),
            _Side.of(transfer.restricted, transfer.restricted_findings, restricted=True),
        )
        with journal.writing(site, actor) as writer:
            require(site, actor, study_id, Permission.IMPORT)
            if _state(site, study_id, study_file) != before:
                continue
            if along_with:
                along_with(writer)
            if study_id not in study_ids(site):
                register(writer, study_id)
            if study_file:
                store_change(writer, study_file)
            return Imported(seen, _store(writer, seen, *sides))


def _id_of(study_file: StudyFile | None, study_id: str | None) -> str:
    if study_file is None:
        return study_id or ""
    check_id(study_file, study_id or study_file.study.id)
    return study_file.study.id


def _state(site: Site, study_id: str, study_file: StudyFile | None) -> tuple[object, ...]:
    change = study_file and change_from(site, study_file)
    return last_cut(site, study_id), version_in_force(site, study_id), change


def _read(
    site: Site,
    actor: Actor,
    paths: Sequence[Given],
    study_file: StudyFile | None,
    study_id: str,
    cutoff: datetime | None,
) -> tuple[Preview, Transfer]:
    require(site, actor, study_id, Permission.IMPORT)
    change = change_from(site, study_file) if study_file else Change.NONE
    version, last = version_in_force(site, study_id), last_cut(site, study_id)
    if study_file and change is Change.IN_FORCE:
        study = study_file.study
    elif version:
        study = version.act.study
    else:
        raise Refusal("This study has no study file yet.")
    # What is once shown cannot be taken back, so a proposal's restrictions do not wait for its approval.
    if study_file:
        study = also_restricting(study, study_file.study)
    if waiting := open_revision(site, actor, study_id):
        study = also_restricting(study, waiting.entry.act.study)
    previous = load_tables(site, last, blinded=True) if last else None
    try:
        transfer = read_transfer(paths, study, cutoff=cutoff, now=site.clock(), previous=previous)
    except Refusal as refusal:
        if change is not Change.PROPOSED:
            raise
        raise Refusal(
            f"{refusal}\nThe files were read under the study file in force, because the new one changes the rules. "
            "Propose it under Study settings, and import again once it is approved."
        ) from refusal
    withheld = dict(last.restricted.tables).keys() - dict(last.open.tables) if last else ()
    seen = Preview(
        study,
        change,
        transfer.cutoff,
        transfer.files,
        transfer.open,
        transfer.findings,
        transfer.findings_by_row,
        transfer.shrinkage + lost_domains(withheld, transfer.restricted),
        last.cut if last else None,
    )
    return seen, transfer


@dataclass(frozen=True)
class _Side:
    """One side of the blind, encoded and named but not yet stored."""

    content: CutContent
    encoded: tuple[bytes, ...]

    @classmethod
    def of(cls, tables: CodedTables, findings: Sequence[Finding], restricted: bool) -> "_Side":
        parquet = as_blobs(tables)
        found = FINDINGS_JSON.dump_json(tuple(findings))
        names = tuple((domain, blobs.name_of(content, restricted)) for domain, content in parquet.items())
        return cls(CutContent(names, blobs.name_of(found, restricted)), (*parquet.values(), found))

    @property
    def hashes(self) -> bytes:
        return " ".join(f"{domain}:{name.sha256}" for domain, name in self.content.tables).encode()


def _store(writer: Writer, seen: Preview, open_side: _Side, restricted_side: _Side) -> Cut:
    last = last_cut(writer.site, seen.study.id)
    content = (seen.cutoff, open_side.content.tables, restricted_side.content.tables)
    if last and (last.cut.cutoff, last.open.tables, last.restricted.tables) == content:
        return last.cut
    for side, restricted in ((open_side, False), (restricted_side, True)):
        for encoded in side.encoded:
            blobs.put(writer.connection, encoded, restricted)
    # Keyed, or a blinded reader could try allocations until one gave this fingerprint.
    hidden = restricted_side.hashes and hmac.digest(writer.site.secret, restricted_side.hashes, "sha256")
    cut = Cut(
        number=last.cut.number + 1 if last else 1,
        cutoff=seen.cutoff,
        fingerprint=sha256(seen.cutoff.isoformat().encode() + open_side.hashes + hidden).hexdigest(),
        imported_at=writer.at,
        imported_by=writer.actor.name,
        files=seen.files,
        rows=tuple((domain, len(seen.tables.coded(domain))) for domain in sorted(seen.tables)),
    )
    summary = f"Imported data cut {cut.number} with cut-off {day_and_time(cut.cutoff)}"
    if seen.shrinkage:
        summary += f", {CONFIRMED_SHRINKAGE}: {' '.join(seen.shrinkage)}"
    writer.append(CUT, StoredCut(cut, open_side.content, restricted_side.content), seen.study.id, summary)
    return cut
