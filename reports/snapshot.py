"""The document of a snapshot: cover, summary and the chosen sections, all from one reading."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from analytics.gate.ladder import ladder
from analytics.gate.review import review_cohort
from analytics.wording import counted, day_and_time, listed
from reports.catalogue import Section, catalogue, outputs_in
from reports.committee.proceedings import Proceedings
from reports.paper.abbreviations import with_abbreviations
from reports.paper.document import Block, Chapter, Document, Facts
from reports.paper.summary import fit_summary
from reports.scope import Scope
from reports.selection import cohort_scope, study_scope
from reports.snapshot_decisions import (
    advice,
    advice_as_signed,
    advice_beside,
    awaits_release,
    decision_block,
    decisions_table,
    undecided,
)
from reports.snapshot_sections import SECTIONS, blocks_of, chosen_outputs, sections_named
from review.decisions import SignedDecision
from review.reading import Reading
from review.snapshots import Order, Snapshot

_BLINDING = {
    "Blinded": "Blinded: active treatment and placebo are pooled within each cohort",
    "Unblinded": "Unblinded: treatment is shown or can be inferred",
    "Unblinded at database lock": "Unblinded at database lock: treatment is shown",
}
_REMARKS = (
    "CohortGate supports a decision and never makes it. What is “not assessed” is unknown, not normal.",
    "Clinical dates and times are the site’s, as collected. To check this file against the stored record, "
    "run: cohortgate verify FILE",
)


def scope_of(reading: Reading, order: Order) -> Scope:
    if order.cohort is None:
        return study_scope(reading, order.columns)
    return cohort_scope(reading, order.cohort, order.columns)


def snapshot_document(
    reading: Reading,
    snapshot: Snapshot,
    decisions: Sequence[SignedDecision],
    proceedings: Proceedings,
    chain_head: tuple[int, str],
    report: Callable[[float], None] = lambda _: None,
) -> Document:
    """`decisions` are those on the snapshot's cohort or study. `report` hears how far it is, from 0 to 1."""
    order, study, cut = snapshot.request.order, reading.study, reading.cut
    scope = scope_of(reading, order)
    subject = "all cohorts" if order.cohort is None else study.cohort(order.cohort).label
    opening = _opening(reading, snapshot, decisions)
    summary, in_full = fit_summary([*opening.blocks, *_overview(scope, order, opening.on_release)])
    sections = _chapters(sections_named(order.sections), scope, order, report)
    signed = Chapter("Signed decisions", tuple(decision_block(study, each) for each in opening.further))
    document = Document(
        study=study.id,
        study_title=study.title,
        title=f"Safety review of {subject}",
        running_head=f"{study.id} · Safety review of {subject} · {reading.blinding}",
        running_foot=f"Data cut {cut.number}, cut-off {day_and_time(cut.cutoff)} · {cut.fingerprint[:12]}",
        created=snapshot.at,
        facts=_cover(reading, snapshot, scope, proceedings, chain_head),
        opening=summary,
        chapters=tuple(
            chapter for chapter in (*in_full, signed, proceedings.chapter(study), *sections) if chapter.blocks
        ),
        remarks=_REMARKS,
        unblinded=reading.restricted,
        simulated=study.simulated,
    )
    return with_abbreviations(document)


@dataclass(frozen=True)
class _Opening:
    """The recommendation and decision that lead the summary, and the decisions left for their own chapter."""

    blocks: Sequence[Block]
    further: Sequence[SignedDecision]
    on_release: bool = False


