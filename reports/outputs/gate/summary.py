"""The first screen's answer to "can we go on?"."""

from analytics.designs.trial import Action
from analytics.gate.recommendation import BLINDED_COUNTING
from analytics.gate.results import RuleCount, RuleReview, RuleState
from analytics.wording import capitalised
from reports.catalogue import Section, output
from reports.outputs.gate.cells import checklist, of_a_cohort, review_of, reviews_of
from reports.results import Cell, Paragraph, Prose, Row, Table, Tone, columns
from reports.scope import Scope

ACTION_TONES = {
    Action.ESCALATE: Tone.CLEAR,
    Action.COMPLETE: Tone.CLEAR,
    Action.STAY: Tone.ACCENT,
    Action.WAIT: Tone.WATCH,
    Action.DEESCALATE: Tone.WATCH,
    Action.PAUSE: Tone.ALERT,
    Action.STOP: Tone.ALERT,
}
_STATE_TONES = {
    RuleState.NOT_MET: Tone.CLEAR,
    RuleState.NOT_ASSESSED: Tone.UNKNOWN,
    RuleState.UNSETTLED: Tone.UNKNOWN,
    RuleState.LIFTED: Tone.WATCH,
    RuleState.MET: Tone.ALERT,
}


@output("recommendation", "Recommendation", Section.SUMMARY, 10, applies=of_a_cohort)
def recommendation(scope: Scope) -> Prose:
    advised = review_of(scope).recommendation
    headline = Paragraph("", lead=advised.headline, tone=ACTION_TONES[advised.action])
    reasons = (
        Paragraph(text, tone=Tone.WATCH if text in advised.cautions else Tone.PLAIN)
        for text in advised.reasons
    )
    return Prose((headline, *reasons), ("This is advice. The committee decides.",))


@output("readiness", "Readiness", Section.SUMMARY, 20, applies=of_a_cohort)
def readiness(scope: Scope) -> Table:
    review = review_of(scope)
    footnote = (
        "To go on despite an open item, the signer answers it. The answers are printed with the decision."
    )
    return checklist(review.readiness, (footnote,) if review.open_items and review.dosed else ())


@output("stopping-rules", "Stopping rules", Section.SUMMARY, 30)
def stopping_rules(scope: Scope) -> Table:
    by_rule = zip(*(review.stopping_rules for review in reviews_of(scope)), strict=True)
    rules = [rule for views in by_rule for rule in views]
    places: dict[str, Row] = {}
    for rule in rules:
        for count in rule.counts:
            # Where several cohorts share a place, the gap of any one of them leaves it not assessed.
            if count.key not in places or count.state is RuleState.NOT_ASSESSED:
                places[count.key] = _row(rule, count)
    footnotes = (
        '"1 of 2": one participant counts, and two would meet the rule. Every cohort is checked.',
        *([BLINDED_COUNTING] if scope.data.study.blinded else []),
        *dict.fromkeys(f"{rule.name}: {rule.note}" for rule in rules if rule.note),
    )
    titles = columns("Rule", "Where", "Count", "Status")
    return Table(
        titles, tuple(places.values()), "The study file has no stopping rules.", footnotes if rules else ()
    )


def _row(rule: RuleReview, count: RuleCount) -> Row:
    known, unsettled = len(count.participants), len(set(count.unsettled) - set(count.participants))
    text = f"{known} of {rule.needed}" + (f", {unsettled} unsettled" if unsettled else "")
    if count.state is not RuleState.NOT_MET and not known + unsettled:
        text = "–"
    status = count.state.label + (f": {_consequence(rule)}" if count.state is RuleState.MET else "")
    if count.state is RuleState.LIFTED and count.lifted_by:
        status += f" by decision {count.lifted_by.number}"
    who = tuple(sorted({*count.participants, *count.unsettled}))
    tone = Tone.WATCH if known and count.state is RuleState.NOT_MET else Tone.PLAIN
    return Row(
        (
            Cell(rule.name),
            Cell(capitalised(count.place) if rule.scope == "study" else count.place),
            Cell(text, known, who, count.records + count.unsettled_records, tone=tone),
            Cell(status, tone=_STATE_TONES[count.state]),
        )
    )


def _consequence(rule: RuleReview) -> str:
    if rule.scope == "participant":
        return "no more doses" if rule.action == "stop" else "review"
    return rule.action
