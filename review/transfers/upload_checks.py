"""Checking an upload as an import would, and making it the next data cut."""

from dataclasses import dataclass

from analytics.refusal import Refusal
from data.intake.cutoff import parse_cutoff
from data.intake.problems import FaultyTransfer
from data.store import uploads
from data.store.uploads import Owner
from review.actor import Actor
from review.cuts import last_cut
from review.journal import Writer
from review.revisions import Change, change_from
from review.site import Site
from review.transfers.importing import Imported, Preview, import_cut, preview
from review.transfers.uploads import Upload, choose, sources_of, upload_of


@dataclass(frozen=True)
class Checked:
    """There is a `preview` only if there are no `errors`. `seal` stands for all that this result rests on."""

    upload: Upload
    change: Change
    preview: Preview | None
    errors: tuple[str, ...]
    seal: str


def check(site: Site, actor: Actor, study_id: str) -> Checked:
    upload = upload_of(site, actor, study_id)
    seal, study_file = _seal(site, upload), upload.study_file
    change, sources = change_from(site, study_file), sources_of(site, actor, upload)
    try:
        seen = preview(site, actor, sources, study_file, study_id=study_id, cutoff=upload.choices.cutoff)
    except Refusal as refusal:
        cause = refusal.__cause__ if isinstance(refusal.__cause__, Refusal) else refusal
        errors = cause.errors if isinstance(cause, FaultyTransfer) else [str(cause)]
        return Checked(upload, change, None, tuple(errors), seal)
    return Checked(upload, change, seen, (), seal)


def set_cutoff(site: Site, actor: Actor, study_id: str, text: str) -> None:
    """Without a text, the cut-off is taken from the data."""
    choose(site, actor, upload_of(site, actor, study_id), cutoff=parse_cutoff(text) if text.strip() else None)


def commit(site: Site, actor: Actor, study_id: str, seal: str, *, accept_shrinkage: bool = False) -> Imported:
    """Import what was checked under `seal`, and nothing else. The upload goes in the same transaction."""

    def unchanged() -> Upload:
        upload = upload_of(site, actor, study_id)
        if _seal(site, upload) != seal:
            raise Refusal(
                "The upload or the study has changed since these checks. Reload the page to see them anew."
            )
        return upload

    def finish(writer: Writer) -> None:
        unchanged()
        uploads.remove(writer.connection, Owner(study_id, actor.username))

    upload = unchanged()
    imported = import_cut(
        site,
        actor,
        sources_of(site, actor, upload),
        upload.study_file,
        study_id=study_id,
        cutoff=upload.choices.cutoff,
        accept_shrinkage=accept_shrinkage,
        along_with=finish,
    )
    uploads.scrub(site.database)
    return imported


def _seal(site: Site, upload: Upload) -> str:
    last = last_cut(site, upload.study_id)
    return f"{upload.choices.token}:{upload.choices.based_on}:{last.cut.number if last else 0}"
