"""Participants by their worst grade, or strongest relation, within each organ class and term."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from analytics.derive.causality import STRENGTHS
from analytics.grading.scale import SEVERE_GRADE
from analytics.wording import percent
from reports.catalogue import Section, output
from reports.outputs.events.kinds import chosen_events, emergence_footnote, kind_choices
from reports.results import Cell, Column, Table, Tone, count_cell
from reports.scope import Scope
from reports.summaries import by_group, class_and_term_rows, heading_of

_NOT_GRADED = 0
_GRADES: dict[float, str] = {grade: f"Grade {grade}" for grade in range(1, 6)}
_GRADES[_NOT_GRADED] = "Not graded"
# A missing relation counts as related, so it outranks "unlikely" and yields to any related answer.
_NOT_ASSESSED = STRENGTHS.index("Possible") - 0.5
_RELATIONS: dict[float, str] = dict(enumerate(STRENGTHS))
_RELATIONS[_NOT_ASSESSED] = "Not assessed"


@output("events-by-grade", "Events by worst grade", Section.EVENTS, 30, needs=("ae",))
@output(
    "events-by-grade-of-kind",
    "Events of one kind by worst grade",
    Section.EVENTS,
    65,
    needs=("ae",),
    choices=kind_choices,
    detail=True,
)
def by_worst_grade(scope: Scope) -> Table:
    return _by_level(
        scope,
        lambda events: events.ATOXGR.fillna(_NOT_GRADED),
        _GRADES,
        lambda grade: (
            Tone.UNKNOWN if grade == _NOT_GRADED else Tone.ALERT if grade >= SEVERE_GRADE else Tone.PLAIN
        ),
        "A participant counts once in each row, at the worst grade reported. "
        "A missing grade never outranks a known one.",
    )


@output(
    "events-by-relation",
    "Events by strongest relation to treatment",
    Section.EVENTS,
    70,
    needs=("ae",),
    choices=kind_choices,
    detail=True,
)
def by_strongest_relation(scope: Scope) -> Table:
    return _by_level(
        scope,
        lambda events: events.STRENGTH.fillna(_NOT_ASSESSED),
        _RELATIONS,
        lambda strength: Tone.UNKNOWN if strength == _NOT_ASSESSED else Tone.PLAIN,
        "A participant counts once in each row, at the strongest relation reported. "
        "A relation that is not assessed counts as related elsewhere, and here outranks “unlikely”.",
    )


def _by_level(
    scope: Scope,
    level_of: Callable[[pd.DataFrame], pd.Series],
    names: dict[float, str],
    tone_of: Callable[[float], Tone],
    footnote: str,
) -> Table:
    events, empty = chosen_events(scope)
    events = events[["USUBJID", "KEY", "SOC", "TERM"]].assign(LEVEL=level_of(events))
    levels = [level for level in names if (level == events.LEVEL).any()]

    def cells(records: pd.DataFrame) -> list[Cell]:
        row = []
        for group, rows in by_group(scope, records, "LEVEL"):
            worst = {who: level for who, _, level in sorted(rows, key=lambda record: record[2])}
            for level in levels:
                at = [(who, key) for who, key, own in rows if own == level == worst[who]]
                row.append(_cell(at, len(group.participants), tone_of(level)))
        return row

    columns = (Column(names[level], heading_of(group), True) for group in scope.groups for level in levels)
    return Table(
        (Column("Organ class and term"), *columns),
        class_and_term_rows(events, "SOC", cells, "Any of these events"),
        empty,
        (emergence_footnote(scope.data.study), footnote),
    )


def _cell(records: list[tuple[str, str]], total: int, tone: Tone) -> Cell:
    """N stands in the heading: beside every grade it would make the table too wide to read."""
    if not records:
        return Cell("0", 0, tone=Tone.MUTED)
    cell = count_cell((who for who, _ in records), total, (key for _, key in records))
    count = len(cell.participants)
    return replace(cell, text=f"{count} ({percent(count / total, 1)})", tone=tone)
