"""Several designs under several scenarios, read from what was typed into the Design page."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from pydantic import Field

from analytics.designs.design import Design
from analytics.designs.entry import BadEntry, design_over, levels_from, read_entries, split_list
from analytics.designs.parameters import Parameters
from analytics.designs.registry import DESIGNS
from analytics.designs.simulation.by_state import TooManyStates
from analytics.designs.simulation.run import (
    MOST_EXACT_PARTICIPANTS,
    calculate,
    is_costly,
    simulate,
)
from analytics.designs.simulation.scenario import Characteristics, Scenario
from analytics.study.design import DesignSettings
from analytics.study.ladder import DoseLevel
from analytics.study.settings import Settings

COMPARABLE = {method: kind for method, kind in DESIGNS.items() if kind.uses_rates}
MOST_SCENARIOS = 6
# Participants simulated by the costly designs, over all scenarios: a page must answer within seconds.
MOST_SIMULATED = 600_000
# A lowest level this far above the target leaves a scenario without a true MTD.
_TOO_TOXIC = 0.1


class Run(Settings):
    start: int = Field(default=1, title="Starting level", description="Counted from the lowest, which is 1.")
    trials: int = Field(
        default=1000,
        ge=100,
        le=100_000,
        title="Simulated trials",
        description="For each design that cannot be calculated exactly. More trials take longer and vary less.",
    )
    seed: int = Field(default=1, ge=0, title="Seed", description="The same seed gives the same results.")


@dataclass(frozen=True)
class Comparison:
    target: float
    designs: tuple[Design, ...]
    levels: tuple[DoseLevel, ...]
    scenarios: tuple[Scenario, ...]
    run: Run

    def true_mtd(self, scenario: Scenario) -> int:
        """The level nearest the target; of equals, the highest below it or else the lowest. 0 for none."""
        if round(scenario.rates[0] - self.target, 9) > _TOO_TOXIC:
            return 0
        ranked = (
            (round(abs(rate - self.target), 9), rate >= self.target, dose if rate >= self.target else -dose)
            for dose, rate in enumerate(scenario.rates, 1)
        )
        return abs(min(ranked)[2])

    def results(self, design: Design) -> tuple[Characteristics, ...]:
        """One for each scenario: exact where that is possible."""
        return _results(design, self.levels, self.scenarios, self.run)


@lru_cache(maxsize=64)
def _results(
    design: Design, levels: tuple[DoseLevel, ...], scenarios: tuple[Scenario, ...], run: Run
) -> tuple[Characteristics, ...]:
    if design.exact:
        try:
            return tuple(calculate(design, levels, scenario) for scenario in scenarios)
        except TooManyStates:
            pass
    return tuple(simulate(design, levels, scenario, run.trials, run.seed) for scenario in scenarios)


def read_comparison(entries: Mapping[str, str]) -> Comparison:
    """Raises `BadEntry`. `methods` lists the designs, and `scenarios` has a line of true DLT rates for each."""
    methods = [method for method in COMPARABLE if method in split_list(entries.get("methods", ""))]
    if not methods:
        raise BadEntry("methods", "Choose at least one design.")
    given = {name: entries.get(name, "") for method in methods for name in ("target", *DESIGNS[method].reads)}
    parameters, run = read_entries(Parameters, given), read_entries(Run, _entries_of(Run, entries))
    if parameters.target is None:
        raise BadEntry("target", "Give the DLT rate sought, such as 0.3.")
    if not 1 <= (parameters.max_participants or 0) <= MOST_EXACT_PARTICIPANTS:
        raise BadEntry("max_participants", f"Give a number from 1 to {MOST_EXACT_PARTICIPANTS}.")
    scenarios = _scenarios(entries)
    levels = levels_from(len(scenarios[0].rates), run.start, entries.get("amounts", ""))
    designs = tuple(design_over(_settings(method, parameters), levels) for method in methods)
    per_trial = (parameters.max_participants or 0) * len(scenarios) * max(sum(map(is_costly, designs)), 0.1)
    if run.trials * per_trial > MOST_SIMULATED:
        raise BadEntry(
            "trials",
            f"With these designs and scenarios the page's limit is {int(MOST_SIMULATED / per_trial):,} trials. "
            "Compare fewer at once, or use the command cohortgate design simulate.",
        )
    return Comparison(parameters.target, designs, levels, scenarios, run)


def _entries_of(model: type[Settings], entries: Mapping[str, str]) -> dict[str, str]:
    return {name: entries.get(name, "") for name in model.model_fields}


def _settings(method: str, parameters: Parameters) -> DesignSettings:
    """Each design takes the parameters that it reads."""
    return DesignSettings(method=method, **parameters.model_dump(include=set(DESIGNS[method].reads)))


def _scenarios(entries: Mapping[str, str]) -> tuple[Scenario, ...]:
    lines = [line for line in entries.get("scenarios", "").splitlines() if line.strip()]
    if not 1 <= len(lines) <= MOST_SCENARIOS:
        raise BadEntry("scenarios", f"Give from 1 to {MOST_SCENARIOS} scenarios, one on each line.")
    scenarios: list[Scenario] = []
    for number, line in enumerate(lines, 1):
        try:
            rates = read_entries(Scenario, {"rates": line}).rates
        except BadEntry as error:
            raise BadEntry("scenarios", f"Scenario {number}: {error}") from None
        if list(rates) != sorted(rates):
            raise BadEntry("scenarios", f"Scenario {number}: a DLT rate cannot fall as the dose rises.")
        if scenarios and len(rates) != len(scenarios[0].rates):
            raise BadEntry("scenarios", f"Scenario {number} must have as many rates as the first.")
        scenarios.append(read_entries(Scenario, _entries_of(Scenario, entries) | {"rates": line}))
    return tuple(scenarios)
