"""The checks that a sentinel release and an escalation decision have in common."""

from collections.abc import Iterable, Iterator

from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Check, Notice, RuleReview, RuleState
from analytics.gate.signed import halts, signed_at
from analytics.gate.stopping import Count, in_force, why_met
from analytics.study_data import StudyData
from analytics.wording import day

_ACKNOWLEDGEMENT = "the findings to be acknowledged"


def unacknowledged(notices: Iterable[Notice]) -> Iterator[Check]:
    for notice in notices:
        finding = notice.finding
        if not notice.acknowledgement:
            text = f"Not yet acknowledged. {finding.reason}"
            yield Check(
                finding.key,
                finding.title,
                text,
                False,
                finding.participants,
                finding.records,
                wanted=_ACKNOWLEDGEMENT,
            )


def unsettled_rules(rules: Iterable[RuleReview]) -> Iterator[Check]:
    for rule in rules:
        if rule.note and rule.holds:
            who = sorted({participant for count in rule.counts for participant in count.unsettled})
            records = (key for count in rule.counts for key in count.unsettled_records)
            state = RuleState.NOT_ASSESSED if rule.state is RuleState.NOT_ASSESSED else RuleState.UNSETTLED
            title = f'Stopping rule "{rule.name}"'
            yield Check(
                f"rule|{rule.name}",
                title,
                f"{state.label}. {rule.note}",
                False,
                tuple(who),
                tuple(records),
                wanted="a stopping rule to be settled",
            )


def met_rule(count: Count) -> Check:
    shown = count.shown
    return Check(shown.key, count.rule.name, why_met(count), False, shown.participants, shown.records)


def pauses(data: StudyData, record: CommitteeRecord) -> tuple[Check, ...]:
    """The pauses in force, under the keys by which a decision lifts them."""
    return tuple(map(met_rule, in_force(data, record, "pause")))


def halted(data: StudyData, record: CommitteeRecord, cohort_ids: Iterable[str]) -> Iterator[Check]:
    """The committee's own pauses and stops after these cohorts."""
    wanted = set(cohort_ids)
    for decision in halts(record):
        proposal = decision.proposal
        if proposal.cohort in wanted:
            label, signed = data.study.cohort(proposal.cohort).label, day(signed_at(data.study, decision))
            text = (
                f"The committee decided to {proposal.choice} after {label} on {signed}. "
                f"That holds until a new decision on {label} supersedes it."
            )
            yield Check(
                f"halt|{decision.number}",
                f"Decision {decision.number}",
                text,
                wanted=f"a new decision on {label}",
            )
