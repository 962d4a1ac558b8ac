"""Opening a study as one reader may see it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from analytics.gate.record import CommitteeRecord
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study_data import StudyData
from analytics.wording import listed
from review import journal
from review.access import Access, Permission, Role, require
from review.actor import OPERATOR, Actor
from review.cuts import CUT, Cut, StoredCut, last_cut, load_findings, load_tables
from review.journal import Entry, Kind
from review.record import RECORD_KINDS, acts_of, committee_record
from review.site import Site
from review.studies import STUDY_VERSION, StudyVersion, study_ids


@dataclass(frozen=True)
class DatabaseLock:
    """From this entry on, every reader sees the allocation. The study as it stood earlier stays blinded."""

    cut: int


LOCK = Kind("database-lock", DatabaseLock)
# Whatever can change a recommendation. A signature is bound to the last entry of these kinds.
EVIDENCE_KINDS: tuple[Kind[Any], ...] = (CUT, STUDY_VERSION, LOCK, *RECORD_KINDS)
_CUTS_IN_MEMORY = 8


class NoDataYet(Refusal):
    """The study exists, but nothing has been imported."""


@dataclass(frozen=True, eq=False)
class Reading:
    """`evidence` numbers the last journal entry that the reading rests on; `as_of` reopens it by that number."""

    access: Access
    cut: Cut
    study_version: int
    data: StudyData
    record: CommitteeRecord
    evidence: int
    locked: bool = False

    @property
    def study(self) -> Study:
        return self.data.study

    @property
    def roles(self) -> frozenset[Role]:
        return self.access.roles

    @property
    def restricted(self) -> bool:
        """Whether this reading shows what the study's blinded readers may not see."""
        return self.study.blinded and not self.data.blinded and not self.locked

    @property
    def blinding(self) -> str:
        if not self.study.blinded:
            return "Open label"
        if self.locked:
            return "Unblinded at database lock"
        return "Unblinded" if self.restricted else "Blinded"

    def may(self, permission: Permission) -> bool:
        return self.access.may(permission)


def open_study(site: Site, actor: Actor, study_id: str, as_of: int | None = None) -> Reading:
    """The study as it stands, or as it stood at journal entry `as_of`. Today's roles decide who may look."""
    access = require(site, actor, study_id, Permission.READ)
    if actor == OPERATOR and study_id not in (known := study_ids(site)):
        raise Refusal(f'There is no study "{study_id}". The store has {listed(known) or "none"}.')
    return reading_with(site, access, study_id, as_of)


def latest_readings(site: Site) -> Iterator[Reading]:
    """The operator's, so blinded, of as many studies as stay in memory. The one that changed last comes first."""
    with_data = [study_id for study_id in study_ids(site) if last_cut(site, study_id)]
    with_data.sort(key=lambda study_id: -journal.last_number(site, EVIDENCE_KINDS, study_id))
    return (open_study(site, OPERATOR, study_id) for study_id in with_data[:_CUTS_IN_MEMORY])


def reading_with(site: Site, access: Access, study_id: str, as_of: int | None = None) -> Reading:
    """For `review` alone, where access has been settled already."""
    entries = journal.read_kinds(site, EVIDENCE_KINDS, study_id, as_of)
    cuts, versions = acts_of(CUT, entries), acts_of(STUDY_VERSION, entries)
    if not cuts:
        raise NoDataYet(f"No data have been imported for {study_id} yet.")
    stored, version = cuts[-1], versions[-1]
    locked = bool(acts_of(LOCK, entries))
    blinded = version.study.blinded and not locked and not access.may(Permission.SEE_ALLOCATION)
    return Reading(
        access,
        stored.cut,
        version.number,
        _loaded(site, stored, version, blinded),
        committee_record(entries, blinded),
        entries[-1].number,
        locked,
    )


def horizon(site: Site, reading: Reading) -> int | None:
    """The last entry made while this reading's evidence stood; None if it still stands."""
    study_id = reading.study.id
    if journal.last_number(site, EVIDENCE_KINDS, study_id) == reading.evidence:
        return None
    entries = journal.read_kinds(site, EVIDENCE_KINDS, study_id)
    return next(entry.number for entry in entries if entry.number > reading.evidence) - 1


def cuts_up_to(site: Site, reading: Reading) -> list[Entry[StoredCut]]:
    """Oldest first, ending with the reading's own."""
    return journal.read(site, CUT, reading.study.id, reading.evidence)


def cut_age(site: Site, reading: Reading) -> timedelta:
    return site.clock() - reading.cut.cutoff.replace(tzinfo=ZoneInfo(reading.study.timezone))


@lru_cache(maxsize=_CUTS_IN_MEMORY)
def _loaded(site: Site, stored: StoredCut, version: StudyVersion, blinded: bool) -> StudyData:
    tables, checks = load_tables(site, stored, blinded), load_findings(site, stored, blinded)
    return StudyData(version.study, stored.cut.cutoff, tables, blinded, checks)
