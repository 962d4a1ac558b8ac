"""A table at a glance: its gravest rows as a short list, and a count of all that are left out."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import ceil

from dash import html
from dash.development.base_component import Component

from analytics.findings import Finding
from analytics.wording import capitalised
from components.outputs.cards import result_on
from components.outputs.results import result_view
from components.records import opener, participant_link, selection
from components.visit import Visit
from components.widgets import Content, badge, card, muted
from reports.catalogue import catalogue
from reports.outputs.findings import findings_table
from reports.results import Cell, Table, Tone

_GRAVEST_FIRST = (Tone.ALERT, Tone.WATCH, Tone.UNKNOWN)
_LINES, _LINE = 13.5, 34  # What fits on the first screen, and the characters in a line

# A list with nothing to look at is one line.
_ALL_CLEAR = {
    "stopping-rules": ("None met", "Nobody counts towards any."),
    "readiness": ("{n} of {n} done", "Nothing is awaited."),
}


@dataclass(frozen=True)
class Item:
    """The `title` opens the participants and records of `opens`. Items left out are counted by `status`.

    `whose` are named before the detail, so that they show however much of it is cut off.
    """

    status: str
    tone: Tone
    title: str
    detail: str
    opens: Cell
    figure: str = ""
    whose: tuple[str, ...] = ()
    new: bool = False


def glance_card(visit: Visit, output_id: str, new: Collection[str] = ()) -> Component:
    """For "findings", "stopping-rules" or "readiness". The whole table opens on the cohort's Review page.

    `new` has the titles of the items that rest on data which the reader has not reviewed.
    """
    read = {"findings": _finding, "stopping-rules": _rule, "readiness": _check}[output_id]
    result, title = result_on(visit, output_id), catalogue()[output_id].title
    if not isinstance(result, Table):
        return card(title, *result_view(visit, result))
    whole = visit.study_href("cohorts", visit.cohort.id, full=output_id)
    items = [replace(item, new=item.title in new) for item in items_of(result, read)]
    if items and all(item.tone is Tone.CLEAR for item in items):
        figure, meaning = _ALL_CLEAR[output_id]
        line = html.P([badge(figure.format(n=len(items)), Tone.CLEAR), f" {meaning}"])
        return card(title, line, html.A("In full", href=whole, className="minor"))
    return card(title, *glance(visit, items, result.empty, whole))


def findings_list(visit: Visit, findings: Sequence[Finding]) -> Component | None:
    return _list(visit, items_of(findings_table(findings, ""), _finding)) if findings else None


def items_of(table: Table, read: Callable[[Mapping[str, Cell]], Item]) -> list[Item]:
    """`read` is given each row's cells by their column's title."""
    titles = [column.title for column in table.columns]
    items = [read(dict(zip(titles, row.cells, strict=False))) for row in table.rows]
    return sorted(items, key=lambda item: (*_GRAVEST_FIRST, item.tone).index(item.tone))


def glance(visit: Visit, items: Sequence[Item], empty: str, all_href: str) -> list[Content]:
    if not items:
        return [muted(empty)]
    most = max(1, sum(lines <= _LINES for lines in accumulate(map(_lines, items))))
    rest = Counter(item.status.lower() for item in items[most:])
    tally = ", ".join(f"{status}: {count}" for status, count in rest.items())
    more = f"{rest.total()} more ({next(iter(rest)) if len(rest) == 1 else tally})" if rest else "In full"
    return [
        _list(visit, items[:most]),
        html.A(more, href=all_href, className="minor glance-more"),
    ]


def _lines(item: Item) -> float:
    """About how tall the item is. The style sheet cuts a detail off after two lines."""
    return ceil(len(item.title) / _LINE) + min(2, ceil(len(item.detail) / _LINE)) + 0.5


def _list(visit: Visit, items: Sequence[Item]) -> Component:
    return html.Ul([_line(visit, item) for item in items], className="glance")


def _line(visit: Visit, item: Item) -> Component:
    title = opener(item.title, item.title, item.opens.participants, item.opens.records, item.detail)
    detail = html.Small(_detail(visit, item), title=item.detail) if item.detail else None
    status = [badge(item.figure or item.status, item.tone), html.Small("New data") if item.new else None]
    parts = [html.Div([html.Div(title, className="what"), detail]), html.Div(status, className="status")]
    return html.Li(parts, className=f"tone-{item.tone}")


def _detail(visit: Visit, item: Item) -> list[Content]:
    if not item.whose:
        return [item.detail]
    first, *others = item.whose
    among = selection(item.whose)
    if not others:
        told = "".join(map(capitalised, item.detail.split(f"{first}: ")))
        return [participant_link(visit, first), " · ", told]
    rest = participant_link(visit, others[0], among) if len(others) == 1 else f"{len(others)} more"
    return [participant_link(visit, first, among), " and ", rest, " · ", item.detail]


def _finding(row: Mapping[str, Cell]) -> Item:
    priority, finding = row["Priority"], row["Finding"]
    # A finding's records begin with the gravest.
    owners = (key.split("|")[1] for key in finding.records)
    whose = tuple(
        who for who in dict.fromkeys((*owners, *finding.participants)) if who in finding.participants
    )
    opens = replace(finding, participants=whose)
    return Item(priority.text, priority.tone, finding.text, row["Why"].text, opens, whose=whose)


def _rule(row: Mapping[str, Cell]) -> Item:
    status, count = row["Status"], row["Count"]
    where, who = row["Where"].text, count.participants
    item = Item(status.text, status.tone, row["Rule"].text, where, count, whose=who)
    if status.tone is not Tone.CLEAR:
        return replace(item, detail=f"{where}: {count.text}") if who else item
    if count.tone is Tone.WATCH:
        return replace(item, tone=Tone.WATCH, figure=count.text)
    return replace(item, detail="", figure=count.text)


def _check(row: Mapping[str, Cell]) -> Item:
    status, detail = row["Status"], row["Detail"]
    return Item(
        status.text, status.tone, row["Item"].text, "" if status.tone is Tone.CLEAR else detail.text, detail
    )
