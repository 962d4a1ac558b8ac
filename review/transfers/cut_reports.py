"""A study's data cuts, each with what its checks found as far as the reader may know."""

from dataclasses import dataclass

from analytics.findings import Finding
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.cuts import CUT, Cut, load_findings
from review.reading import reading_with
from review.site import Site
from review.transfers.importing import CONFIRMED_SHRINKAGE


@dataclass(frozen=True)
class CutReport:
    """`entry` and `summary` are those of the import in the audit trail."""

    cut: Cut
    previous: Cut | None
    findings: tuple[Finding, ...]
    entry: int
    summary: str

    @property
    def shrank(self) -> bool:
        return CONFIRMED_SHRINKAGE in self.summary


def cut_reports(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[CutReport]:
    """Oldest first."""
    access = require(site, actor, study_id, Permission.READ)
    entries = journal.read(site, CUT, study_id, up_to)
    blinded = not entries or reading_with(site, access, study_id, up_to).data.blinded
    earlier = [None, *(entry.act.cut for entry in entries)]
    return [
        CutReport(
            entry.act.cut, previous, load_findings(site, entry.act, blinded), entry.number, entry.summary
        )
        for previous, entry in zip(earlier, entries, strict=False)
    ]
