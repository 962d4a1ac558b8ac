"""The advice under another verdict, and under another design."""

from analytics.designs.design import Design
from analytics.designs.registry import design_for
from analytics.designs.second_opinion import USUAL_TARGET, other_designs
from analytics.designs.trial import Action, Advice, Trial
from analytics.gate.cases import dlt_cases
from analytics.gate.cohorts import escalates, in_arm
from analytics.gate.recommendation import recommend
from analytics.gate.results import Case
from analytics.gate.trial import advice_on, trial_after
from analytics.gate.windows import dlt_review
from analytics.wording import percent
from reports.catalogue import Section, output
from reports.outputs.dose_finding.view import blinded_note, supposing, trial_of, uses_rates
from reports.results import Cell, Column, Row, Table, Tone, participant_cell
from reports.scope import Scope


def open_cases(scope: Scope) -> list[Case]:
    """Those in the cohort's arm that await a verdict."""
    if scope.cohort is None or not scope.data.has("ae") or not escalates(scope.data.study):
        return []
    arm = in_arm(scope.data.study, scope.cohort)
    cases = dlt_cases(scope.data, scope.record.verdicts)
    return [case for case in cases if case.awaits_verdict and case.cohort in arm]


def advice_if(scope: Scope, case: Case, confirmed: bool) -> str:
    """The recommendation for the scope's cohort in a sentence, were this the verdict on the case."""
    record = supposing(scope, [case], confirmed).record
    advised = recommend(scope.data, record, str(scope.cohort))
    if advised.action is not Action.WAIT:
        return advised.headline
    review = dlt_review(scope.data, record, str(scope.cohort))
    if advised.advice.action is Action.WAIT or not review.evaluable or review.evaluable < review.needed:
        return "Wait: too few participants are evaluable."
    if advised.advice.action is Action.COMPLETE and not uses_rates(scope):
        return "End the escalation, once the other open items are closed."
    return f"{trial_of(scope).in_short(advised.advice)}, once the other open items are closed."


@output(
    "verdict-effects",
    "What each verdict would mean",
    Section.ESCALATION,
    20,
    applies=lambda scope: bool(open_cases(scope)),
)
def verdict_effects(scope: Scope) -> Table:
    rows = []
    for case in open_cases(scope):
        confirmed, rejected = advice_if(scope, case, True), advice_if(scope, case, False)
        tone = Tone.PLAIN if confirmed == rejected else Tone.WATCH
        cells = (Cell(case.title), Cell(case.status.label), Cell(confirmed, tone=tone), Cell(rejected))
        rows.append(Row((participant_cell(case.participant, case.records), *cells)))
    titles = ("Participant", "Possible DLT", "Status", "If confirmed as a DLT", "If rejected")
    note = "A DLT is a dose-limiting toxicity."
    note += " Each row changes one verdict and leaves the others as they stand." * (len(rows) > 1)
    return Table(tuple(map(Column, titles)), tuple(rows), "No case awaits a verdict.", (note,))


def _decides_a_dose(scope: Scope) -> bool:
    """A backfill cohort does not: every design would seem to advise an escalation that it cannot open."""
    return (
        scope.cohort is not None and uses_rates(scope) and not scope.data.study.cohort(scope.cohort).backfill
    )


@output(
    "second-opinion",
    "Second opinion (not binding)",
    Section.ESCALATION,
    60,
    needs=("ae",),
    applies=_decides_a_dose,
)
def second_opinion(scope: Scope) -> Table:
    study, trial = scope.data.study, trial_of(scope)
    own = advice_on(scope.data, trial)
    binding = _opinion(scope, design_for(study), trial, own)
    rows = [
        Row((Cell(design_for(study).name), Cell(binding[0]), Cell("The study's design"), Cell(binding[1])))
    ]
    for design in other_designs(study.design, trial):
        advice = design.advise(trial)
        answer, why = _opinion(scope, design, trial, advice)
        agreement = Cell("Agrees") if answer == binding[0] else Cell("Differs", tone=Tone.ACCENT)
        if advice.dose and advice.dose not in own.allowed and answer != "Wait":
            agreement = Cell("Differs; the study does not allow it", tone=Tone.ACCENT)
        rows.append(Row((Cell(design.name), Cell(answer), agreement, Cell(why))))
    target = percent(study.design.target or USUAL_TARGET)
    notes = (
        "Only the study's design binds. None of these answers allows for pauses, open readiness items or DLT "
        "candidates: the recommendation does.",
        f"The other designs use a target DLT rate of {target} and their default settings, not tuned to this drug.",
        "BOIN and Keyboard judge the current level by a table. CRM and BLRM fit a curve to all levels. "
        "The TITE forms also count participants still in the DLT window.",
    )
    columns = tuple(map(Column, ("Design", "Would advise", "Comparison", "Why")))
    return Table(columns, tuple(rows), "No other design suits these levels.", (*notes, *blinded_note(scope)))


def _opinion(scope: Scope, design: Design, trial: Trial, advice: Advice) -> tuple[str, str]:
    """On an unfinished cohort, a design may stop, or go lower if it would however the pending end."""
    review = dlt_review(scope.data, scope.record, str(scope.cohort))
    needed = design.evaluable_needed(scope.data.study.cohort(str(scope.cohort)).size, review.pending)
    settled = advice.action is Action.STOP
    if advice.action is Action.DEESCALATE and review.evaluable < needed:
        at_best = trial_after(scope.data, scope.record, str(scope.cohort), pending_complete=True)
        settled = (design.advise(at_best).dose or 0) < trial.current
    if review.evaluable < needed and not settled:
        return "Wait", f"It needs {needed} evaluable in this cohort, and has {review.evaluable}."
    # The first reason is the count at this level, which is the same for all.
    return trial.in_short(advice), " ".join(advice.reasons[1:] or advice.reasons)
