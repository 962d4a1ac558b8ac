"""The stopping rules as one cohort's committee sees them: "1 of 2", and whatever elsewhere matters to it."""

from collections.abc import Sequence
from dataclasses import replace

from analytics.gate.cohorts import first_doses, level_of
from analytics.gate.exposure import limit_reviews
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import RuleReview, RuleState
from analytics.gate.stopping import Count, counts, empty_count, place_id_of
from analytics.gate.windows import followed
from analytics.rules.coverage import lacking
from analytics.rules.matching import doubts_about
from analytics.rules.truth import Truth
from analytics.study.gate import StoppingRule
from analytics.study_data import StudyData, derived

_GRAVEST_FIRST = (RuleState.MET, RuleState.NOT_ASSESSED, RuleState.UNSETTLED, RuleState.LIFTED)


@derived
def rule_reviews(
    data: StudyData, record: CommitteeRecord, cohort_id: str, expected: tuple[str, ...] | None = None
) -> tuple[RuleReview, ...]:
    """A rule is not assessed while it lacks results from someone `expected` to have them."""
    expected = followed(data, record, cohort_id) if expected is None else expected
    own = (_review(data, record, rule, cohort_id, expected) for rule in data.study.stopping_rules)
    return (*own, *limit_reviews(data, record, cohort_id))


def _review(
    data: StudyData, record: CommitteeRecord, rule: StoppingRule, cohort_id: str, expected: Sequence[str]
) -> RuleReview:
    own, others = _relevant(data, record, rule, cohort_id)
    gap = lacking(data, rule.when, expected)
    shown = [count.shown for count in own] or [empty_count(data.study, rule, cohort_id)]
    if gap:
        shown = [
            replace(c, state=RuleState.NOT_ASSESSED) if c.state is RuleState.NOT_MET else c for c in shown
        ]
    shown += [count.shown for count in others]
    states = {count.state for count in shown} | ({RuleState.NOT_ASSESSED} if gap else set())
    state = next((state for state in _GRAVEST_FIRST if state in states), RuleState.NOT_MET)
    arm = {None, *(level.id for level in data.study.levels_in(level_of(data.study, cohort_id).arm))}
    reaching = [count for count in own + others if rule.action == "pause" or count.shown.dose_level in arm]
    # Whoever lifts a pause must know what may raise it again.
    unsure = [
        match
        for count in reaching
        if count.shown.state is RuleState.UNSETTLED
        or (count.shown.state, rule.action) == (RuleState.MET, "pause")
        for match in count.matches
        if match.truth is not Truth.YES
    ]
    note = f"{gap} {doubts_about(unsure)}".strip()
    return RuleReview(rule.name, rule.scope, rule.action, rule.participants, state, tuple(shown), note)


def _relevant(
    data: StudyData, record: CommitteeRecord, rule: StoppingRule, cohort_id: str
) -> tuple[list[Count], list[Count]]:
    """The rule's counts in the cohort's own place, and those elsewhere that are met or may be."""
    participants = ["", *(dose.participant for dose in first_doses(data)[cohort_id])]
    here = {place_id_of(data.study, rule, cohort_id, participant) for participant in participants}
    found = [count for count in counts(data, record) if count.rule.name == rule.name]
    own = [count for count in found if count.place_id in here]
    fullest = max(own, key=lambda count: len(count.shown.participants), default=None)
    quiet = (RuleState.NOT_MET, RuleState.UNSETTLED) if rule.scope == "participant" else (RuleState.NOT_MET,)
    return (
        [count for count in own if count is fullest or count.shown.state is not RuleState.NOT_MET],
        [count for count in found if count.place_id not in here and count.shown.state not in quiet],
    )
