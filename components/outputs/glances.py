"""A table at a glance: its gravest rows as a short list, and a count of all that are left out."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil

from dash import html
from dash.development.base_component import Component

from components.outputs.cards import result_on
from components.outputs.results import result_view
from components.records import opener
from components.visit import Visit
from components.widgets import Content, badge, card, muted
from reports.catalogue import catalogue
from reports.results import Cell, Table, Tone

_GRAVEST_FIRST = (Tone.ALERT, Tone.WATCH, Tone.UNKNOWN)
_LINES, _LINE = 13.5, 34  # What fits on the first screen, and the characters in a line


@dataclass(frozen=True)
class Item:
    """The `title` opens the participants and records of `opens`. Items left out are counted by `status`."""

    status: str
    tone: Tone
    title: str
    detail: str
    opens: Cell
    figure: str = ""


def glance_card(visit: Visit, output_id: str) -> Component:
    """For "findings", "stopping-rules" or "readiness". The whole table opens on the cohort's Review page."""
    read = {"findings": _finding, "stopping-rules": _rule, "readiness": _check}[output_id]
    result, title = result_on(visit, output_id), catalogue()[output_id].title
    if not isinstance(result, Table):
        return card(title, *result_view(visit, result))
    whole = visit.study_href("cohorts", visit.cohort.id, full=output_id)
    return card(title, *glance(items_of(result, read), result.empty, whole))


def items_of(table: Table, read: Callable[[Mapping[str, Cell]], Item]) -> list[Item]:
    """`read` is given each row's cells by their column's title."""
    titles = [column.title for column in table.columns]
    items = [read(dict(zip(titles, row.cells, strict=False))) for row in table.rows]
    return sorted(items, key=lambda item: (*_GRAVEST_FIRST, item.tone).index(item.tone))


def glance(items: Sequence[Item], empty: str, all_href: str) -> list[Content]:
    if not items:
        return [muted(empty)]
    most = max(1, sum(lines <= _LINES for lines in accumulate(map(_lines, items))))
    rest = Counter(item.status.lower() for item in items[most:])
    tally = ", ".join(f"{status}: {count}" for status, count in rest.items())
    more = f"{rest.total()} more ({next(iter(rest)) if len(rest) == 1 else tally})" if rest else "In full"
    return [
        html.Ul([_line(item) for item in items[:most]], className="glance"),
        html.A(more, href=all_href, className="minor glance-more"),
    ]


def _lines(item: Item) -> float:
    """About how tall the item is. The style sheet cuts a detail off after two lines."""
    return ceil(len(item.title) / _LINE) + min(2, ceil(len(item.detail) / _LINE)) + 0.5


def _line(item: Item) -> Component:
    title = opener(item.title, item.title, item.opens.participants, item.opens.records)
    text = html.Div(
        [
            html.Div(title, className="what"),
            html.Small(item.detail, title=item.detail) if item.detail else None,
        ]
    )
    return html.Li([text, badge(item.figure or item.status, item.tone)], className=f"tone-{item.tone}")


def _finding(row: Mapping[str, Cell]) -> Item:
    priority, finding = row["Priority"], row["Finding"]
    return Item(priority.text, priority.tone, finding.text, row["Why"].text, finding)


def _rule(row: Mapping[str, Cell]) -> Item:
    status, count = row["Status"], row["Count"]
    if status.tone is not Tone.CLEAR:
        return Item(status.text, status.tone, row["Rule"].text, f"{row['Where'].text}: {count.text}", count)
    counting = count.tone is Tone.WATCH
    where = row["Where"].text if counting else ""
    return Item(
        status.text, Tone.WATCH if counting else Tone.CLEAR, row["Rule"].text, where, count, count.text
    )


def _check(row: Mapping[str, Cell]) -> Item:
    status, detail = row["Status"], row["Detail"]
    return Item(
        status.text, status.tone, row["Item"].text, "" if status.tone is Tone.CLEAR else detail.text, detail
    )
