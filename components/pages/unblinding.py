"""Unblinding: one participant, or the whole study at database lock."""

from dash import html
from dash.development.base_component import Component

from analytics.derive.allocation import ACTIVE, PLACEBO
from analytics.derive.participants import dosed
from analytics.wording import day_and_time, listed
from components import fields
from components.forms import Done, Entries, Preview, action, form
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    badge,
    card,
    disclosure,
    facts,
    heading,
    muted,
    notice,
    plain_table,
    stack,
)
from reports.results import Tone
from review import unblinding
from review.access import Permission
from review.people.roles import members_of
from review.unblinding import State, Unblinding

_REASON_HINT = "For the investigator, monitor, unblinded role and those named. Do not guess at the treatment."
_NOT_IN_DATA = (
    "The imported data do not settle what this participant received. "
    "Use the study's own code-break: the pharmacy, the sealed envelope or the randomisation system."
)


@page("/studies/<study>/unblinding", "Unblinding", nav=30, listed=lambda visit: visit.reading.study.blinded)
def unblinding_page(visit: Visit) -> Content:
    reading = visit.reading
    if not reading.study.blinded:
        return [heading("Unblinding"), notice("This study is open label, so there is no blind to break.")]
    every = unblinding.unblindings(visit.site, visit.actor, visit.study_id, visit.as_of)
    rows = [_row(visit, each) for each in reversed(every) if not each.awaits]
    titles = ("Who was unblinded", "When", "By", "Reason", "Shown to", "")
    locked = (
        "The database is locked and the whole study is unblinded. Summaries set doses against pooled placebo."
    )
    offered = visit.may(Permission.UNBLIND) and not reading.locked
    return [
        heading("Unblinding", "Every member sees that it happened. Only those named see the treatment."),
        notice(locked) if reading.locked else None,
        *(_waiting(visit, each) for each in every if each.awaits),
        card("So far", plain_table(titles, rows, "Nobody has been unblinded.")),
        *([_one_participant(visit), _whole_study(visit)] if offered else []),
    ]


def _row(visit: Visit, each: Unblinding) -> list[Content]:
    asked, answer = each.asked, each.answer
    done = each.state is State.DONE
    how = "Emergency" if asked.act.emergency else "By agreement"
    by = [asked.by.name, *([answer.by.name] if answer and done else [])]
    reasons = [asked.act.reason, *([f"{answer.by.name}: {answer.act.reason}"] if answer and not done else [])]
    showing = form(show, "Show treatment", fields.hidden("request", asked.number), quiet=True)
    return [
        [
            html.P(asked.act.participant or "The whole study"),
            badge(how, Tone.ACCENT) if done else badge(each.state.value),
        ],
        day_and_time((answer or asked).at),
        listed(by),
        [html.P(reason) for reason in reasons]
        if each.reasons_shown
        else muted("Recorded, for those involved"),
        (listed(person.name for person in asked.act.named) or "Every member") if done else "Nobody",
        showing if each.may_see(visit.access) and visit.as_of is None else None,
    ]


def _waiting(visit: Visit, each: Unblinding) -> Component:
    asked, which = each.asked, fields.hidden("request", each.asked.number)
    about = {
        "Asked by": f"{asked.by.name}, {day_and_time(asked.at)}",
        "Awaits": each.awaits.label if each.awaits else "",
        **({"Reason": asked.act.reason} if each.reasons_shown else {}),
    }
    parts: list[Content] = [facts(about)]
    if visit.may(Permission.UNBLIND):
        if each.may_agree(visit.access):
            password = fields.password(hint="Your agreement takes effect at once, and cannot be undone.")
            parts.append(form(agree, "Agree and unblind", which, password))
        verb = "Withdraw" if asked.by.username == visit.actor.username else "Decline"
        parts.append(disclosure(f"{verb}…", form(decline, verb, which, fields.long_text("reason", "Why"))))
    return card(f"Request to unblind {asked.act.subject}", *parts, tone=Tone.ACCENT)


