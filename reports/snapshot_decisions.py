"""Recommendations and signed decisions, as a document prints them."""

import json
from collections.abc import Iterator, Sequence

from analytics.designs.trial import Action
from analytics.gate.results import Recommendation
from analytics.study.definition import Study
from analytics.wording import day_and_time, listed
from reports.outputs.gate.summary import ACTION_TONES
from reports.paper.document import Block, Callout, Facts
from reports.results import Cell, Column, Row, Table
from review.decisions import SignedDecision

NO_DECISION = "No decision has been signed."


def advice(recommendation: Recommendation) -> Callout:
    return _advice(recommendation.action, recommendation.headline, recommendation.reasons)


def advice_as_signed(signed: SignedDecision) -> Callout:
    """In the words that were on the signer's screen."""
    shown = json.loads(signed.motion.results)["recommendation"]
    return _advice(Action(shown["action"]), shown["headline"], shown["reasons"])


def decision_block(study: Study, signed: SignedDecision) -> Block:
    """The decision with its reason, its signatures, and the signer's answers to what was still open."""
    proposal = signed.motion.proposal
    kind = "Sentinel decision" if proposal.choice.is_sentinel else "Decision"
    return Block(f"{kind} on {study.cohort(proposal.cohort).label}", Facts(tuple(_facts(signed))))


def decisions_table(study: Study, decisions: Sequence[SignedDecision]) -> Table:
    rows = (
        (
            study.cohort(signed.motion.proposal.cohort).label,
            signed.motion.text,
            _standing(signed),
            listed(given.by.name for given in signed.signatures),
            day_and_time(signed.signatures[-1].by.at),
        )
        for signed in reversed(decisions)
    )
    columns = tuple(map(Column, ("Cohort", "Decision", "Standing", "Signed by", "Last signed")))
    return Table(columns, tuple(Row(tuple(map(Cell, row))) for row in rows), NO_DECISION)


def _advice(action: Action, headline: str, reasons: Sequence[str]) -> Callout:
    return Callout(headline, tuple(reasons), ACTION_TONES[action])


def _facts(signed: SignedDecision) -> Iterator[tuple[str, str]]:
    motion = signed.motion
    shown = json.loads(motion.results)
    sentinel = motion.proposal.choice.is_sentinel and shown["sentinel"]
    yield "Decision", motion.text
    yield "Standing", _standing(signed)
    for given in signed.signatures:
        by = given.by
        yield "Signed by", f"{by.name} ({by.role.lower()}), {day_and_time(by.at)}\nMeaning: {given.meaning}"
    if signed.dissent:
        by = signed.dissent.by
        yield "Declined by", f"{by.name} ({by.role.lower()}), {day_and_time(by.at)}\n{signed.dissent.reason}"
    if motion.proposal.reason:
        yield "Reason given", motion.proposal.reason
    yield "Shown when signed", (sentinel or shown["recommendation"])["headline"]
    yield "Evidence", f"Data cut {motion.cut.number}, cut-off {day_and_time(motion.cut.cutoff)}"
    for item, answer in motion.answers:
        yield "Open when signed", f"{item}\nAnswer: {answer}"


def _standing(signed: SignedDecision) -> str:
    if signed.awaits:
        return f"Not yet in effect: awaits the {listed(role.label.lower() for role in signed.awaits)}"
    return signed.standing.value + (f" (decision {signed.decision.number})" if signed.decision else "")
