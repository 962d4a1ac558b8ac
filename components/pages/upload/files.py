"""The files of an upload."""

from components import fields
from components.cuts.steps import next_step, step_page, upload_form, upload_in
from components.forms import Done, Entries, action, form
from components.routing import page
from components.visit import Visit
from components.widgets import Content, button_link, card, plain_table, row
from review.transfers import uploads


@page("/studies/<study>/upload/files", "Upload: files")
def files(visit: Visit) -> Content:
    upload = upload_in(visit)
    rows = [
        [name, _size(size), form(remove, "Remove", fields.hidden("name", name), quiet=True)]
        for name, size in upload.sizes.items()
    ]
    onwards = button_link("Continue", visit.study_href("upload", next_step(upload)), primary=True)
    return step_page(
        visit,
        upload,
        "files",
        card("Uploaded", plain_table(("File", "Size", ""), rows, ""), row(onwards)),
        card("Add or replace files", upload_form(upload)),
    )


@action
def remove(visit: Visit, entries: Entries) -> Done:
    uploads.remove_file(visit.site, visit.actor, visit.study_id, entries["name"])
    return Done("Removed.")


def _size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{-(-size // 1000)} kB"
