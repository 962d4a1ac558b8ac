"""Data cuts as they are stored: immutable tables, named by their hashes."""

from dataclasses import dataclass
from datetime import datetime

from pydantic import TypeAdapter

from analytics.coded_tables import CodedTables
from analytics.findings import Finding
from analytics.refusal import Refusal
from data.store import blobs
from data.store.blobs import BlobName
from data.store.tables import stored_tables
from review import journal
from review.journal import Entry, Kind
from review.site import Site


@dataclass(frozen=True)
class Cut:
    """What every reader may know of a cut. `cutoff` is in the site's wall clock, `imported_at` in UTC.

    `files` says what became of each file, and `rows` counts each domain's records on the open side.
    """

    number: int
    cutoff: datetime
    fingerprint: str
    imported_at: datetime
    imported_by: str
    files: tuple[str, ...]
    rows: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class CutContent:
    """The blobs of one side of the blind: a table per domain, and what the import's checks found."""

    tables: tuple[tuple[str, BlobName], ...]
    findings: BlobName


@dataclass(frozen=True)
class StoredCut:
    """`restricted` holds the whole table of each domain from which `open` withholds anything."""

    cut: Cut
    open: CutContent
    restricted: CutContent

    def sides(self, blinded: bool) -> tuple[CutContent, ...]:
        return (self.open,) if blinded else (self.open, self.restricted)


CUT = Kind("cut", StoredCut)
FINDINGS_JSON = TypeAdapter(tuple[Finding, ...])


def last_cut(site: Site, study_id: str) -> StoredCut | None:
    entries = journal.read(site, CUT, study_id)
    return entries[-1].act if entries else None


def cut_numbered(site: Site, study_id: str, number: int, up_to: int | None = None) -> Entry[StoredCut]:
    for entry in journal.read(site, CUT, study_id, up_to):
        if entry.act.cut.number == number:
            return entry
    raise Refusal(f"There is no data cut {number}.")


def load_tables(site: Site, stored: StoredCut, blinded: bool) -> CodedTables:
    """A blinded reader's tables do not even hold the name of a restricted blob."""
    names = {domain: name for side in stored.sides(blinded) for domain, name in side.tables}
    return stored_tables(site.database, names)


def load_findings(site: Site, stored: StoredCut, blinded: bool) -> tuple[Finding, ...]:
    contents = (blobs.get(site.database, side.findings) for side in stored.sides(blinded))
    return tuple(finding for content in contents for finding in FINDINGS_JSON.validate_json(content))
