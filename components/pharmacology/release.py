"""Releasing PK to the blinded committee."""

from analytics.pk.follow_up import dosed_in
from analytics.pk.release import summaries_of, why_withheld
from analytics.wording import day_and_time
from components import fields
from components.forms import Done, Entries, action, form
from components.outputs.cards import output_card
from components.outputs.results import result_view
from components.visit import Visit
from components.widgets import Content, card, muted, notice, stack
from reports.outputs.pk.released import summary_table
from reports.results import Tone
from review.pharmacology import release_pk


def release_card(visit: Visit) -> list[Content]:
    data, record, study = visit.reading.data, visit.reading.record.pk, visit.reading.study
    withheld = {c: why_withheld(data, record, c.id) for c in study.cohorts if dosed_in(data, c.id)}
    offered = {cohort.id: cohort.label for cohort, why in withheld.items() if not why}
    summaries = [each for cohort in offered for each in summaries_of(data, record.rulings, cohort)]
    limits = "Every release tells, for each cohort, whether a limit is exceeded. " if study.pk.limits else ""
    releasing = form(
        release,
        "Release to the committee",
        fields.hidden("basis", record.basis),
        fields.checkboxes("cohorts", "Summaries to release", offered, offered) if offered else None,
        *(muted(f"{cohort.label} cannot be summarised. {why}") for cohort, why in withheld.items() if why),
        muted(f"{limits}A release cannot be taken back."),
    )
    preview = result_view(visit, summary_table(study, summaries)) if summaries else []
    return [
        _status(visit),
        card("What blinded readers would see", stack(*preview, releasing)),
        output_card(visit, "pk-limits"),
    ]


def _status(visit: Visit) -> Content:
    record = visit.reading.record.pk
    if not record.releases:
        return notice("Nothing has been released yet.", tone=Tone.WATCH)
    last = record.releases[-1]
    text = f"Last released by {last.by} on {day_and_time(last.at)}, from data cut {last.cut}."
    if record.current:
        return notice(f"{text} It is up to date.", tone=Tone.CLEAR)
    return notice(f"{text} The data, the study file or a ruling has changed since.", tone=Tone.WATCH)


@action
def release(visit: Visit, entries: Entries) -> Done:
    release_pk(visit.site, visit.actor, visit.study_id, entries.chosen("cohorts"), entries["basis"])
    return Done("Released. The committee can see it now.")
