"""What has been added, changed or removed since I last looked?"""

from collections.abc import Callable
from functools import partial

from dash import html
from dash.development.base_component import Component

from analytics.changes.comparison import Fate
from analytics.derive.domains import domain_name
from analytics.derive.participants import participants
from analytics.refusal import Refusal
from analytics.wording import counted, day, day_and_time, listed
from components import fields
from components.committee.news import (
    Catchup,
    catchup,
    mark_form,
    new_findings,
    progress,
    review_badge,
    sentence,
)
from components.downloads import File, download
from components.forms import choices_form
from components.outputs.cards import spreadsheet, spreadsheet_links
from components.outputs.glances import findings_list
from components.outputs.place import Place
from components.outputs.results import result_view
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, columns, disclosure, heading, muted, notice, plain_table
from reports.committee import news as tables
from reports.committee.news import News
from reports.results import Table, Tone
from review.committee.marks import Extent
from review.committee.news import record_history
from review.reading import cuts_up_to

_FINDINGS = 6


@page("/studies/<study>/news", "What is new", nav=5)
def news(visit: Visit) -> Content:
    state = _state(visit)
    extent = state.extent
    cohort = visit.reading.study.cohort(extent.cohort).label if extent.cohort else None
    subject = extent.participant or cohort
    mark = mark_form(visit, state, f"Mark {subject or f'data cut {visit.reading.cut.number}'} as reviewed")
    differs = state.news is not None and len(state.news.records) > 0
    return [
        heading("What is new", subject or "All cohorts", mark),
        _choices(visit, state),
        notice(*sentence(visit, state), tone=Tone.ACCENT if differs else Tone.MUTED),
        *(_differences(visit, state, state.news) if state.news and differs else ()),
        _findings(visit, state) if state.news is None else None,
        _reviewed(visit, state),
    ]


@page("/studies/<study>/history", "History of a record")
def history(visit: Visit) -> Content:
    found = record_history(visit.site, visit.reading, visit.query.get("record", ""))
    rows = [
        [
            cut.number,
            day_and_time(cut.cutoff),
            html.Strong(step.fate.value) if step.fate is not Fate.UNCHANGED else muted(step.fate.value),
            [
                html.P([f"{what}: {old} → ", html.Strong(new)])
                for what, old, new in tables.in_words(step.values)
            ],
            f"{cut.imported_by}, {day_and_time(cut.imported_at)}",
        ]
        for cut, step in reversed(found.steps)
    ]
    who = html.A(found.participant, href=visit.study_href("participants", found.participant))
    titles = ("Data cut", "Cut-off", "Record", "Values", "Imported by")
    return [heading("History of a record", who), card(found.text, plain_table(titles, rows, ""))]


@download
def differences(visit: Visit) -> File:
    found, name = _state(visit).news, visit.query.get("table", "")
    if found is None or name not in _tables(found):
        raise Refusal("There is no such table of differences.")
    title, make = _tables(found)[name]
    return spreadsheet(visit, f"since-cut-{found.since}-{name}", title, make())


def _state(visit: Visit) -> Catchup:
    extent = Extent(visit.query.get("cohort"), visit.query.get("participant"))
    return catchup(visit, extent, visit.whole_number("since"))


def _tables(news: News) -> dict[str, tuple[str, Callable[[], Table]]]:
    return {
        "counts": ("Differences by kind", partial(tables.counts_table, news)),
        "vanished": ("Vanished", partial(tables.vanished_table, news)),
        "changed": ("Changed", partial(tables.changed_table, news)),
        **{
            f"added-{domain}": ("Added", partial(tables.added_table, news, domain))
            for domain in news.domains(Fate.ADDED)
        },
    }


def _choices(visit: Visit, state: Catchup) -> Component:
    reading, everyone = visit.reading, participants(visit.reading.data)
    cuts = {
        str(cut.number): f"Data cut {cut.number}, {day(cut.cutoff)}"
        + " (you reviewed)" * (cut.number == state.marked)
        for cut in (entry.act.cut for entry in reversed(cuts_up_to(visit.site, reading)))
        if cut != reading.cut or (state.news and state.news.since == cut.number)
    }
    begun = {*everyone.COHORT.unique(), state.extent.cohort}
    cohorts = {"": "All cohorts"} | {
        each.id: each.label for each in reading.study.cohorts if each.id in begun
    }
    return choices_form(
        visit.href(),
        fields.select("since", "Since", cuts, str(state.news.since)) if state.news else None,
        html.A("Show everyone", href=visit.href(participant=None))
        if state.extent.participant
        else fields.select("cohort", "In", cohorts, state.extent.cohort),
    )


def _differences(visit: Visit, state: Catchup, news: News) -> list[Content]:
    return [
        columns(_findings(visit, state), _table(visit, news, "counts")),
        _table(visit, news, "vanished") if len(news.of(Fate.VANISHED)) else None,
        _table(visit, news, "changed") if len(news.of(Fate.CHANGED)) else None,
        _added(visit, news),
    ]


def _findings(visit: Visit, state: Catchup) -> Component:
    findings = new_findings(visit, state)
    rest = findings[_FINDINGS:]
    return card(
        "Findings with new data",
        findings_list(visit, findings[:_FINDINGS]) or muted("No finding rests on a new or changed record."),
        disclosure(counted(len(rest), "more finding"), findings_list(visit, rest)) if rest else None,
    )


def _added(visit: Visit, news: News) -> Component | None:
    kinds = {
        name: f"{domain_name(name)} ({len(news.of(Fate.ADDED, name))})" for name in news.domains(Fate.ADDED)
    }
    if not kinds:
        return None
    chosen = visit.query["kind"] if visit.query.get("kind") in kinds else next(iter(kinds))
    choice = choices_form(visit.href(), fields.select("kind", "Show", kinds, chosen))
    return _table(visit, news, f"added-{chosen}", choice)


def _table(visit: Visit, news: News, name: str, *actions: Content) -> Component:
    title, make = _tables(news)[name]
    view = result_view(visit, make(), Place(visit, name, title))
    return card(
        title, *view, actions=[*actions, *spreadsheet_links(differences, visit, table=name, since=news.since)]
    )


def _reviewed(visit: Visit, state: Catchup) -> Component:
    differences = state.news.records.USUBJID.value_counts() if state.news else {}
    rows = [
        [
            html.A(entry.participant, href=visit.study_href("participants", entry.participant)),
            html.A(
                counted(differences[entry.participant], "record"),
                href=visit.href(participant=entry.participant),
            )
            if entry.participant in differences
            else muted("None" if state.news else "All new"),
            review_badge(visit, entry),
            listed(f"{mark.by.name} (cut {mark.act.cut})" for mark in entry.holding) or muted("Nobody"),
        ]
        for entry in sorted(state.reviewed, key=lambda entry: entry.by(visit.actor))
    ]
    titles = ("Participant", "Differences", "Review", "Reviewed by")
    table = plain_table(titles, rows, "Nobody has been dosed yet.")
    return card("Who is reviewed", muted(progress(visit, state)), table)
