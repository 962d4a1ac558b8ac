"""Search: a participant, a term or a test, from the box at the top of every page."""

from dataclasses import replace

from dash import html

from analytics.safety.search import Hit, Subject, search
from analytics.wording import counted, listed
from components.failures import explained
from components.outputs.cards import scope_of
from components.records import opener, participant_link, selection
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, heading, plain_table
from reports.catalogue import catalogue
from review.studies import readable_studies

# For each domain with a chart over time: its tab, section and output.
_CHARTS = {
    "lb": ("labs", None, "lab-lines"),
    "vs": ("vitals", None, "vital-lines"),
    "eg": ("vitals", "ecg", "ecg-lines"),
}


@page("/studies/<study>/search", "Search")
def search_page(visit: Visit) -> Content:
    words = visit.query.get("q", "")
    hits = search(visit.reading.data, words)
    among = selection([hit.title for hit in hits if hit.subject is Subject.PARTICIPANT])
    rows = [
        [_name(visit, hit, among), hit.subject.value, hit.detail, _chart_link(visit, hit)] for hit in hits
    ]
    nothing = f"No participant, event, test or medication in this data cut matches “{words}”."
    table = plain_table(("Best matches", "Kind", "In this study", ""), rows, nothing)
    return [heading("Search", f"for “{words}” in all cohorts"), card("", table)]


@page("/search", "Search")
def search_everywhere(visit: Visit) -> Content:
    words = visit.query.get("q", "")
    ids = readable_studies(visit.site, visit.actor)
    rows = [_in_study(replace(visit, names={"study": study_id}, query={}), words) for study_id in ids]
    table = plain_table(("Study", "Found"), rows, "You have no role in any study.")
    return [heading("Search", f"for “{words}” in all your studies"), card("", table)]


def _in_study(visit: Visit, words: str) -> list[Content]:
    def found() -> Content:
        hits = search(visit.reading.data, words)
        if not hits:
            return "No match."
        link = html.A(counted(len(hits), "match", "matches"), href=visit.study_href("search", q=words))
        # This page has no frame to warn of restricted data.
        return (
            link if visit.reading.restricted else [link, f": {listed((hit.title for hit in hits), most=3)}."]
        )

    return [visit.study_id, explained(found, str)]


def _name(visit: Visit, hit: Hit, among: str) -> Content:
    if hit.subject is Subject.PARTICIPANT:
        return participant_link(visit, hit.title, among)
    return opener(hit.title, hit.title, hit.participants, hit.records)


def _chart_link(visit: Visit, hit: Hit) -> Content:
    if hit.domain not in _CHARTS:
        return None
    tab, section, output = _CHARTS[hit.domain]
    choices = catalogue()[output].choices
    # A vital sign has a variant for each position, such as `SYSBP|SUPINE`.
    variants = [id for id in choices(scope_of(visit)) if id.partition("|")[0] == hit.code] if choices else []
    if not variants:
        return None
    href = visit.study_href("safety", tab=tab, section=section, **{output: variants[0]})
    return html.A("Over time", href=f"{href}#output-{output}", className="unbroken")
