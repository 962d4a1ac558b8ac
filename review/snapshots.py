"""Snapshots: asked for here, built by `reports` outside the request, then stored for good."""

import time
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from analytics.refusal import Refusal
from data.store import blobs, builds
from data.store.blobs import BlobName
from data.store.builds import BuildRow
from review import journal
from review.access import Access, NotAllowed, Permission, Role, require
from review.actor import Actor
from review.journal import Entry, Kind, Writer
from review.reading import Reading, reading_with
from review.site import Site

# A builder that has been silent for this long has died.
SILENCE_SECONDS = 120


class Format(StrEnum):
    PDF = "pdf"
    WORD = "docx"
    EXCEL = "xlsx"


@dataclass(frozen=True)
class Order:
    """What a snapshot should hold: one cohort or (with None) the whole study, and the chosen or usual sections."""

    cohort: str | None
    format: Format = Format.PDF
    sections: tuple[str, ...] | None = None
    everything: bool = False
    columns: str | None = None


@dataclass(frozen=True)
class Request:
    """`evidence` fixes the review as it stood; `decision` is the one that it is the record of."""

    order: Order
    evidence: int
    cut: int
    decision: int | None


@dataclass(frozen=True)
class Stored:
    request: int
    blob: BlobName
    size: int


REQUEST = Kind("snapshot-request", Request)
STORED = Kind("snapshot", Stored)


class State(StrEnum):
    WAITING = "waiting"
    BUILDING = "building"
    FAILED = "failed"
    READY = "ready"


@dataclass(frozen=True)
class Snapshot:
    id: int
    study_id: str
    request: Request
    by: Actor
    at: datetime
    restricted: bool
    state: State
    progress: float = 0
    failure: str = ""
    stored: Stored | None = None

    @property
    def filename(self) -> str:
        order = self.request.order
        subject = "all cohorts" if order.cohort is None else f"cohort {order.cohort}"
        stem = f"{self.study_id} {subject} cut {self.request.cut}{' UNBLINDED' * self.restricted}"
        return "".join(letter if letter.isalnum() else "-" for letter in stem) + f".{order.format}"


def request_snapshot(site: Site, actor: Actor, study_id: str, order: Order, as_of: int | None = None) -> int:
    """Queue a snapshot of the review as it stands, or stood, and return its id."""
    with journal.writing(site, actor) as writer:
        reading = reading_with(site, require(site, actor, study_id, Permission.EXPORT), study_id, as_of)
        return queue(writer, reading, Request(order, reading.evidence, reading.cut.number, None))


def queue(writer: Writer, reading: Reading, request: Request) -> int:
    cohort = request.order.cohort
    subject = "all cohorts" if cohort is None else reading.study.cohort(cohort).label
    summary = f"Asked for a {request.order.format.upper()} snapshot of {subject} on data cut {request.cut}"
    entry = writer.append(REQUEST, request, reading.study.id, summary, reading.restricted)
    builds.enqueue(writer.connection, entry.number)
    return entry.number


def snapshots_of(site: Site, actor: Actor, study_id: str) -> list[Snapshot]:
    """Those that this reader may know of, newest first."""
    unblinded = require(site, actor, study_id, Permission.READ).may(Permission.SEE_ALLOCATION)
    return [
        snapshot for snapshot in reversed(_snapshots(site, study_id)) if unblinded or not snapshot.restricted
    ]


def find_snapshot(site: Site, actor: Actor, study_id: str, snapshot_id: int) -> Snapshot:
    for snapshot in snapshots_of(site, actor, study_id):
        if snapshot.id == snapshot_id:
            return snapshot
    raise NotAllowed("There is no such snapshot.")


def download(site: Site, actor: Actor, study_id: str, snapshot_id: int) -> tuple[Snapshot, bytes]:
    """The stored bytes. The investigator may take the snapshots of decisions too, having signed them."""
    snapshot = find_snapshot(site, actor, study_id, snapshot_id)
    if not may_download(require(site, actor, study_id, Permission.READ), snapshot):
        raise NotAllowed("Your role in this study does not let you export snapshots.")
    if snapshot.stored is None:
        raise Refusal("This snapshot has not been built yet.")
    content = blobs.get(site.database, snapshot.stored.blob)
    with journal.writing(site, actor) as writer:
        writer.note("download", study_id, f"Downloaded {snapshot.filename}", snapshot.restricted)
    return snapshot, content


