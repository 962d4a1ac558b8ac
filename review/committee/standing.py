"""Where a reading stands in the journal, for the acts that are not part of its evidence."""

from analytics.refusal import Refusal
from review import journal
from review.cuts import CUT, StoredCut
from review.journal import Entry
from review.reading import EVIDENCE_KINDS, Reading
from review.site import Site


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


def cut_numbered(site: Site, study_id: str, number: int, up_to: int | None = None) -> Entry[StoredCut]:
    for entry in journal.read(site, CUT, study_id, up_to):
        if entry.act.cut.number == number:
            return entry
    raise Refusal(f"There is no data cut {number}.")
