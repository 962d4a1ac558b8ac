"""Editing the study file. An edit can be saved only from its preview."""

from dash import html

from analytics.refusal import Refusal
from analytics.rules.statements import FILES, differences
from components import fields
from components.forms import Done, Entries, Preview, action, form
from components.routing import page
from components.settings.editor import edited, editor
from components.settings.views import differences_table, effects_view, open_proposal_warning, text_differences
from components.visit import Visit
from components.widgets import Content, button_link, heading, muted, notice
from reports.results import Tone
from review import study_edits
from review.revisions import Change


@page("/studies/<study>/settings/edit", "Edit the study settings")
def edit(visit: Visit) -> Content:
    version = study_edits.version_to_edit(visit.site, visit.actor, visit.study_id)
    based_on = fields.hidden("version", version.number)
    return [
        heading(
            "Edit the study settings",
            f"You start from version {version.number}, and see the effect before anything is saved.",
            button_link("Cancel", visit.study_href("settings")),
        ),
        *editor(visit, version.text, version.study, preview, "Preview the change", based_on),
    ]


@action
def preview(visit: Visit, entries: Entries) -> Preview:
    where = visit.site, visit.actor, visit.study_id
    version = study_edits.version_to_edit(*where, entries.whole_number("version"))
    text = edited(version.text, version.study, entries)
    seen = study_edits.preview_edit(*where, text, version.number)
    if seen.change is Change.NONE:
        raise Refusal("You have changed nothing.")
    found, is_proposal = differences(seen.before, seen.after), seen.change is Change.PROPOSED
    later = muted("How files are read, and what is restricted, changes from the next data cut on.")
    saving = form(
        save,
        "Send to the signers" if is_proposal else f"Save as version {version.number + 1}",
        fields.hidden("version", version.number),
        fields.hidden("text", text),
        fields.long_text("reason", "Why it changes", hint="Such as the protocol amendment", rows=2),
    )
    content = [
        differences_table(found),
        text_differences(version.text, text),
        later if any(one.section == FILES for one in found) else None,
        html.H3("Effect on the recommendation"),
        effects_view(seen.effects),
        notice(seen.change.value, tone=Tone.ACCENT) if is_proposal else None,
        open_proposal_warning(visit, text),
        saving,
    ]
    return Preview("What would change", content)


@action
def save(visit: Visit, entries: Entries) -> Done:
    change = study_edits.save_edit(
        visit.site,
        visit.actor,
        visit.study_id,
        entries["text"],
        entries.whole_number("version"),
        entries["reason"],
    )
    message = (
        "Sent. The rules stay as they are until it is approved."
        if change is Change.PROPOSED
        else change.value
    )
    return Done(message, visit.study_href("settings"))
