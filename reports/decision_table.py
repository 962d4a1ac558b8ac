"""A design's decision table as a result: for a study's pages, and for a protocol."""

from collections.abc import Mapping

from analytics.designs.boin import Boin
from analytics.designs.decision_table import DecisionTable, Move
from analytics.designs.design import Design
from analytics.designs.trial import MOST_PARTICIPANTS
from analytics.wording import MISSING, percent
from reports.results import Cell, Column, Row, Table, Tone

NOW, IF_CONFIRMED = "now", "if confirmed"
_HEADING = "Participants with a DLT, among this many evaluable at the level"


def decision_table(
    design: Design,
    table: DecisionTable,
    columns: range,
    marks: Mapping[tuple[int, int], str] | None = None,
    footnotes: tuple[str, ...] = (),
) -> Table:
    """`columns` are numbers of evaluable participants, and `marks` name cells by their evaluable and DLTs."""
    departures = {cell: text for cell, text in design.departures().items() if cell[0] in columns}

    def cell(move: Move, evaluable: int) -> Cell:
        dlts = [count for count in range(evaluable + 1) if table.cell(evaluable, count) is move]
        text = "–".join(map(str, dict.fromkeys(dlts[:1] + dlts[-1:]))) or MISSING
        text += "†" * any((evaluable, count) in departures for count in dlts)
        if names := [name for (n, count), name in (marks or {}).items() if n == evaluable and count in dlts]:
            return Cell(f"{text} ({', or '.join(names)})", tone=Tone.ACCENT if NOW in names else Tone.WATCH)
        return Cell(text)

    rows = (Row((Cell(move.capitalize()), *(cell(move, n) for n in columns))) for move in Move)
    return Table(
        (Column("Decision"), *(Column(str(n), _HEADING, True) for n in columns)),
        tuple(row for row in rows if any(cell.text != MISSING for cell in row.cells[1:])),
        "The table has no columns.",
        (*footnotes, *(f"† {text}" for text in departures.values()), *_notes(design, columns)),
    )


def columns_around(design: Design, evaluable: int, most: int = 12) -> range:
    """At `most` so many, with this number of evaluable among them and, if it can follow, the next cohort's."""
    largest = design.parameters.max_participants or MOST_PARTICIPANTS if "target" in design.reads else 6
    last = max(min(max(most, evaluable + 3), largest), evaluable)
    return range(max(last - most, 0) + 1, last + 1)


def _notes(design: Design, columns: range) -> list[str]:
    notes = ["To eliminate is to go down, and never to use that level or a higher one again."]
    if isinstance(design, Boin):
        notes.append(
            f"For a target of {percent(design.target)}, the parameters escalate at a DLT rate up to "
            f"{percent(design.lambda_e, 1)} and de-escalate above {percent(design.lambda_d, 1)}."
        )
    printed = design.parameters.table
    if printed and len(printed.escalate_if_le) < columns[-1]:
        notes.append(
            f"The protocol's table ends at {len(printed.escalate_if_le)} participants; the later columns follow "
            "from the parameters."
        )
    if design.parameters.extra_safe:
        notes.append("At the lowest level, the extra-safe rule can stop the trial with fewer DLTs.")
    if design.time_to_event:
        notes.append("The table applies when nobody at the level is still in the DLT window.")
    if design.backfills:
        notes.append("A lower level in conflict is pooled with this one, which can lower the dose.")
    return notes
