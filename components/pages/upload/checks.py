"""The last step of an upload: what stops it, what is odd, how it compares with the last cut, and the import."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.ladder import ladder
from analytics.rules.statements import differences
from analytics.wording import day_and_time
from components import fields
from components.cuts.errors import errors_card
from components.cuts.steps import step_page, upload_form, upload_in
from components.cuts.views import bullets, files_card, findings_badges, findings_card, records_table
from components.forms import Done, Entries, action, form
from components.routing import page
from components.settings.views import differences_table, open_proposal_warning
from components.visit import Visit
from components.widgets import (
    Content,
    card,
    columns,
    disclosure,
    facts,
    muted,
    notice,
    row,
)
from reports.results import Tone
from review.revisions import Change, revise_study
from review.transfers import upload_checks
from review.transfers.importing import Preview
from review.transfers.upload_checks import Checked


@page("/studies/<study>/upload/checks", "Upload: check and import")
def checks(visit: Visit) -> Content:
    checked = upload_checks.check(visit.site, visit.actor, visit.study_id)
    seen, upload = checked.preview, checked.upload
    if seen is None:
        cutoff = card("Cut-off", _cutoff_form(checked)) if upload.choices.cutoff else None
        parts = [errors_card(visit, checked), _study_change(visit, checked), cutoff]
    else:
        rows, last = {domain: len(seen.tables.coded(domain)) for domain in seen.tables}, seen.previous
        counts = records_table(rows, last)
        parts = [
            _verdict(checked, seen),
            _last_level(visit, seen) if upload.is_first else None,
            findings_card(seen.findings_by_row, lambda found: found.title) if seen.findings else None,
            columns(card("Against the last data cut" if last else "Records", counts), files_card(seen.files)),
            _study_change(visit, checked),
            _import(checked, seen),
        ]
    mend = card("Upload corrected files", upload_form(upload))
    return step_page(visit, upload, "checks", *parts, mend)


@action
def commit(visit: Visit, entries: Entries) -> Done:
    where = visit.site, visit.actor, visit.study_id
    imported = upload_checks.commit(*where, entries["seal"], accept_shrinkage=entries.ticked("shrinkage"))
    if not imported.is_new:
        change = imported.preview.change
        text = f"These data are those of data cut {imported.cut.number}, so no new cut was made."
        return Done(text if change is Change.NONE else f"{text} {change.value}", visit.study_href("cuts"))
    state = ladder(visit.reading.data, visit.reading.record)
    waiting = (*state.awaiting_release, *state.awaiting_decision)
    href = visit.study_href("cohorts", waiting[0]) if waiting else visit.study_href()
    return Done(f"Imported data cut {imported.cut.number}.", href)


@action
def set_cutoff(visit: Visit, entries: Entries) -> Done:
    upload_checks.set_cutoff(visit.site, visit.actor, visit.study_id, entries["cutoff"])
    return Done("Checked again with that cut-off.")


@action
def propose(visit: Visit, entries: Entries) -> Done:
    revise_study(
        visit.site, visit.actor, visit.study_id, upload_in(visit).study_file, entries["reason"].strip()
    )
    return Done(
        "Proposed. Come back to the upload once the signers have approved it.", visit.study_href("settings")
    )


def _verdict(checked: Checked, seen: Preview) -> Component:
    about = {
        "Cut-off": day_and_time(seen.cutoff),
        "Participants": len(seen.tables["dm"]),
        "Checks": row(*findings_badges(seen.findings)) if seen.findings else "Nothing odd",
    }
    is_earlier = seen.previous and seen.cutoff < seen.previous.cutoff
    earlier = notice(
        "The cut-off is earlier than that of the last data cut. Is this an old transfer?", tone=Tone.ALERT
    )
    return card(
        "This transfer holds less than the last data cut"
        if seen.shrinkage
        else "The transfer can be imported",
        facts(about),
        earlier if is_earlier else None,
        disclosure("Change the cut-off", _cutoff_form(checked)),
        actions=[html.A("Go to the import", href="#import")],
        tone=Tone.ALERT if seen.shrinkage or is_earlier else Tone.CLEAR,
    )


def _last_level(visit: Visit, seen: Preview) -> Component | None:
    """A draft knows only the doses that were given."""
    study, enrolled = seen.study, set(seen.tables["dm"].COHORT)
    top = study.dose_levels[-1]
    if not any(cohort.dose_level == top.id for cohort in study.cohorts if cohort.id in enrolled):
        return None
    text = f"No dose above {top.amount} is planned, so none can be recommended. "
    link = html.A("Add the planned dose levels", href=visit.study_href("upload", "rules"))
    return notice(text, link, tone=Tone.WATCH)


def _cutoff_form(checked: Checked) -> Component:
    stated = checked.upload.choices.cutoff
    hint = "Such as 2026-03-05, or 2026-03-05 18:00. Later records are left out. If empty, the data's latest date."
    value = stated.isoformat(" ") if stated else ""
    return form(
        set_cutoff,
        "Check again",
        fields.text("cutoff", "Cut-off", value, hint=hint, required=False),
        quiet=True,
    )


def _study_change(visit: Visit, checked: Checked) -> Component | None:
    if checked.upload.is_first or checked.change is Change.NONE:
        return None
    proposing = form(
        propose, "Propose the change now", fields.long_text("reason", "Why it changes", rows=2), quiet=True
    )
    is_proposed = checked.change is Change.PROPOSED
    return card(
        "The study file changes too",
        differences_table(differences(visit.reading.study, checked.upload.study)),
        notice(checked.change.value, " The files were checked under the version in force.", tone=Tone.WATCH)
        if is_proposed
        else None,
        open_proposal_warning(visit, checked.upload.choices.text),
        proposing if is_proposed and checked.errors else None,
    )


def _import(checked: Checked, seen: Preview) -> Component:
    loss = [
        notice(
            html.P(
                "A transfer holds everything so far, so this usually means that an export was incomplete."
            ),
            bullets(seen.shrinkage),
            tone=Tone.ALERT,
        ),
        fields.checkbox(
            "shrinkage", "These records are meant to be gone. The audit trail will say so.", required=True
        ),
    ]
    number = seen.previous.number + 1 if seen.previous else 1
    importing = form(
        commit,
        f"Import as data cut {number}",
        fields.hidden("seal", checked.seal),
        *(loss if seen.shrinkage else []),
    )
    lasting = muted("The committee sees the cut at once. It cannot be withdrawn, only followed by another.")
    return html.Div(card("Import", lasting, importing), id="import")
