"""A signed decision on the page."""

from dash import html
from dash.development.base_component import Component

from analytics.gate.ladder import ladder
from analytics.wording import day_and_time, listed
from components.committee.voting import last_vote
from components.decisions.proposing import proposal_form
from components.decisions.signing import cosigning, newer_information
from components.visit import Visit
from components.widgets import Content, badge, card, disclosure, muted
from reports.results import Tone
from review.access import Permission
from review.committee.meeting_record import Item
from review.decisions import SignedDecision, Standing, decisions_of

_TONES = {Standing.AWAITING: Tone.ACCENT, Standing.IN_EFFECT: Tone.CLEAR, Standing.DECLINED: Tone.WATCH}


def decision_card(visit: Visit, sentinel: bool) -> Component:
    """Where the cohort's sentinel or escalation decision stands, and the reader's part in it."""
    made = [
        signed
        for signed in decisions_of(visit.site, visit.reading, visit.cohort.id)
        if signed.motion.proposal.choice.is_sentinel == sentinel
    ]
    shown = [signed for signed in made if signed.standing is Standing.IN_EFFECT or signed is made[-1]]
    settled = any(signed.standing in (Standing.IN_EFFECT, Standing.AWAITING) for signed in shown)
    parts = [part for signed in shown for part in (brief(visit, signed), cosigning(visit, signed))]
    if visit.may(Permission.SIGN):
        proposal = proposal_form(visit, sentinel)
        due = ladder(visit.reading.data, visit.reading.record).awaiting_decision
        due_again = not sentinel and visit.cohort.id in due and not any(signed.awaits for signed in shown)
        parts.append(
            disclosure("Sign a different decision", proposal, opened=due_again) if settled else proposal
        )
    elif not settled:
        joint = not sentinel and "monitor" in visit.reading.study.committee.signers
        signers = "The principal investigator signs it" + ", and the medical monitor co-signs" * joint
        parts += [muted(f"No decision is in effect. {signers}."), newer_information(visit, visit.cohort.id)]
    voted = None if "meeting" in visit.names else last_vote(visit, Item(visit.cohort.id, sentinel))
    return card("Decision", html.Div([voted, *parts], className="stack"))


def brief(visit: Visit, signed: SignedDecision) -> Component:
    return html.Div(
        [
            html.P([html.Strong(signed.motion.text), " ", standing_badge(signed)]),
            *grounds(signed),
            # Whoever co-signs must see what was still open, and what the investigator said to it.
            *(
                html.P([html.Small(item), html.Br(), f"Answer: {answer}"])
                for item, answer in signed.motion.answers
            ),
            html.P(f"{signed.dissent.by.name} did not co-sign: {signed.dissent.reason}")
            if signed.dissent
            else None,
            muted(
                f"Signed by {signers_of(signed)}. ",
                html.A("Open the record", href=record_href(visit, signed)),
            ),
        ],
        className="signed",
    )


def grounds(signed: SignedDecision) -> list[Content]:
    motion = signed.motion
    departure = [html.Strong("It departs from the recommendation: "), motion.recommendation["headline"]]
    return [
        html.P(departure) if motion.departs else None,
        html.P(f"Reason: {motion.proposal.reason}") if motion.proposal.reason else None,
    ]


def standing_badge(signed: SignedDecision) -> Content:
    waits = f"Awaiting the {listed(role.label.lower() for role in signed.awaits)}"
    return badge(waits if signed.awaits else signed.standing.value, _TONES.get(signed.standing, Tone.MUTED))


def signers_of(signed: SignedDecision) -> str:
    return listed(f"{given.by.name} on {day_and_time(given.by.at)}" for given in signed.signatures)


def record_href(visit: Visit, signed: SignedDecision) -> str:
    return visit.study_href("decisions", signed.id)
