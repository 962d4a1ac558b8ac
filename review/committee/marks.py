"""Marking participants as reviewed. A mark holds for as long as that participant's data stay the same."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

from analytics.changes.content import participant_hashes
from analytics.derive.participants import participants
from analytics.gate.record import Stamp
from analytics.refusal import Refusal
from data.store.blobs import BlobName
from data.store.tables import stored_tables
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.journal import Entry, Kind
from review.reading import Reading, cuts_up_to, horizon, reading_with
from review.record import stamp
from review.site import Site


@dataclass(frozen=True)
class Extent:
    """One participant, one cohort or, with neither, the whole study."""

    cohort: str | None = None
    participant: str | None = None

    def covers(self, other: "Extent") -> bool:
        if self.participant:
            return self.participant == other.participant
        return self.cohort in (None, other.cohort)


@dataclass(frozen=True)
class Mark:
    """`fingerprints` pairs each participant of the extent with what their data were on that cut."""

    extent: Extent
    cut: int
    fingerprints: tuple[tuple[str, str], ...]
    by: Stamp


MARK = Kind("reviewed", Mark)


@dataclass(frozen=True)
class Reviewed:
    """One participant. Of each reader's last mark, the ones that hold and the ones that have lapsed."""

    participant: str
    holding: tuple[Entry[Mark], ...]
    lapsed: tuple[Entry[Mark], ...]

    def by(self, actor: Actor) -> bool:
        return any(entry.by.username == actor.username for entry in self.holding)

    def lapsed_for(self, actor: Actor) -> bool:
        return any(entry.by.username == actor.username for entry in self.lapsed)


def mark_reviewed(site: Site, actor: Actor, study_id: str, extent: Extent, evidence: int) -> None:
    """On the cut that the reader had before them, which need not be the latest."""
    access = require(site, actor, study_id, Permission.MARK_REVIEWED)
    seen = reading_with(site, access, study_id, evidence)
    people = people_in(seen, extent)
    if not people:
        raise Refusal("There is nobody here to mark as reviewed.")
    fingerprints = _fingerprints(site, seen)
    subject = extent.participant or (seen.study.cohort(extent.cohort).label if extent.cohort else "everyone")
    with journal.writing(site, actor) as writer:
        by = stamp(writer, require(site, actor, study_id, Permission.MARK_REVIEWED), Permission.MARK_REVIEWED)
        mark = Mark(extent, seen.cut.number, tuple((who, fingerprints[who]) for who in people), by)
        writer.append(MARK, mark, study_id, f"Marked {subject} as reviewed on data cut {mark.cut}")


def people_in(reading: Reading, extent: Extent) -> list[str]:
    """Dosed or not."""
    everyone = participants(reading.data)
    if extent.participant:
        return list(everyone.USUBJID[extent.participant == everyone.USUBJID])
    return list(everyone.USUBJID[extent.cohort == everyone.COHORT] if extent.cohort else everyone.USUBJID)


def marks_of(site: Site, reading: Reading, up_to: int | None = None) -> list[Entry[Mark]]:
    """By the cut that they were made on."""
    entries = journal.read(site, MARK, reading.study.id, horizon(site, reading))
    known = [entry for entry in entries if entry.number <= (up_to or entry.number)]
    return sorted(known, key=lambda entry: entry.act.cut)


def last_reviewed_cut(marks: Sequence[Entry[Mark]], actor: Actor, extent: Extent) -> int | None:
    """A mark on one cohort does not hide what is new in the others."""
    own = [entry.act for entry in marks if entry.by.username == actor.username]
    return max((mark.cut for mark in own if mark.extent.covers(extent)), default=None)


def reviewed(
    site: Site, reading: Reading, marks: Sequence[Entry[Mark]], people: Collection[str]
) -> list[Reviewed]:
    last: dict[str, dict[str, tuple[Entry[Mark], str]]] = {who: {} for who in people}
    for entry in marks:
        for who, fingerprint in entry.act.fingerprints:
            last.get(who, {})[entry.by.username] = entry, fingerprint
    now = _fingerprints(site, reading) if any(last.values()) else {}
    return [
        Reviewed(
            who,
            tuple(entry for entry, fingerprint in given.values() if fingerprint == now.get(who)),
            tuple(entry for entry, fingerprint in given.values() if fingerprint != now.get(who)),
        )
        for who, given in last.items()
    ]


def _fingerprints(site: Site, reading: Reading) -> dict[str, str]:
    """Of the open side alone, whoever reads: a mark that lapsed must not say whose restricted data changed."""
    totals: Counter[str] = Counter()
    for domain, blob in cuts_up_to(site, reading)[-1].act.open.tables:
        totals.update(_hashes(site, domain, blob))
    return {who: f"{total % 2**64:016x}" for who, total in totals.items()}


@lru_cache(maxsize=256)
def _hashes(site: Site, domain: str, blob: BlobName) -> dict[str, int]:
    return participant_hashes(domain, stored_tables(site.database, {domain: blob}).coded(domain))
