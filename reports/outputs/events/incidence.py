"""How many participants had treatment-emergent events: overall, by organ class and by term."""

from dataclasses import replace
from functools import partial

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.grading.scale import SEVERE_GRADE
from analytics.wording import MISSING, number
from reports.catalogue import Section, output
from reports.outputs.events.kinds import (
    chosen_events,
    counting_footnotes,
    kind_choices,
    kinds,
    relation_footnote,
)
from reports.results import Cell, Column, Row, Table, Tone, count_cell
from reports.scope import Scope
from reports.summaries import (
    by_frequency,
    by_group,
    class_and_term_rows,
    heading_of,
    in_columns,
    summarised,
)

_DLT_FOOTNOTE = "Dose-limiting: flagged or confirmed events. A DLT that is only a result is not counted here."
_UNASSESSED = "Not assessed: the answer that the row depends on is recorded for no event."
_COUNTED = ["USUBJID", "KEY", "EPISODE", "SOC", "TERM"]
_COMMON = "common"
_TONES = {"any_teae": Tone.PLAIN, "related": Tone.PLAIN, "fatal": Tone.ALERT, "related_fatal": Tone.ALERT}


@output("events-overview", "Overview of treatment-emergent events", Section.EVENTS, 10, needs=("ae",))
def overview(scope: Scope) -> Table:
    events = in_columns(scope, emergent_events(scope.data))
    counted = events[_COUNTED]
    rows, unassessed = [], False
    for key, kind in kinds(scope).items():
        narrower = key.startswith("related")
        cells = _cells(scope, counted[kind.selects(events)], _TONES.get(key, Tone.WATCH))
        if kind.reads and not events.empty and not any(any(events[name].tolist()) for name in kind.reads):
            unassessed = True
            cells = [Cell("Not assessed", tone=Tone.UNKNOWN), Cell(MISSING)] * len(scope.groups)
        rows.append(Row((Cell("Related" if narrower else kind.label), *cells), indent=int(narrower)))
    doubts = {
        "Not graded": events.ATOXGR.isna(),
        "Meets a seriousness criterion, but not reported as serious": events.RULESER & ~events.SERIOUS,
        "Threatened life or fatal, but graded below 3": (events.RULEGR >= SEVERE_GRADE)
        & (events.ATOXGR < SEVERE_GRADE),
    }
    rows += [
        Row((Cell(label), *_cells(scope, events[doubtful], Tone.UNKNOWN)))
        for label, doubtful in doubts.items()
        if doubtful.any()
    ]
    footnotes = (*counting_footnotes(scope, events), relation_footnote(scope.data.study), _DLT_FOOTNOTE)
    return Table(_columns(scope, "Events"), tuple(rows), "", footnotes + (_UNASSESSED,) * unassessed)


@output(
    "events-by-class",
    "Events by organ class and term",
    Section.EVENTS,
    20,
    needs=("ae",),
    choices=kind_choices,
)
def by_class_and_term(scope: Scope) -> Table:
    events, empty = chosen_events(scope)
    rows = class_and_term_rows(events[_COUNTED], "SOC", partial(_cells, scope), "Any of these events")
    return Table(_columns(scope, "Organ class and term"), rows, empty, counting_footnotes(scope, events))


def _term_choices(scope: Scope) -> dict[str, str]:
    limit = number(scope.data.study.adverse_events.common_percent)
    return kind_choices(scope) | {_COMMON: f"In more than {limit}% of participants"}


@output(
    "events-by-term", "Events by term", Section.EVENTS, 60, needs=("ae",), choices=_term_choices, detail=True
)
def by_term(scope: Scope) -> Table:
    common = scope.choice == _COMMON
    events, empty = chosen_events(replace(scope, choice=None) if common else scope)
    if common:
        limit = scope.data.study.adverse_events.common_percent
        affected = events.groupby("TERM").USUBJID.transform("nunique")
        events = events[100 * affected > limit * len(summarised(scope))]
        empty = f"No term occurred in more than {number(limit)}% of participants."
    rows = (
        Row((Cell(str(term)), *_cells(scope, same)))
        for term, same in by_frequency(events[_COUNTED], events.TERM)
    )
    return Table(_columns(scope, "Term"), tuple(rows), empty, counting_footnotes(scope, events))


def _columns(scope: Scope, first: str) -> tuple[Column, ...]:
    pairs = (
        Column(title, heading_of(group), numeric=True)
        for group in scope.groups
        for title in ("Participants", "Events")
    )
    return (Column(first), *pairs)


def _cells(scope: Scope, events: pd.DataFrame, tone: Tone = Tone.PLAIN) -> list[Cell]:
    cells = []
    for group, rows in by_group(scope, events, "EPISODE"):
        people = count_cell((row[0] for row in rows), len(group.participants), (row[1] for row in rows))
        episodes = len({row[2] for row in rows})
        cells += [
            replace(people, tone=tone) if rows else people,
            replace(people, text=str(episodes), value=episodes),
        ]
    return cells
