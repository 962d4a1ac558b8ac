"""The study file of an upload: drafted for a new study, or changed along with a transfer."""

from functools import cache
from zoneinfo import available_timezones

from analytics.refusal import Refusal
from components import fields
from components.cuts.steps import go_on, step_page, upload_in
from components.forms import Done, Entries, action, form
from components.routing import page
from components.settings.editor import edited, editor
from components.visit import Visit
from components.widgets import Content, card, notice
from reports.results import Tone
from review.transfers import upload_columns, uploads
from review.transfers.upload_columns import TEMPLATES, Answers

_BLINDING = {
    "yes": "Blinded: the committee must not see who has which treatment",
    "no": "Open label: everyone may see each participant's treatment and dose",
}


@page("/studies/<study>/upload/study", "Upload: the study")
def study(visit: Visit) -> Content:
    upload = upload_in(visit)
    present = upload.study if upload.choices.has_rules else None
    has_placebo = upload_columns.names_placebo(visit.site, visit.actor, visit.study_id)
    kinds = {key: template.title for key, template in TEMPLATES.items()}
    meant = fields.checkbox("meant", "The data name a placebo, and the study is open label all the same")
    questions = form(
        draft,
        "Draft the study",
        fields.radios("template", "What kind of study is it?", kinds),
        fields.radios("blinded", "Is it blinded? This cannot be changed after the import.", _BLINDING),
        fields.only_if("blinded", ["no"], meant) if has_placebo else None,
        fields.text("title", "Title", present.title if present else "", required=False),
        fields.select("timezone", "Time zone of the site", _zones(), present.timezone if present else None),
    )
    anew = notice("A new draft replaces the cohorts and rules that you have entered.", tone=Tone.WATCH)
    return step_page(
        visit, upload, "study", card(f"About {visit.study_id}", anew if present else None, questions)
    )


@action
def draft(visit: Visit, entries: Entries) -> Done:
    where, blinded = (visit.site, visit.actor, visit.study_id), entries["blinded"] != "no"
    if entries["timezone"] not in _zones() or not entries["timezone"]:
        raise Refusal("Choose the site's time zone. It tells how old a data cut is.")
    if not blinded and not entries.ticked("meant") and upload_columns.names_placebo(*where):
        raise Refusal("The data name a placebo. Choose Blinded, or confirm that the study is open label.")
    answers = Answers(
        entries["template"], title=entries["title"].strip(), blinded=blinded, timezone=entries["timezone"]
    )
    upload_columns.draft(*where, answers)
    return go_on(visit, "Drafted.")


@page("/studies/<study>/upload/rules", "Upload: cohorts and rules")
def rules(visit: Visit) -> Content:
    upload = upload_in(visit)
    advice = (
        "Doses come from your data, and the rules from a template. Hold each against the protocol, and add the "
        "levels that are planned but not yet dosed: no other can be recommended."
        if upload.is_first
        else "Add a cohort here if this transfer brings a new one. The change is stored with the data cut."
    )
    token = fields.hidden("token", upload.choices.token)
    content = editor(visit, upload.choices.text, upload.study, set_rules, "Save and check the data", token)
    return step_page(visit, upload, "rules", notice(advice), *content)


@action
def set_rules(visit: Visit, entries: Entries) -> Done:
    upload = upload_in(visit)
    if entries["token"] != upload.choices.token:
        raise Refusal("The upload was changed in another window. Copy what you typed, and reload the page.")
    text = edited(upload.choices.text, upload.study, entries)
    uploads.choose(visit.site, visit.actor, upload, text=text, rules_confirmed=True)
    return go_on(visit, "Saved with the upload.")


@cache
def _zones() -> dict[str, str]:
    places = sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    return {"": "Choose…", "UTC": "UTC", **{zone: zone.replace("_", " ") for zone in places}}
