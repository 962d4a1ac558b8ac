"""The end of every signing form, and the forms that go with signing."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.record import Choice
from analytics.wording import counted, day_and_time
from components import fields
from components.committee.attestation import attestation_notice
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, disclosure, muted, notice
from reports.results import Tone
from review import adjudication, signing
from review.access import Permission, Role
from review.decisions import SignedDecision
from review.reading import cut_age

_STALE_DAYS = 7


def signature_fields(visit: Visit, role: Role, sentinel: bool) -> list[Content]:
    reading, age = visit.reading, cut_age(visit.site, visit.reading)
    hours = int(age.total_seconds() // 3600)
    old = (
        counted(age.days, "day")
        if age.days >= 2
        else counted(hours, "hour")
        if hours > 0
        else "under an hour"
    )
    return [
        notice(
            f"You sign on data cut {reading.cut.number}, which is {old} old ",
            f"(cut-off {day_and_time(reading.cut.cutoff)}).",
            tone=Tone.WATCH if age.days >= _STALE_DAYS else Tone.MUTED,
        ),
        attestation_notice(visit),
        fields.checkbox("nothing_newer", signing.meaning_of(role, sentinel), required=True),
        fields.password(hint=f"Entering it is the signature of: {visit.actor.name}"),
    ]


def outcome(signed: SignedDecision) -> Done:
    if signed.decision:
        return Done(f"Signed. Decision {signed.decision.number} is in effect.")
    halts = signed.motion.proposal.choice in (Choice.PAUSE, Choice.STOP)
    at_once = " To halt dosing before then, record newer safety information." * halts
    return Done(f"Signed. The decision takes effect when the medical monitor co-signs it.{at_once}")


def cosigning(visit: Visit, signed: SignedDecision) -> Component | None:
    """The monitor's two answers to a decision that waits for them."""
    if Role.MONITOR not in signed.awaits or not visit.may(Permission.COSIGN):
        return None
    which = fields.hidden("decision", signed.id)
    refusing = form(decline, "Do not co-sign", which, fields.long_text("reason", "Why not"), quiet=True)
    return html.Div(
        [
            form(cosign, "Co-sign", which, *signature_fields(visit, Role.MONITOR, sentinel=False)),
            newer_information(visit, signed.motion.proposal.cohort),
            disclosure("I do not agree", refusing),
        ],
        className="stack",
    )


def newer_information(visit: Visit, cohort_id: str) -> Component | None:
    if not visit.may(Permission.REPORT_SAFETY):
        return None
    return disclosure(
        "I know of newer safety information",
        muted(
            "A serious event phoned in since the transfer, say. It holds the cohort until it is acknowledged."
        ),
        form(
            report_safety,
            "Record and hold the cohort",
            fields.hidden("cohort", cohort_id),
            fields.long_text("text", "What happened, to whom, and when"),
            quiet=True,
        ),
    )


@action
def cosign(visit: Visit, entries: Entries) -> Done:
    return outcome(
        signing.cosign(
            visit.site,
            visit.actor,
            visit.study_id,
            entries.whole_number("decision"),
            password=entries["password"],
            nothing_newer=entries.ticked("nothing_newer"),
        )
    )


@action
def decline(visit: Visit, entries: Entries) -> Done:
    signing.decline(
        visit.site, visit.actor, visit.study_id, entries.whole_number("decision"), entries["reason"]
    )
    return Done("Recorded. The decision does not take effect.")


@action
def report_safety(visit: Visit, entries: Entries) -> Done:
    adjudication.report_safety(visit.site, visit.actor, visit.study_id, entries["cohort"], entries["text"])
    return Done("Recorded. The cohort is held until this is acknowledged.")
