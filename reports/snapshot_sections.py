"""Which outputs a snapshot holds: those that open each section of the dashboard, or everything."""

from collections.abc import Iterator

from analytics.refusal import Refusal
from analytics.wording import counted, listed
from reports.catalogue import Output, Section, outputs_in
from reports.paper.document import Block
from reports.scope import Scope
from reports.selection import result_of

# The summary always opens a snapshot, and one participant's page belongs in none.
SECTIONS = tuple(section for section in Section if section not in (Section.SUMMARY, Section.PARTICIPANT))


def section_id(section: Section) -> str:
    return section.name.lower()


def offered_sections(scope: Scope) -> list[Section]:
    return [section for section in SECTIONS if outputs_in(section, scope)]


def sections_named(ids: tuple[str, ...] | None) -> list[Section]:
    """In the catalogue's order; all of them for None."""
    known = list(map(section_id, SECTIONS))
    for unknown in sorted(set(ids or ()) - set(known)):
        raise Refusal(f'There is no section "{unknown}". Choose from {listed(known)}.')
    return [section for section in SECTIONS if ids is None or section_id(section) in ids]


def chosen_outputs(section: Section, scope: Scope, everything: bool) -> list[Output]:
    """A section that has nothing but detail is given whole."""
    outputs = outputs_in(section, scope)
    return [output for output in outputs if everything or not output.detail] or outputs


def blocks_of(output: Output, scope: Scope, everything: bool) -> Iterator[Block]:
    """One block for each variant, or for the most noteworthy alone."""
    assessable = all(map(scope.data.has, output.needs))
    choices = list(output.choices(scope).items()) if output.choices and assessable else []
    if not choices:
        yield Block(output.title, result_of(output, scope))
        return
    others = [] if everything else [label for _, label in choices[1:]]
    note = f"Not printed: {counted(len(others), 'other view')} ({listed(others, most=4)})." if others else ""
    for choice, label in choices if everything else choices[:1]:
        title = f"{output.title}: {label}" if len(choices) > 1 else output.title
        yield Block(title, result_of(output, scope, choice), note)
