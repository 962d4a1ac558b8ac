"""Recommendations and signed decisions, as a document prints them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from analytics.designs.trial import Action
from analytics.gate.results import CohortReview, SentinelStatus
from analytics.study.definition import Study
from analytics.wording import day_and_time, listed
from reports.committee.frame import signed_by
from reports.outputs.gate.sentinels import status_tone
from reports.outputs.gate.summary import ACTION_TONES
from reports.paper.document import Block, Callout, Facts
from reports.results import Cell, Column, Paragraph, Prose, Row, Table
from review.decisions import SignedDecision

_NO_DECISION = "No decision has been signed."
_ADVICE_ONLY = "This is advice. The committee decides."


def awaits_release(review: CohortReview) -> bool:
    """Whether the question before the committee is the sentinels' release, and not yet the next dose."""
    over = (SentinelStatus.NOT_STARTED, SentinelStatus.RELEASED)
    sentinel = review.sentinel
    if sentinel is None or sentinel.status in over or review.decision:
        return False
    halted = review.recommendation.action in (Action.PAUSE, Action.STOP, Action.DEESCALATE)
    return not halted and len(review.dosed) <= len(sentinel.sentinels)


def advice(review: CohortReview, named: bool = False) -> Block:
    """`named` puts the cohort in the title."""
    advised, sentinel, label = review.recommendation, review.sentinel, review.cohort.label
    if sentinel and awaits_release(review):
        callout = _on_release(sentinel.headline, sentinel.status, sentinel.cautions, advised.headline)
        return Block("Sentinel release" + f" of {label}" * named, callout, _ADVICE_ONLY)
    callout = _on_dose(advised.headline, advised.action, advised.reasons, advised.cautions)
    return Block("Recommendation" + f" after {label}" * named, callout, _ADVICE_ONLY)


def advice_beside(review: CohortReview, signed: SignedDecision | None, cut: int) -> Block:
    """Advice on a later cut must not be taken for what the decision beneath it was made on."""
    block = advice(review)
    if signed is None or signed.motion.cut.number == cut:
        return block
    later = f"It is worked out on data cut {cut}; the decision below was signed on cut {signed.motion.cut.number}."
    return replace(block, note=f"{block.note} {later}")


def advice_as_signed(signed: SignedDecision) -> Block:
    """In the words that were on the signer's screen."""
    shown = json.loads(signed.motion.results)
    advised, sentinel = shown["recommendation"], shown["sentinel"]
    if signed.motion.proposal.choice.is_sentinel and sentinel:
        status, cautions = SentinelStatus(sentinel["status"]), sentinel.get("cautions", ())
        callout = _on_release(sentinel["headline"], status, cautions, advised["headline"])
        return Block("Sentinel release", callout)
    action, cautions = Action(advised["action"]), advised.get("cautions", ())
    return Block("Recommendation", _on_dose(advised["headline"], action, advised["reasons"], cautions))


def headline_as_signed(signed: SignedDecision) -> str:
    shown = json.loads(signed.motion.results)
    sentinel = signed.motion.proposal.choice.is_sentinel and shown["sentinel"]
    return str((sentinel or shown["recommendation"])["headline"])


def undecided(others: bool) -> Block:
    """`others` were signed on this cohort, on another question."""
    text = "No decision on this has been signed. The cohort’s other decisions are under “Signed decisions”."
    return Block("Decision", Prose((Paragraph(text if others else _NO_DECISION),)))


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
    return Table(columns, tuple(Row(tuple(map(Cell, row))) for row in rows), _NO_DECISION)


def _on_dose(headline: str, action: Action, reasons: Sequence[str], cautions: Sequence[str]) -> Callout:
    points = tuple("Caution: " * (reason in cautions) + reason for reason in reasons)
    return Callout(headline, points, ACTION_TONES[action])


def _on_release(headline: str, status: SentinelStatus, cautions: Sequence[str], advised: str) -> Callout:
    points = (
        *(f"Caution: {text}" for text in cautions),
        f"The next cohort’s dose is a later question. {advised}",
    )
    return Callout(headline, points, status_tone(status, cautions))


def _facts(signed: SignedDecision) -> Iterator[tuple[str, str]]:
    motion = signed.motion
    yield "Decision", motion.text
    yield "Standing", _standing(signed)
    for given in signed.signatures:
        yield "Signed by", f"{signed_by(given.by)}\nMeaning: {given.meaning}"
    if signed.dissent:
        yield "Declined by", f"{signed_by(signed.dissent.by)}\n{signed.dissent.reason}"
    if motion.proposal.reason:
        yield "Reason given", motion.proposal.reason
    yield "Shown when signed", headline_as_signed(signed)
    yield "Evidence", f"Data cut {motion.cut.number}, cut-off {day_and_time(motion.cut.cutoff)}"
    for item, answer in motion.answers:
        yield "Open when signed", f"{item}\nAnswer: {answer}"


def _standing(signed: SignedDecision) -> str:
    if signed.awaits:
        return f"Not yet in effect: awaits the {listed(role.label.lower() for role in signed.awaits)}"
    return signed.standing.value + (f" (decision {signed.decision.number})" if signed.decision else "")
