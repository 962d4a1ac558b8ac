"""The reasons that do not depend on the design: titration, the ends of the ladder, and the end of the trial."""

from analytics.designs.parameters import Parameters
from analytics.designs.tally import Tally
from analytics.designs.trial import Trial
from analytics.wording import counted


def titration_reason(parameters: Parameters, tally: Tally, goes_on: bool) -> str:
    if goes_on:
        return "Titration goes on with one participant per dose level."
    if tally.dlts.any():
        cause = "the first DLT"
    elif tally.grade_2[0] >= parameters.titration_grade_2:
        cause = f"grade 2 toxicity in {counted(int(tally.grade_2[0]), 'participant')}"
    else:
        cause = "the highest dose level allowed"
    return f"Titration ends with {cause}, and the cohort is filled before the next decision."


def limit_reasons(trial: Trial, preferred: int, dose: int) -> list[str]:
    """What, beside an elimination, keeps the next dose from being the preferred one."""
    current = trial.current
    if trial.barred_from and trial.barred_from <= max(preferred, current):
        return [f"A stopping rule bars {trial.name(trial.barred_from)} and every higher level."]
    if dose == current == 1 and preferred < 1:
        return [f"{trial.name(current)} is the lowest dose level."]
    if dose == current == len(trial.levels) and preferred > current:
        return [f"{trial.name(current)} is the highest dose level."]
    if preferred > dose > current:
        return ["Escalation goes up one dose level at a time."]
    return []


def ending_reasons(parameters: Parameters, trial: Trial, tally: Tally) -> list[str]:
    most, enough = parameters.max_participants, parameters.early_stop_at
    if most and tally.enrolled[0] >= most:
        return [f"The maximum of {counted(most, 'participant')} is reached."]
    if enough:
        return [f"{trial.name(trial.current)} has reached the {enough} participants that end escalation."]
    return []


def kept_elimination(trial: Trial) -> str:
    name = trial.name(trial.eliminated_from or 1)
    return f"{name} and every higher level were eliminated when an earlier decision was signed, and stay so."
