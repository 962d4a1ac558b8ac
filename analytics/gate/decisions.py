"""Whether a proposal may be signed, and what it says in words."""

from analytics.gate.basis import basis_of, changed_since
from analytics.gate.cohorts import level_of
from analytics.gate.limits import against_amount
from analytics.gate.options import Option, Options, options
from analytics.gate.record import Choice, CommitteeRecord, Proposal
from analytics.gate.signed import chosen_level, decision_on
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study_data import StudyData
from analytics.wording import listed, number

__all__ = ["basis_of", "changed_since", "check_proposal", "describe_proposal", "options", "why_a_reason"]


def check_proposal(data: StudyData, record: CommitteeRecord, proposal: Proposal) -> None:
    """Refuse what the committee may not decide at all, or not without a reason or an answer."""
    offered = options(data, record, proposal.cohort)
    option = _option(data.study, offered, proposal)
    if option.refusal:
        raise Refusal(option.refusal)
    _check_dose(data, record, option, proposal)
    _check_lifts(offered, option, proposal)
    _check_answers(offered, option, proposal)
    if not proposal.reason.strip() and (why := why_a_reason(record, option, proposal)):
        raise Refusal(f"Give a reason: {why}.")


def describe_proposal(study: Study, proposal: Proposal) -> str:
    """`After Cohort 1: escalate to DL2 (4 mg/kg).`"""
    cohort, current = study.cohort(proposal.cohort).label, level_of(study, proposal.cohort)
    if proposal.choice.is_sentinel:
        return f"{proposal.choice.capitalize()} the rest of {cohort} at {current.label}."
    level = study.level(proposal.dose_level).label if proposal.dose_level else ""
    act = {
        Choice.ESCALATE: f"escalate to {level}",
        Choice.INTERMEDIATE: f"give an intermediate dose of {number(proposal.dose, 12)} {current.unit}".strip(),
        Choice.STAY: f"repeat or expand {level}",
        Choice.DEESCALATE: f"de-escalate to {level}",
        Choice.PAUSE: "pause dosing",
        Choice.STOP: "stop dosing",
        Choice.COMPLETE: f"declare {level} the MTD or recommended dose" if level else "close its review",
    }[proposal.choice]
    paused = [
        rule.name
        for rule in (*study.stopping_rules, *study.pk.limits)
        if any(key.startswith(f"{rule.name}|") for key in proposal.lifts)
    ]
    lifted = ", and lift the pause for " + listed(f'"{name}"' for name in paused) if paused else ""
    return f"After {cohort}: {act}{lifted}."


def _option(study: Study, offered: Options, proposal: Proposal) -> Option:
    for option in (*offered.escalation, *offered.sentinel):
        if (option.choice, option.dose_level) == (proposal.choice, proposal.dose_level):
            return option
    if proposal.choice.is_sentinel and not offered.sentinel:
        raise Refusal("This study has no sentinels.")
    level = (
        f" with {study.level(proposal.dose_level).label}" if proposal.dose_level else " without a dose level"
    )
    raise Refusal(f"That decision cannot be made{level} after {study.cohort(proposal.cohort).label}.")


def _check_dose(data: StudyData, record: CommitteeRecord, option: Option, proposal: Proposal) -> None:
    if option.between is None:
        if proposal.dose is not None:
            raise Refusal("Only an intermediate dose takes an amount.")
        return
    if refusal := against_amount(data, record, proposal.cohort, proposal.dose or 0):
        raise Refusal(refusal)
    if level := chosen_level(data.study, proposal):
        raise Refusal(f"That is the dose of {level.label}. Choose that dose level.")


def _check_lifts(offered: Options, option: Option, proposal: Proposal) -> None:
    if set(proposal.lifts) - {pause.key for pause in offered.pauses}:
        raise Refusal("The decision lifts a pause that is not in force.")
    if proposal.lifts and not (option.goes_on or option.choice is Choice.COMPLETE):
        raise Refusal("Only a decision on the next dose, or on the MTD, can lift a pause.")
    kept = [pause.text for pause in offered.pauses if pause.key not in proposal.lifts]
    if option.goes_on and kept:
        raise Refusal(f"Dosing cannot go on unless the decision lifts every pause. {' '.join(kept)}")


def _check_answers(offered: Options, option: Option, proposal: Proposal) -> None:
    answered = {key for key, answer in proposal.answers if answer.strip()}
    if answered - {item.key for item in offered.open_items}:
        raise Refusal("The decision answers an item that is not open.")
    unanswered = [item.title for item in offered.open_items if item.key not in answered]
    if option.needs_answers and unanswered:
        raise Refusal(f"To go on now, answer each open item. Not answered: {'; '.join(unanswered)}.")


def why_a_reason(record: CommitteeRecord, option: Option, proposal: Proposal) -> str:
    """Why the proposal needs a reason, or nothing if it needs none."""
    if proposal.choice is Choice.HOLD:
        return "the rest of the cohort is to be held"
    if proposal.lifts:
        return "the decision lifts a pause"
    if proposal.choice is Choice.RELEASE and not option.recommended:
        return "the sentinels' review has cautions"
    if not option.recommended:
        return "the decision departs from the recommendation"
    earlier = decision_on(record, proposal.cohort, sentinel=proposal.choice.is_sentinel)
    return f"it supersedes decision {earlier.number}" if earlier else ""
