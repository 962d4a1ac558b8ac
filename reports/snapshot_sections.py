"""Which outputs a snapshot holds: those that open each section of the dashboard, or everything."""

from dataclasses import replace

from analytics.refusal import Refusal
from analytics.wording import listed
from reports.catalogue import Output, Result, Section, catalogue
from reports.charts import Chart
from reports.paper.document import Block
from reports.paper.variants import joined
from reports.results import Table
from reports.scope import Scope
from reports.selection import result_of

# The summary always opens a snapshot, and one participant's page belongs in none.
SECTIONS = tuple(section for section in Section if section not in (Section.SUMMARY, Section.PARTICIPANT))
# The snapshot leads with this itself, in the words that were signed where there is a signature.
_SET_APART = "recommendation"


def section_id(section: Section) -> str:
    return section.name.lower()


def sections_named(ids: tuple[str, ...] | None) -> list[Section]:
    """In the catalogue's order; all of them for None."""
    known = list(map(section_id, SECTIONS))
    for unknown in sorted(set(ids or ()) - set(known)):
        raise Refusal(f'There is no section "{unknown}". Choose from {listed(known)}.')
    return [section for section in SECTIONS if ids is None or section_id(section) in ids]


def chosen_outputs(section: Section, scope: Scope, everything: bool) -> list[Output]:
    """A section that has nothing but detail is given whole."""
    outputs = [each for each in catalogue().values() if each.section is section and each.id != _SET_APART]
    main = [each for each in outputs if (everything or not each.detail) and each.is_offered(scope)]
    return main or [each for each in outputs if each.detail and each.is_offered(scope)]


def blocks_of(output: Output, scope: Scope, everything: bool) -> list[Block]:
    """Every variant, or the few most noteworthy: in one block where they can stand together."""
    choices = list(output.variants(scope).items())
    if len(choices) < 2:
        return [Block(output.title, result_of(output, scope))]
    shown = choices if everything else choices[: _usual_variants(result_of(output, scope, choices[0][0]))]
    variants = [(label, result_of(output, scope, choice)) for choice, label in shown]
    together = joined(variants) if len(variants) > 1 else None
    apart = (Block(f"{output.title}: {label}", result) for label, result in variants)
    *blocks, last = [Block(output.title, together)] if together else apart
    if others := [f"“{label}”" for _, label in choices[len(shown) :]]:
        last = replace(
            last, note=f"Further views, in the dashboard and in a full snapshot: {listed(others, most=3)}."
        )
    return [*blocks, last]


def _usual_variants(first: Result) -> int:
    """Four small panels take less room than two tables, and a listing's variants mostly repeat its rows."""
    if isinstance(first, Table) and first.listing:
        return 1
    return 4 if isinstance(first, Chart) else 2
