"""Releasing PK to the blinded committee."""

from collections.abc import Iterable

from dash import html

from analytics.pk import disclosures
from analytics.pk.follow_up import dosed_in
from analytics.pk.release import summaries_of, why_withheld
from analytics.wording import day_and_time, listed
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
        *_warnings(visit, offered),
        muted(f"{limits}A release cannot be taken back."),
    )
    preview = result_view(visit, summary_table(study, summaries)) if summaries else []
    return [
        _status(visit),
        output_card(visit, "pk-limits"),
        card("What blinded readers would see", stack(*preview, releasing)),
    ]


def _warnings(visit: Visit, cohort_ids: Iterable[str]) -> list[Content]:
    data, record = visit.reading.data, visit.reading.record.pk
    told = disclosures.of_limits(data, record)
    told += [each for cohort_id in cohort_ids for each in disclosures.of_summary(data, record, cohort_id)]
    if not told or visit.reading.locked:
        return []
    return [
        *(notice(html.Strong("A risk to the blind. "), each, tone=Tone.WATCH) for each in told),
        fields.checkbox("knowingly", "The committee needs this release all the same."),
    ]


def _status(visit: Visit) -> Content:
    record = visit.reading.record.pk
    if not record.releases:
        return notice("Nothing has been released yet.", tone=Tone.WATCH)
    last = record.releases[-1]
    text = f"Last released by {last.by} on {day_and_time(last.at)}, from data cut {last.cut}."
    if record.current:
        older = [
            each.label
            for each in visit.reading.study.cohorts
            if record.summarised().get(each.id, last) != last
        ]
        rest = f" The committee still has an earlier summary of {listed(older)}." if older else ""
        return notice(f"{text} It is up to date.{rest}", tone=Tone.CLEAR)
    return notice(f"{text} The data, the study file or a ruling has changed since.", tone=Tone.WATCH)


@action
def release(visit: Visit, entries: Entries) -> Done:
    about = (visit.site, visit.actor, visit.study_id, entries.chosen("cohorts"), entries["basis"])
    release_pk(*about, knowingly=entries.ticked("knowingly"))
    return Done("Released. The committee can see it now.")
