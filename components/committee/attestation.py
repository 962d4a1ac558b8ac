"""Whether the data manager has vouched for a cut, and the form that does it."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import counted, day_and_time
from components import fields
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import badge, card, muted, notice
from reports.results import Tone
from review.access import Permission
from review.committee import attestation
from review.cuts import Cut


def attestation_badge(visit: Visit, cut: Cut) -> Component:
    given = attestation.attestation_of(visit.site, visit.reading, cut.number)
    return badge("Attested", Tone.CLEAR) if given else badge("Not attested")


def attestation_card(visit: Visit, cut: Cut) -> Component:
    site, reading = visit.site, visit.reading
    title, state = f"Attestation of data cut {cut.number}", [attestation_badge(visit, cut)]
    if given := attestation.attestation_of(site, reading, cut.number):
        signed = html.P([html.Strong(given.by.name), f", {day_and_time(given.by.at)}: “{given.meaning}”"])
        note = html.P(f"Note: {given.note}", className="written") if given.note else None
        return card(title, signed, note, actions=state)
    needed = (
        " Until then, only a hold, a pause or a stop can be signed."
        * reading.study.committee.require_attestation
    )
    waiting = muted(f"The data manager has not yet attested the checks of this cut.{needed}")
    if not visit.may(Permission.ATTEST):
        return card(title, waiting, actions=state)
    found = attestation.checks_to_attest(site, reading, cut.number)
    attesting = form(
        attest,
        "Attest",
        fields.hidden("cut", cut.number),
        fields.long_text(
            "note",
            "Note for the committee",
            hint=f"The checks made {counted(len(found), 'finding')}. Say what is queried or still to come.",
            required=attestation.needs_note(found),
            rows=2,
        ),
        html.P(f"“{attestation.MEANING}”"),
        fields.password(hint=f"Entering it is the signature of: {visit.actor.name}"),
    )
    return card(title, waiting, attesting, actions=state)


def attestation_notice(visit: Visit) -> Component | None:
    """For those about to sign: what the data manager said, or that signing must wait for it."""
    if attestation.awaits_attestation(visit.site, visit.reading):
        text = "Until the data manager attests this data cut, only a hold, a pause or a stop can be signed."
        return notice(text, tone=Tone.WATCH)
    given = attestation.attestation_of(visit.site, visit.reading)
    return (
        muted(f"Data checks attested by {given.by.name}, {day_and_time(given.by.at)}. {given.note}")
        if given
        else None
    )


@action
def attest(visit: Visit, entries: Entries) -> Done:
    number = entries.whole_number("cut")
    attestation.attest(visit.site, visit.actor, visit.study_id, number, entries["note"], entries["password"])
    return Done(f"Data cut {number} is attested.")
