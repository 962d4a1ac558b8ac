"""Participant: one person's story."""

from dash import html
from dash.development.base_component import Component

from analytics.derive.describe import describe
from analytics.derive.participants import dosed, participants
from analytics.safety.ranking import scale_findings
from analytics.wording import listed
from components.committee.comments import comments_card
from components.committee.news import participant_news
from components.outputs.cards import result_on, scope_of, section_cards
from components.outputs.cells import cell_view
from components.outputs.glances import findings_list
from components.routing import page
from components.tokens import unpack
from components.visit import Visit
from components.widgets import Content, button_link, facts, heading, notice
from reports.catalogue import Section
from reports.results import Table
from reports.selection import cohort_scope
from review.committee.marks import Extent
from review.unblinding import State, unblindings


@page("/studies/<study>/participants/<participant>", "Participant")
def participant(visit: Visit) -> Content:
    who, cohort_id = visit.names["participant"], scope_of(visit).cohort
    return [
        heading(who, _about(visit, who, cohort_id), *_steps(visit, who, cohort_id)),
        _unblinded(visit, who),
        _worst_grades(visit, who),
        participant_news(visit, Extent(cohort_id, who)),
        *section_cards(visit, Section.PARTICIPANT),
        comments_card(visit, Extent(cohort_id, who)),
    ]


def _about(visit: Visit, who: str, cohort_id: str | None) -> Content:
    data = visit.reading.data
    everyone = participants(data)
    [person] = describe(data, everyone.KEY[who == everyone.USUBJID])
    if cohort_id is None:
        return person
    cohort = data.study.cohort(cohort_id)
    place = f"{cohort.label}: {data.study.level(cohort.dose_level).amount}"
    return [html.A(place, href=visit.study_href("cohorts", cohort.id)), f" · {person}"]


def _worst_grades(visit: Visit, who: str) -> Component | None:
    """The participant's row of the cohort's grid, and their findings that have no grade."""
    grid = result_on(visit, "worst-grades") if who in set(dosed(visit.reading.data).USUBJID) else None
    if not isinstance(grid, Table):
        return None
    pairs = list(zip(grid.columns, grid.rows[0].cells, strict=True))[1:]
    cells = {column.title: cell_view(visit, cell, f"{who} · {column.title}") for column, cell in pairs}
    ungraded = findings_list(visit, list(scale_findings(visit.reading.data, [who])))
    signs = [html.P(note, className="footnotes") for note in grid.footnotes[1:]]
    return html.Section(
        [html.H2("Worst after the first dose"), facts(cells), *signs, ungraded], className="card grades"
    )


def _unblinded(visit: Visit, who: str) -> Component | None:
    every = unblindings(visit.site, visit.actor, visit.study_id, visit.as_of)
    done = [
        each.asked.act for each in every if each.state is State.DONE and each.asked.act.participant == who
    ]
    if not done:
        return None
    names = listed(dict.fromkeys(person.name for request in done for person in request.named))
    link = html.A("See the record", href=visit.study_href("unblinding"))
    return notice(f"This participant has been unblinded to {names}. ", link)


def _steps(visit: Visit, who: str, cohort_id: str | None) -> list[Component]:
    """Through the selection that the reader came from, or else through the cohort."""
    token = visit.query.get("among", "")
    among = unpack(token) or (cohort_scope(visit.reading, cohort_id).participants if cohort_id else ())
    if who not in among or len(among) < 2:
        return []
    at = among.index(who)

    def step(text: str, to: int) -> Component:
        if not 0 <= to < len(among):
            return html.Button(text, disabled=True, className="button")
        return button_link(text, visit.study_href("participants", among[to], among=token))

    position = f"{at + 1} of {len(among)} {'selected' if token else 'in the cohort'}"
    return [html.Span(position, className="muted"), step("Previous", at - 1), step("Next", at + 1)]
