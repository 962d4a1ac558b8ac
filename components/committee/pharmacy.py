"""A decision's dosing authorisation, and the pharmacist's acknowledgement of it."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.authorised import Timing, allows_dosing
from analytics.wording import day_and_time
from components import fields
from components.committee.records import dosing_authorisation, record_link
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, badge, card, muted, notice
from reports.committee.authorisation import TIMING_TONES, instruction, timing_text
from reports.results import Tone
from review.access import Permission
from review.committee import authorisations
from review.committee.authorisations import Authorisation
from review.committee.inspection import version_signed

_LAPSES = {
    Timing.UNCLEAR: "Acknowledged, perhaps late",
    Timing.AFTER: "Acknowledged after dosing",
    Timing.NEVER: "Dosed, not acknowledged",
}


def authorisations_by_decision(visit: Visit) -> dict[int, Authorisation]:
    """By the id of the signed decision."""
    found = authorisations.authorisations_of(visit.site, visit.actor, visit.study_id)
    return {each.signed.id: each for each in found}


def pharmacy_badge(authorisation: Authorisation | None) -> Content:
    if authorisation is None or (authorisation.superseded and not authorisation.receipt):
        return None
    timing, withdrawn = authorisation.timing, None
    if authorisation.objections and not authorisation.superseded:
        withdrawn = badge("Do not dose", Tone.ALERT if authorisation.is_current else Tone.MUTED)
    if timing in _LAPSES:
        receipt = badge(_LAPSES[timing], TIMING_TONES[timing])
    elif authorisation.receipt:
        receipt = badge("Acknowledged", Tone.MUTED if withdrawn else Tone.CLEAR)
    else:
        receipt = badge("Not yet acknowledged", Tone.ACCENT)
    return html.Span([withdrawn, " ", receipt])


def authorisation_card(visit: Visit, authorisation: Authorisation | None) -> Component | None:
    if authorisation is None:
        return None
    receipt, number = authorisation.receipt, authorisation.decision.number
    text = instruction(authorisation, version_signed(visit.site, authorisation).study)
    objections = " ".join(authorisation.objections)
    acknowledging = form(
        acknowledge_dosing,
        "Acknowledge the authorisation",
        fields.hidden("number", number),
        html.P(f"“{authorisations.MEANING}”"),
        fields.password(hint=f"Entering it is the signature of: {visit.actor.name}"),
    )
    return card(
        "Dosing authorisation",
        notice(html.Strong("Do not dose on this authorisation. "), objections, tone=Tone.ALERT)
        if objections
        else None,
        muted(f"As signed: {text}") if objections else html.P(html.Strong(text)),
        html.P(f"Acknowledged by {receipt.by.name} on {day_and_time(receipt.by.at)}.") if receipt else None,
        muted(timing_text(authorisation)) if allows_dosing(authorisation.decision) else None,
        acknowledging if authorisation.awaited and visit.may(Permission.ACKNOWLEDGE_DOSING) else None,
        actions=[
            pharmacy_badge(authorisation),
            record_link(visit, "Authorisation (PDF)", dosing_authorisation, number=number),
        ],
    )


@action
def acknowledge_dosing(visit: Visit, entries: Entries) -> Done:
    number = entries.whole_number("number")
    authorisations.acknowledge_dosing(visit.site, visit.actor, visit.study_id, number, entries["password"])
    return Done(f"The authorisation of decision {number} is acknowledged.")
