"""The committee's records as files."""

from dash.development.base_component import Component

from components.downloads import Download, File, download, download_link
from components.visit import Visit
from components.widgets import button_link, muted, refresh_in
from reports.committee.authorisation import authorisation_document
from reports.committee.minutes import minutes_document
from reports.paper.document import Document
from review import snapshots
from review.committee import inspection
from review.committee.authorisations import find_authorisation
from review.committee.meetings import find_meeting, pinned_evidence
from review.decisions import decisions_of
from review.reading import open_study

_BUILD_ENDS = 4  # seconds between looks


def record_link(visit: Visit, text: str, make: Download, **query: int) -> Component | None:
    return download_link(text, make, visit, **query) if inspection.may_take_records(visit.access) else None


def decision_files(visit: Visit, number: int) -> list[Component]:
    """Links to a decision's snapshot and inspection pack or, until they exist, what has become of them."""
    if not inspection.may_take_records(visit.access):
        return []
    snapshot = inspection.snapshot_of(visit.site, visit.actor, visit.study_id, number)
    if snapshot.stored:
        return [
            download_link("Snapshot (PDF)", snapshot_file, visit, snapshot=snapshot.id),
            download_link("Inspection pack", inspection_pack, visit, number=number),
        ]
    if snapshot.state is snapshots.State.FAILED:
        return [button_link("Its snapshot could not be built", visit.study_href("snapshots", as_of=None))]
    return [muted("Its snapshot and inspection pack are being built."), refresh_in(_BUILD_ENDS)]


@download
def snapshot_file(visit: Visit) -> File:
    snapshot, content = snapshots.download(
        visit.site, visit.actor, visit.study_id, visit.whole_number("snapshot") or 0
    )
    return File(snapshot.filename, content, recorded=True)


@download
def dosing_authorisation(visit: Visit) -> File:
    site, actor, study_id = visit.site, visit.actor, visit.study_id
    inspection.require_records(site, actor, study_id)
    number = visit.whole_number("number") or 0
    found = find_authorisation(site, actor, study_id, number)
    content = _pdf(authorisation_document(found, inspection.version_signed(site, found).study, site.clock()))
    return File(f"{study_id}-dosing-authorisation-{number}.pdf", content)


@download
def meeting_minutes(visit: Visit) -> File:
    site, actor, study_id = visit.site, visit.actor, visit.study_id
    inspection.require_records(site, actor, study_id)
    meeting = find_meeting(site, actor, study_id, visit.query.get("meeting", ""))
    study = open_study(site, actor, study_id, pinned_evidence(site, meeting)).study
    content = _pdf(minutes_document(study, meeting, decisions_of(site, open_study(site, actor, study_id))))
    return File(f"{study_id}-minutes-{meeting.opening.at:%Y-%m-%d}.pdf", content)


@download
def inspection_pack(visit: Visit) -> File:
    from reports.committee import pack  # loads the typesetter

    site, actor, study_id = visit.site, visit.actor, visit.study_id
    number = visit.whole_number("number") or 0
    dossier = inspection.dossier_of(site, actor, study_id, number)
    made = pack.inspection_pack(dossier, site.clock())
    inspection.record_pack(site, actor, dossier, made.digest)
    return File(
        f"{study_id}-decision-{number}-inspection-pack{'-UNBLINDED' * dossier.restricted}.zip",
        made.content,
        recorded=True,
    )


def _pdf(document: Document) -> bytes:
    # Loaded at the first use: the typesetting libraries would slow every server's start.
    from reports.paper.pdf import as_pdf

    return as_pdf(document)
