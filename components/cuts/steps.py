"""The frame of an upload's pages: its steps, the field for its files, and the way out."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time
from components import fields
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, attributes, heading, muted
from review.transfers import uploads
from review.transfers.uploads import Upload

_STEPS = {
    "files": "Files",
    "columns": "Columns",
    "study": "Study",
    "rules": "Cohorts and rules",
    "checks": "Check and import",
}


def upload_in(visit: Visit) -> Upload:
    return uploads.upload_of(visit.site, visit.actor, visit.study_id)


def next_step(upload: Upload) -> str:
    """The first that is not done."""
    choices = upload.choices
    done = {
        "columns": choices.columns_confirmed,
        "study": choices.has_rules,
        "rules": choices.rules_confirmed,
    }
    return next((step for step, is_done in done.items() if not is_done), "checks")


def go_on(visit: Visit, message: str) -> Done:
    return Done(message, visit.study_href("upload", next_step(upload_in(visit))))


def step_page(visit: Visit, upload: Upload, current: str, *content: Content) -> Content:
    steps = [step for step in _STEPS if step != "study" or upload.is_first]
    reached = steps.index(next_step(upload))
    items = [
        html.Li(
            html.A(
                _STEPS[step],
                href=visit.study_href("upload", step),
                **attributes(aria_current="step" if step == current else None),
            )
            if position <= reached or step == current
            else html.Span(_STEPS[step])
        )
        for position, step in enumerate(steps)
    ]
    return [
        heading(
            "The first data cut" if upload.is_first else "A new data cut",
            "Nothing is stored as a cut until you import it.",
            form(discard, "Discard the upload", quiet=True),
        ),
        html.Nav(html.Ol(items), className="steps", **attributes(aria_label="Steps")),
        *content,
        muted(
            f"Only you can open this upload. If you leave it, it is deleted on {day_and_time(upload.expires)}."
        ),
    ]


def upload_form(upload: Upload | None) -> Component:
    hint = (
        "Choose or drop Excel, CSV, SAS, Dataset-JSON or Parquet files, or a zip. "
        f"At most {uploads.MOST_FILES} files and {uploads.MOST_BYTES // 10**6} MB."
    )
    chooser = fields.files("files", "Files", hint=hint, most=(uploads.MOST_FILES, uploads.MOST_BYTES))
    if upload is None:
        return form(add_files, "Upload", chooser)
    ways = {
        "replace": "Replace everything uploaded so far",
        "add": "Keep the other files, and replace only those of the same name",
    }
    way = fields.radios("way", "These files", ways, "replace" if len(upload.sizes) == 1 else "add")
    return form(add_files, "Upload", chooser, way, quiet=True)


@action
def add_files(visit: Visit, entries: Entries) -> Done:
    files = [(file.filename or "", file.stream) for file in entries.files("files")]
    uploads.add_files(visit.site, visit.actor, visit.study_id, files, replace_all=entries["way"] == "replace")
    return go_on(visit, "Uploaded.")


@action
def discard(visit: Visit, _: Entries) -> Done:
    uploads.discard(visit.site, visit.actor, visit.study_id)
    return Done("The upload was discarded, and its files deleted.", visit.study_href("cuts"))