def _one_participant(visit: Visit) -> Component:
    study = visit.reading.study
    people = {
        row.USUBJID: f"{row.USUBJID} ({study.cohort(row.COHORT).label})"
        for row in dosed(visit.reading.data).itertuples()
    }
    members = {
        member.account.person.username: member.account.person.name
        for member in members_of(visit.site, visit.actor, visit.study_id)
        if member.account.active and member.membership.access(member.account.person).roles
    }
    who = fields.select(
        "participant", "Participant", {"": "Choose…", **people}, visit.query.get("participant")
    )
    reason = fields.long_text("reason", "Reason", hint=_REASON_HINT)
    named = fields.checkboxes("named", "Who is to see the treatment", members)
    asking = form(ask, "Ask for agreement", who, reason, named, fields.password())
    need = "This participant's care depends on knowing the treatment now."
    alone = form(
        emergency, "Unblind now", who, reason, fields.checkbox("need", need, required=True), fields.password()
    )
    return card(
        "One participant",
        disclosure("In an emergency: at once, to you alone", alone)
        if visit.may(Permission.UNBLIND_ALONE)
        else None,
        disclosure("By agreement of the investigator and the medical monitor", asking),
    )


def _whole_study(visit: Visit) -> Component:
    cut = visit.reading.cut
    final = f"Data cut {cut.number}, with cut-off {day_and_time(cut.cutoff)}, is the locked database."
    asking = form(
        ask_for_lock,
        "Ask to unblind the study",
        fields.hidden("cut", cut.number),
        fields.checkbox("final", final, required=True),
        fields.long_text("reason", "Reason", hint="Such as the date and reference of the lock's approval."),
        fields.password(),
    )
    effect = muted(
        "Once the investigator and the medical monitor agree, every member sees every treatment, for good."
    )
    return card("The whole study", disclosure("At database lock", effect, asking))


@action
def ask(visit: Visit, entries: Entries) -> Done:
    about = (entries["participant"], entries.chosen("named"), entries["reason"], entries["password"])
    unblinding.ask_for_one(visit.site, visit.actor, visit.study_id, *about)
    return Done("Asked. Nothing is shown until the other agrees.")


@action
def emergency(visit: Visit, entries: Entries) -> Done:
    about = (entries["participant"], entries["reason"], entries["password"])
    unblinding.unblind_in_emergency(visit.site, visit.actor, visit.study_id, *about)
    return Done("Unblinded. Press Show treatment when nobody else can see your screen.")


@action
def ask_for_lock(visit: Visit, entries: Entries) -> Done:
    about = (entries.whole_number("cut"), entries["reason"], entries["password"])
    unblinding.ask_for_lock(visit.site, visit.actor, visit.study_id, *about)
    return Done("Asked. The study stays blinded until the other agrees.")


@action
def agree(visit: Visit, entries: Entries) -> Done:
    unblinding.agree(
        visit.site, visit.actor, visit.study_id, entries.whole_number("request"), entries["password"]
    )
    return Done("Agreed, and unblinded.")


@action
def decline(visit: Visit, entries: Entries) -> Done:
    unblinding.decline(
        visit.site, visit.actor, visit.study_id, entries.whole_number("request"), entries["reason"]
    )
    return Done("The request is closed.")


@action
def show(visit: Visit, entries: Entries) -> Preview:
    treatment = unblinding.reveal(visit.site, visit.actor, visit.study_id, entries.whole_number("request"))
    words = {ACTIVE: "Active drug", PLACEBO: "Placebo"}
    content = stack(
        html.P("For you alone. Your look at it is in the audit trail.", className="banner unblinded"),
        html.H3(words[treatment.received])
        if treatment.received in words
        else notice(_NOT_IN_DATA, tone=Tone.UNKNOWN),
        facts(
            {
                label: arm
                for label, arm in (("Planned arm", treatment.planned), ("Actual arm", treatment.actual))
                if arm
            }
        ),
        plain_table(("Dosed on", "Treatment as recorded", "Dose"), treatment.doses, "No dosing record."),
    )
    return Preview(f"Treatment of {treatment.participant}", content)
