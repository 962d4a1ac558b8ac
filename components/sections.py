"""The tabs into which the catalogue's sections are grouped, for one cohort or for all."""

from dash import html

from components.outputs.cards import columns_choice, scope_of, section_cards
from components.visit import Visit
from components.widgets import Content, tabs
from reports.catalogue import Section
from reports.selection import offered_outputs

_LONG = 4  # outputs
# By the id in the address: the tab's name and its sections.
TABS = {
    "events": ("Events", (Section.EVENTS, Section.NARRATIVES)),
    "labs": ("Labs", (Section.LABS, Section.LIVER)),
    "vitals": ("Vitals and ECG", (Section.VITALS, Section.ECG)),
    "rules": ("DLTs and rules", (Section.DLT, Section.GATE)),
    "participants": ("Participants", (Section.PARTICIPANTS, Section.EXPOSURE)),
    "other": ("Other data", (Section.OTHER,)),
    "effects": (
        "Drug effects",
        (
            Section.FORMULATIONS,
            Section.CELLS,
            Section.BIOMARKERS,
            Section.ANTIBODIES,
            Section.QT,
            Section.RESPONSE,
        ),
    ),
}


def tab_href(visit: Visit, tab: str | None, section: Section | None = None) -> str:
    """The columns stay as chosen. Places within the outputs of the last tab are dropped."""
    kept = {name: visit.query.get(name) for name in ("as_of", "columns")}
    part = section.name.lower() if section and tab and section is not TABS[tab][1][0] else None
    return visit.href(**dict.fromkeys(visit.query) | kept | {"tab": tab, "section": part})


def tab_bar(visit: Visit, current: str | None, first: str) -> Content:
    """`first` names a tab of the page's own, before those of the catalogue."""
    links = {first: tab_href(visit, None)}
    links |= {TABS[tab][0]: tab_href(visit, tab) for tab in TABS if _sections(visit, tab)}
    return tabs("Parts of the review", links, TABS[current][0] if current else first)


def tab_content(visit: Visit, tab: str) -> list[Content]:
    """One section at a time, so that a tab stays short and quick."""
    sections = _sections(visit, tab)
    if not sections:
        return []
    current = next(
        (each for each in sections if each.name.lower() == visit.query.get("section")), sections[0]
    )
    links = {section.value: tab_href(visit, tab, section) for section in sections}
    parts = tabs("Sections", links, current.value) if len(sections) > 1 else html.Span()
    bar = html.Div([parts, columns_choice(visit)], className="sections")
    return [bar, _contents(visit, current), *section_cards(visit, current)]


def _contents(visit: Visit, section: Section) -> Content:
    opening = [entry for entry in offered_outputs(section, scope_of(visit)) if not entry.detail]
    if len(opening) < _LONG:
        return None
    links = [html.A(entry.title, href=f"#output-{entry.id}") for entry in opening[1:]]
    return html.P([html.Span("Further down:", className="muted"), *links], className="contents")


def _sections(visit: Visit, tab: str) -> list[Section]:
    scope = scope_of(visit)
    return [section for section in TABS[tab][1] if offered_outputs(section, scope)]