def _opening(reading: Reading, snapshot: Snapshot, decisions: Sequence[SignedDecision]) -> _Opening:
    study, cohort = reading.study, snapshot.request.order.cohort
    if cohort is None:
        state = ladder(reading.data, reading.record)
        awaiting = dict.fromkeys((*state.awaiting_decision, *state.awaiting_release))
        blocks = [advice(review_cohort(reading.data, reading.record, id), named=True) for id in awaiting]
        return _Opening([*blocks, Block("Decisions", decisions_table(study, decisions))], decisions)
    leading = [d for d in decisions if d.decision and d.decision.number == snapshot.request.decision]
    if leading:
        on_release = leading[0].motion.proposal.choice.is_sentinel
        shown = advice_as_signed(leading[0])
    else:
        review = review_cohort(reading.data, reading.record, cohort)
        on_release = awaits_release(review)
        # Under the advice to escalate, the signature of a sentinel release would read as its approval.
        leading = [d for d in decisions if d.motion.proposal.choice.is_sentinel == on_release][-1:]
        shown = advice_beside(review, leading[0] if leading else None, reading.cut.number)
    further = [decision for decision in decisions if decision not in leading]
    decided = decision_block(study, leading[0]) if leading else undecided(bool(further))
    return _Opening([shown, decided], further, on_release)


def _overview(scope: Scope, order: Order, on_release: bool) -> list[Block]:
    """A release has a checklist of its own, and must not seem to wait for what only the next dose needs."""
    outputs = chosen_outputs(Section.SUMMARY, scope, order.everything)
    if on_release:
        readiness = replace(catalogue()["readiness"], title="Readiness for the review of the whole cohort")
        others = (output for output in outputs if output.id != readiness.id)
        outputs = [catalogue()["sentinel-checks"], *others, readiness]
    return [block for output in outputs for block in blocks_of(output, scope, order.everything)]


def _chapters(
    sections: Sequence[Section], scope: Scope, order: Order, report: Callable[[float], None]
) -> list[Chapter]:
    outputs = [output for section in sections for output in chosen_outputs(section, scope, order.everything)]
    blocks: dict[Section, list[Block]] = {section: [] for section in sections}
    for done, output in enumerate(outputs):
        report(done / len(outputs))
        blocks[output.section] += blocks_of(output, scope, order.everything)
    return [Chapter(section.value, tuple(blocks[section])) for section in sections]


def _cover(
    reading: Reading, snapshot: Snapshot, scope: Scope, proceedings: Proceedings, chain_head: tuple[int, str]
) -> Facts:
    study, cut, request = reading.study, reading.cut, snapshot.request
    dosed = f"{counted(len(scope.participants), 'participant')} dosed"
    if scope.cohort is None:
        subject = ("Cohorts", f"All so far, {dosed}")
    else:
        cohort = study.cohort(scope.cohort)
        subject = ("Cohort", f"{cohort.label} at {study.level(cohort.dose_level).label}, {dosed}")
    occasion = f", on signing decision {request.decision}" if request.decision else ""
    return Facts(
        (
            subject,
            ("Blinding", _BLINDING.get(reading.blinding, reading.blinding)),
            *proceedings.unblinded,
            ("Data cut", f"{cut.number}, imported {day_and_time(cut.imported_at)} by {cut.imported_by}"),
            ("Cut-off", f"{day_and_time(cut.cutoff)} (site time, {study.timezone})"),
            ("Fingerprint of the cut", cut.fingerprint),
            *proceedings.facts,
            ("Study file", f"Version {reading.study_version}"),
            ("Extent", _extent(request.order, scope)),
            ("Exported by", f"{snapshot.by.name}{occasion}"),
            ("Exported on", day_and_time(snapshot.at)),
            ("Audit trail head", f"Entry {chain_head[0]}\n{chain_head[1]}"),
        )
    )


def _extent(order: Order, scope: Scope) -> str:
    chosen = sections_named(order.sections)
    if not chosen:
        return "The summary alone"
    depth = "Every table, listing and figure" if order.everything else "The main tables and figures"
    left_out = [section.value for section in SECTIONS if section not in chosen and outputs_in(section, scope)]
    return f"{depth}. Sections left out: {listed(left_out)}" if left_out else f"{depth} of all sections"
