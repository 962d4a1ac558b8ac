"""The links at the side of every page, made from what the pages declare."""

from dash import html
from dash.development.base_component import Component

from analytics.derive.participants import dosed
from analytics.study.ladder import Cohort
from components.routing import Page, pages
from components.visit import Visit
from components.widgets import Content, attributes
from review.reading import NoDataYet, Reading

_SITE: tuple[str, ...] = ()
_STUDY = ("study",)
_COHORT = ("study", "cohort")
_ABOVE_COHORTS = 2  # Overview and All cohorts


def navigation(visit: Visit, current: Page | None, reading: Reading | None) -> Component:
    parts = [_list(_links(visit, current, _SITE))]
    if "study" in visit.names:
        links = _links(visit, current, _STUDY)
        first, others = links[:_ABOVE_COHORTS], links[_ABOVE_COHORTS:]
        cohorts = [_cohort(visit, current, cohort) for cohort in _cohorts(visit, reading)] if reading else []
        parts += [html.P(visit.study_id, className="nav-title"), _list([*first, *cohorts]), _list(others)]
    return html.Nav(parts, **attributes(aria_label="Pages"))


def _list(items: list[Content]) -> Component | None:
    return html.Ul([html.Li(item) for item in items]) if items else None


def _listed(visit: Visit, names: tuple[str, ...]) -> list[Page]:
    offered = [entry for entry in pages() if entry.nav is not None and entry.names == names]
    wanted = [entry for entry in offered if _offered(visit, entry)]
    return sorted(wanted, key=lambda entry: entry.nav or 0)


def _offered(visit: Visit, entry: Page) -> bool:
    try:
        return entry.listed is None or entry.listed(visit)
    except NoDataYet:
        return False


def _links(visit: Visit, current: Page | None, names: tuple[str, ...]) -> list[Content]:
    return [
        html.A(
            entry.title,
            href=entry.href(visit),
            **attributes(aria_current="page" if entry is current else None),
        )
        for entry in _listed(visit, names)
    ]


def _cohorts(visit: Visit, reading: Reading) -> list[Cohort]:
    """Those that have begun. The Study page shows the planned ones too."""
    begun = {*dosed(reading.data).COHORT.unique(), visit.names.get("cohort")}
    return [cohort for cohort in reading.study.cohorts if cohort.id in begun]


def _cohort(visit: Visit, current: Page | None, cohort: Cohort) -> Content:
    label = [html.Span(cohort.label), html.Small(visit.reading.study.level(cohort.dose_level).amount)]
    href = visit.study_href("cohorts", cohort.id)
    if cohort.id != visit.names.get("cohort"):
        return html.A(label, href=href)
    return [html.A(label, href=href, className="open"), _list(_links(visit, current, _COHORT))]
