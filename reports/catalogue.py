"""The registry of outputs. One decorated function puts a table or chart on the page and in every export."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache

import reports.outputs
from analytics.study.population import Planned
from analytics.wording import listed
from reports.charts import Chart
from reports.results import NotAssessed, Prose, Table
from reports.scope import Scope

Result = Table | Chart | Prose | NotAssessed
Compute = Callable[[Scope], Result]


class Section(Enum):
    """Where an output is shown. Snapshots follow this order."""

    SUMMARY = "Summary"
    STUDY = "The study so far"
    SENTINEL = "Sentinel"
    GATE = "Stopping rules and readiness"
    DLT = "DLTs"
    ESCALATION = "Dose finding"
    EVENTS = "Events"
    LABS = "Labs"
    LIVER = "Liver"
    VITALS = "Vital signs"
    ECG = "ECG"
    PARTICIPANTS = "Participants"
    EXPOSURE = "Exposure"
    OTHER = "Other findings"
    PHARMACOLOGY = "Pharmacology"
    FORMULATIONS = "Formulations"
    CELLS = "Cell product"
    QT = "Concentration-QT"
    BIOMARKERS = "Biomarkers"
    ANTIBODIES = "Antibodies"
    RESPONSE = "Response"
    NARRATIVES = "Narratives"
    PARTICIPANT = "Participant"


@dataclass(frozen=True)
class Output:
    id: str
    title: str
    section: Section
    order: int
    compute: Compute
    needs: tuple[str, ...]
    applies: Callable[[Scope], bool] | None
    choices: Callable[[Scope], Mapping[str, str]] | None
    detail: bool
    planned_as: Planned | None

    def result(self, scope: Scope) -> Result:
        reason = self._why_not(scope)
        return NotAssessed(reason) if reason else self.compute(scope)

    def variants(self, scope: Scope) -> Mapping[str, str]:
        return self.choices(scope) if self.choices and not self._why_not(scope) else {}

    def is_offered(self, scope: Scope) -> bool:
        return self.planned_as in scope.data.study.planned or self.applies is None or self.applies(scope)

    def _why_not(self, scope: Scope) -> str:
        if absent := [domain.upper() for domain in self.needs if not scope.data.has(domain)]:
            return f"This cut has no {listed(absent, 'or')} data."
        if self.planned_as in scope.data.study.planned and self.applies and not self.applies(scope):
            return f"The study plans to collect {self.planned_as}, but this cut has no such records."
        return ""


_outputs: dict[str, Output] = {}


def output(
    id: str,
    title: str,
    section: Section,
    order: int,
    *,
    needs: tuple[str, ...] = (),
    applies: Callable[[Scope], bool] | None = None,
    choices: Callable[[Scope], Mapping[str, str]] | None = None,
    detail: bool = False,
    planned_as: Planned | None = None,
) -> Callable[[Compute], Compute]:
    """Register an output, shown at `order` within its section.

    needs       domains without which it is not assessed
    applies     whether it concerns this study and scope at all
    choices     its variants as id to label (one per lab test, say), the most noteworthy first
    detail      offered on request, not among the few that open a section
    planned_as  the entry under `planned` with which a study file asks for it even where it does not apply
    """

    def register(compute: Compute) -> Compute:
        if id in _outputs:
            raise ValueError(f"Two outputs have the id {id!r}.")
        _outputs[id] = Output(id, title, section, order, compute, needs, applies, choices, detail, planned_as)
        return compute

    return register


def delivered(domain: str) -> Callable[[Scope], bool]:
    """The `applies` of an output of a domain that many studies do not collect."""
    return lambda scope: scope.data.has(domain)


@cache
def catalogue() -> Mapping[str, Output]:
    """Every output by id, in the order in which they are shown."""
    for module in pkgutil.walk_packages(reports.outputs.__path__, "reports.outputs."):
        importlib.import_module(module.name)
    sections = list(Section)
    ordered = sorted(_outputs.values(), key=lambda entry: (sections.index(entry.section), entry.order))
    return {entry.id: entry for entry in ordered}


def outputs_in(section: Section, scope: Scope) -> list[Output]:
    return [entry for entry in catalogue().values() if entry.section is section and entry.is_offered(scope)]
