"""What was decided, by whom, and on which evidence?"""

import json
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analytics.gate.ladder import ladder
from analytics.refusal import Refusal
from analytics.wording import day_and_time
from components.committee.pharmacy import authorisation_card, authorisations_by_decision, pharmacy_badge
from components.committee.records import decision_files
from components.committee.voting import last_vote
from components.decisions.findings import to_acknowledge
from components.decisions.signing import cosigning
from components.decisions.views import brief, grounds, record_href, signers_of, standing_badge
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    badge,
    button_link,
    card,
    facts,
    heading,
    muted,
    plain_table,
    row,
    stack,
)
from reports.summary_text import summary_lines
from review.committee.meeting_record import item_of
from review.decisions import SignedDecision, decisions_of


@page("/studies/<study>/decisions", "Decisions", nav=20)
def decisions(visit: Visit) -> Content:
    made = decisions_of(visit.site, visit.reading)
    # A change under a decision is among the findings of every cohort.
    any_cohort = visit.reading.study.cohorts[0].id
    state = ladder(visit.reading.data, visit.reading.record)
    changes = [to_acknowledge(visit, any_cohort, change) for change in state.changes]
    proposed = {signed.motion.proposal.cohort for signed in made if signed.awaits}
    due = [
        _due(visit, cohort_id, cohort_id in state.awaiting_release)
        for cohort_id in dict.fromkeys((*state.awaiting_decision, *state.awaiting_release))
        if cohort_id not in proposed
    ]
    authorised = authorisations_by_decision(visit)
    rows = [_row(visit, signed, pharmacy_badge(authorised.get(signed.id))) for signed in reversed(made)]
    titles = ("Number", "Decision", "Standing")
    return [
        heading("Decisions", "Each stays as it was signed. A correction is a new decision."),
        *(_awaiting(visit, signed) for signed in made if signed.awaits),
        card("Changed since signing", stack(*changes)) if changes else None,
        card("Open for a decision", row(*due)) if due else None,
        card("All decisions", plain_table(titles, rows, "No decision has been signed yet.")),
    ]


@page("/studies/<study>/decisions/<decision>", "Decision")
def decision(visit: Visit) -> Content:
    signed = {str(entry.id): entry for entry in decisions_of(visit.site, visit.reading)}.get(
        visit.names["decision"]
    )
    if signed is None:
        raise Refusal("There is no such decision.")
    motion = signed.motion
    signatures = [
        [given.by.name, given.by.role, day_and_time(given.by.at), given.meaning]
        for given in signed.signatures
    ]
    results = [
        [html.Strong(subject), html.Ul([html.Li(line) for line in lines]) if len(lines) > 1 else lines[0]]
        for subject, lines in summary_lines(json.loads(motion.results)).items()
    ]
    answers = card("Answers to what was still open", plain_table(("Open item", "Answer"), motion.answers, ""))
    return [
        heading(
            f"Decision {signed.decision.number}" if signed.decision else "Proposed decision",
            [motion.text, " ", standing_badge(signed)],
            button_link("Open the review as it stood", _review_href(visit, signed)),
            *(decision_files(visit, signed.decision.number) if signed.decision else ()),
        ),
        _awaiting(visit, signed) if signed.awaits else None,
        authorisation_card(visit, authorisations_by_decision(visit).get(signed.id)),
        card("Record", _facts(signed), None if signed.awaits else _vote(visit, signed)),
        answers if motion.answers else None,
        card("Signatures", plain_table(("Name", "Role", "Date and time", "Meaning"), signatures, "")),
        card("Results as signed", plain_table(("Subject", "Result"), results, "")),
    ]


def _row(visit: Visit, signed: SignedDecision, pharmacy: Content) -> list[Content]:
    about = [
        html.A(html.Strong(signed.motion.text), href=record_href(visit, signed)),
        *grounds(signed),
        muted(f"Signed by {signers_of(signed)}, on data cut {signed.motion.cut.number}."),
    ]
    standing = stack(
        html.P(standing_badge(signed)), None if pharmacy is None else muted("Pharmacy: ", pharmacy)
    )
    return [signed.decision.number if signed.decision else "", about, standing]


def _due(visit: Visit, cohort_id: str, sentinel: bool) -> Component:
    label = visit.reading.study.cohort(cohort_id).label
    if sentinel:
        return button_link(f"Sentinel release of {label}", visit.study_href("cohorts", cohort_id, "sentinel"))
    return button_link(f"Decision after {label}", visit.study_href("cohorts", cohort_id, "escalation"))


def _awaiting(visit: Visit, signed: SignedDecision) -> Component:
    review = button_link("Review the cohort", visit.study_href("cohorts", signed.motion.proposal.cohort))
    return card(
        "Awaiting a signature",
        stack(brief(visit, signed), _vote(visit, signed), cosigning(visit, signed)),
        actions=[review],
    )


def _vote(visit: Visit, signed: SignedDecision) -> Component | None:
    return last_vote(replace(visit, evidence=signed.motion.evidence), item_of(signed.motion))


def _facts(signed: SignedDecision) -> Component:
    motion, dissent = signed.motion, signed.dissent
    advised = [
        motion.recommendation["headline"],
        " ",
        badge("Not followed" if motion.departs else "Followed"),
    ]
    values = {
        "Recommendation": None if motion.proposal.choice.is_sentinel else advised,
        "Reason": motion.proposal.reason,
        "Not co-signed": dissent and f"{dissent.by.name}, {day_and_time(dissent.by.at)}: {dissent.reason}",
        "Data cut": f"{motion.cut.number}, cut-off {day_and_time(motion.cut.cutoff)}",
        "Study file": f"Version {motion.study_version}",
        "Fingerprint of the data cut": html.Code(motion.cut.fingerprint),
    }
    return facts({label: value for label, value in values.items() if value is not None and value != ""})


def _review_href(visit: Visit, signed: SignedDecision) -> str:
    proposal = signed.motion.proposal
    subpage = ("sentinel",) if proposal.choice.is_sentinel else ()
    return visit.study_href("cohorts", proposal.cohort, *subpage, as_of=signed.motion.evidence)
