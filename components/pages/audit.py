"""Audit trail: of one study for its members, and of the site for its administrators."""

from collections.abc import Sequence
from datetime import date

from dash import html
from dash.development.base_component import Component

from analytics.refusal import Refusal
from analytics.wording import day
from components import fields
from components.downloads import File, download, table_file, table_links
from components.forms import choices_form
from components.routing import page
from components.scripted import Control, Static
from components.visit import Visit
from components.widgets import Content, button_link, card, heading, muted, plain_table, row
from reports.committee.trail import kind_label, trail_table
from review import audit, journal
from review.access import Permission
from review.audit import AuditLine, Filter

_PER_PAGE = 50


@page("/studies/<study>/audit", "Audit trail", nav=80)
def study_audit(visit: Visit) -> Content:
    return _trail(visit, "Everything done in this study. Entry numbers run across the whole site.")


@page("/audit", "Site audit trail", nav=90, listed=lambda visit: visit.actor.administrator)
def site_audit(visit: Visit) -> Content:
    return _trail(visit, "Sign-ins, accounts, roles and backups. Each study's own trail is for its members.")


def _trail(visit: Visit, about: str) -> Content:
    lines = _lines(visit)
    chosen = list(filter(_filter(visit).passes, reversed(lines)))
    start = min(visit.whole_number("skip") or 0, max(len(chosen) - 1, 0) // _PER_PAGE * _PER_PAGE)
    shown, in_study = chosen[start : start + _PER_PAGE], "study" in visit.names
    rows = [
        [
            str(line.number),
            html.Time(f"{day(line.at)} {line.at:%H:%M:%S}"),
            [html.P(line.name), html.Small(line.username)],
            kind_label(line.kind),
            line.summary if in_study or not line.study_id else f"{line.study_id}: {line.summary}",
        ]
        for line in shown
    ]
    table = plain_table(("Entry", "When (UTC)", "Who", "Kind", "What"), rows, "No entry matches.")
    files = table_links(audit_trail, visit)
    return [
        heading("Audit trail" if in_study else "Site audit trail", about, *files),
        card(
            "",
            _filters(visit, lines),
            html.Div(Static(table), className="trail"),
            _pager(visit, start, len(chosen)),
        ),
        muted(_head(visit)),
    ]


def _filters(visit: Visit, lines: Sequence[AuditLine]) -> Component:
    kinds = {kind: kind_label(kind) for kind in sorted({line.kind for line in lines}, key=kind_label)}
    people = dict(sorted({line.username: line.name for line in lines}.items(), key=lambda pair: pair[1]))

    def box(name: str, label: str, kind: str) -> Component:
        control = Control(type=kind, name=name, defaultValue=visit.query.get(name, ""))
        return html.Label([html.Span(label), control], className="field")

    entries = (
        fields.select("kind", "Kind", {"": "All", **kinds}, visit.query.get("kind")),
        fields.select("who", "Who", {"": "Everyone", **people}, visit.query.get("who")),
        box("from", "From", "date"),
        box("to", "To", "date"),
        box("words", "Words", "search"),
    )
    return html.Div(choices_form(visit.href(skip=None), *entries, submit="Filter"), className="trail-filters")


def _pager(visit: Visit, start: int, total: int) -> Component | None:
    end = min(start + _PER_PAGE, total)
    newer = button_link("Newer", visit.href(skip=max(start - _PER_PAGE, 0) or None)) if start else None
    older = button_link("Older", visit.href(skip=end)) if end < total else None
    return row(muted(f"{start + 1} to {end} of {total}, newest first"), newer, older) if total else None


@download
def audit_trail(visit: Visit) -> File:
    """All that the filters let through, oldest first, with each entry's seal."""
    lines = _lines(visit)
    chosen = list(filter(_filter(visit).passes, lines))
    table = trail_table(chosen, (f"{len(chosen)} of {len(lines)} entries.", _head(visit)))
    subject = visit.names.get("study", "site")
    unblinded = "study" in visit.names and visit.access.may(Permission.SEE_ALLOCATION)
    name = f"{subject}-audit-trail{'-filtered' * (len(chosen) < len(lines))}{'-UNBLINDED' * unblinded}"
    return table_file(visit, name, f"Audit trail of {subject}", table)


def _lines(visit: Visit) -> list[AuditLine]:
    if "study" in visit.names:
        return audit.study_trail(visit.site, visit.actor, visit.study_id, visit.as_of)
    return audit.site_trail(visit.site, visit.actor)


def _filter(visit: Visit) -> Filter:
    kind, who, first, last, words = (
        visit.query.get(name, "") for name in ("kind", "who", "from", "to", "words")
    )
    return Filter(kind, who, _day(first), _day(last), words)


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise Refusal(f'This link is damaged: "{text}" should be a date.') from None


def _head(visit: Visit) -> str:
    number, seal = journal.head(visit.site)
    return f"To prove later that nothing up to now was removed: cohortgate verify --head {number}:{seal[:16]}"
