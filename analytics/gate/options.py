"""What the committee may decide after a cohort."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from analytics.designs.trial import Action, Trial
from analytics.gate.checks import pauses
from analytics.gate.cohorts import escalates
from analytics.gate.limits import against_level, closed, intermediate_limit
from analytics.gate.record import Choice, CommitteeRecord
from analytics.gate.results import Check, CohortReview, SentinelStatus
from analytics.gate.review import review_cohort
from analytics.gate.trial import trial_after
from analytics.study_data import StudyData, derived


@dataclass(frozen=True)
class Option:
    """One choice on the form. `refusal` says why it cannot be chosen, and is empty if it can.

    Any but the `recommended` one needs a reason. One that `goes_on` with dosing must lift every pause, and
    one that `needs_answers` must answer every open item. An intermediate dose lies strictly `between` two doses.
    """

    choice: Choice
    label: str
    dose_level: str | None = None
    recommended: bool = False
    refusal: str = ""
    goes_on: bool = False
    needs_answers: bool = False
    between: tuple[float, float] | None = None


@dataclass(frozen=True)
class Options:
    """`Proposal.answers` refers to the keys of `open_items`, and `Proposal.lifts` to those of `pauses`."""

    escalation: tuple[Option, ...]
    sentinel: tuple[Option, ...]
    open_items: tuple[Check, ...]
    pauses: tuple[Check, ...]


@derived
def options(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Options:
    """Every choice, in the order of the form. A form can leave out the refused ones, or show why."""
    review, trial = review_cohort(data, record, cohort_id), trial_after(data, record, cohort_id)
    going_on = [
        Option(Choice.COMPLETE, "Close the review of this cohort"),
        Option(
            Choice.STAY,
            "Go on dosing this cohort",
            review.level.id,
            refusal=closed(data, trial, trial.current),
            goes_on=True,
        ),
    ]
    if escalates(data.study):
        going_on = [
            *_levels(data, record, cohort_id, trial),
            _intermediate(data, record, cohort_id),
            *_endings(data, trial),
        ]
    if not review.dosed:
        going_on = [
            replace(option, refusal=f"Nobody in {review.cohort.label} has been dosed.") for option in going_on
        ]
    halting = (Option(Choice.PAUSE, "Pause dosing"), Option(Choice.STOP, "Stop dosing"))
    escalation = tuple(_judged(option, review) for option in (*going_on, *halting))
    return Options(escalation, _sentinel(review), review.open_items, pauses(data, record))


def _levels(data: StudyData, record: CommitteeRecord, cohort_id: str, trial: Trial) -> Iterator[Option]:
    for dose in (*trial.doses[trial.current :], *reversed(trial.doses[: trial.current])):
        level = trial.level(dose)
        choice, verb = Choice.STAY, "Repeat or expand"
        if dose != trial.current:
            choice, verb = (
                (Choice.ESCALATE, "Escalate to")
                if dose > trial.current
                else (Choice.DEESCALATE, "De-escalate to")
            )
        refusal = against_level(data, record, cohort_id, dose)
        yield Option(choice, f"{verb} {level.label}", level.id, refusal=refusal, goes_on=True)


def _intermediate(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Option:
    limit, refusal = intermediate_limit(data, record, cohort_id)
    label = f"Give an intermediate dose, below {limit.label}"
    return Option(Choice.INTERMEDIATE, label, refusal=refusal, goes_on=True, between=(0, limit.dose))


def _endings(data: StudyData, trial: Trial) -> Iterator[Option]:
    for dose in reversed(trial.doses):
        level = trial.level(dose)
        untried = "" if trial.is_tried(dose) else f"Nobody has been given {level.label}."
        label = f"Declare {level.label} the MTD or recommended dose"
        yield Option(Choice.COMPLETE, label, level.id, refusal=closed(data, trial, dose) or untried)


def _judged(option: Option, review: CohortReview) -> Option:
    advised = review.recommendation
    recommended = (option.choice.value, option.dose_level) == (advised.action.value, advised.dose_level)
    # Going lower on the design's advice is never held up.
    retreats = advised.action is Action.DEESCALATE and recommended
    is_held = bool(review.open_items) and option.choice not in (Choice.PAUSE, Choice.STOP) and not retreats
    return replace(option, recommended=recommended and not option.refusal, needs_answers=is_held)


def _sentinel(review: CohortReview) -> tuple[Option, ...]:
    sentinel = review.sentinel
    if sentinel is None:
        return ()
    is_ready = sentinel.status is SentinelStatus.READY
    unstarted = sentinel.headline if sentinel.status is SentinelStatus.NOT_STARTED else ""
    return (
        Option(
            Choice.RELEASE,
            "Release the rest of the cohort",
            recommended=is_ready and not sentinel.cautions,
            refusal="" if is_ready else sentinel.headline,
        ),
        Option(Choice.HOLD, "Hold the rest of the cohort", refusal=unstarted),
    )