def may_download(access: Access, snapshot: Snapshot) -> bool:
    return access.may(Permission.EXPORT) or (
        access.may(Permission.SIGN) and snapshot.request.decision is not None
    )


def retry(site: Site, actor: Actor, study_id: str, snapshot_id: int) -> None:
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.EXPORT)
        if find_snapshot(site, actor, study_id, snapshot_id).state is State.FAILED:
            builds.enqueue(writer.connection, snapshot_id)


@dataclass(frozen=True)
class Build:
    """A snapshot that one builder has claimed. `chain_head` is the audit trail's last entry and its seal."""

    site: Site
    snapshot: Snapshot
    chain_head: tuple[int, str]

    def reading(self) -> Reading:
        """The review as it stood, exactly as blinded as it was for whoever asked."""
        access = Access(
            self.snapshot.by, frozenset({Role.UNBLINDED if self.snapshot.restricted else Role.MEMBER})
        )
        return reading_with(self.site, access, self.snapshot.study_id, self.snapshot.request.evidence)

    def report(self, progress: float) -> None:
        """Say how far along it is, from 0 to 1, at least every `SILENCE_SECONDS`."""
        with self.site.database.writing() as connection:
            builds.beat(connection, self.snapshot.id, progress)

    def fail(self, reason: str) -> None:
        with self.site.database.writing() as connection:
            builds.fail(connection, self.snapshot.id, reason)

    def finish(self, content: bytes) -> None:
        snapshot = self.snapshot
        with journal.writing(self.site, snapshot.by) as writer:
            if builds.remove(writer.connection, snapshot.id):  # else a retry got there first
                stored = Stored(
                    snapshot.id, blobs.put(writer.connection, content, snapshot.restricted), len(content)
                )
                writer.append(
                    STORED, stored, snapshot.study_id, f"Stored {snapshot.filename}", snapshot.restricted
                )


def claim(site: Site, snapshot_id: int | None = None) -> Build | None:
    """Take this waiting snapshot, or else the newest: someone is most likely to be waiting for that one."""
    if not _waiting(site, snapshot_id):
        return None
    with site.database.writing() as connection:
        waiting = _waiting(site, snapshot_id)
        if not waiting:
            return None
        builds.beat(connection, waiting[-1], 0)
    snapshot = next(snapshot for snapshot in _snapshots(site, None) if snapshot.id == waiting[-1])
    return Build(site, snapshot, journal.head(site))


def _waiting(site: Site, snapshot_id: int | None) -> list[int]:
    rows = builds.read_all(site.database).values()
    return [row.request for row in rows if row.heartbeat is None and snapshot_id in (None, row.request)]


def _snapshots(site: Site, study_id: str | None) -> list[Snapshot]:
    # In this order, so that a request or a build that ends meanwhile is never seen in neither place.
    requests = journal.read(site, REQUEST, study_id)
    queued = builds.read_all(site.database)
    stored = {entry.act.request: entry.act for entry in journal.read(site, STORED, study_id)}
    return [_snapshot(entry, queued.get(entry.number), stored.get(entry.number)) for entry in requests]


def _snapshot(entry: Entry[Request], build: BuildRow | None, stored: Stored | None) -> Snapshot:
    known = (entry.number, entry.study_id or "", entry.act, entry.by, entry.at, entry.restricted)
    if stored:
        return Snapshot(*known, State.READY, progress=1, stored=stored)
    if build and build.failure:
        return Snapshot(*known, State.FAILED, failure=build.failure)
    if build and build.heartbeat is None:
        return Snapshot(*known, State.WAITING)
    if build and build.heartbeat and time.time() - build.heartbeat < SILENCE_SECONDS:
        return Snapshot(*known, State.BUILDING, build.progress)
    return Snapshot(*known, State.FAILED, failure="The build stopped before it was finished.")
