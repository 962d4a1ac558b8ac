"""The links at the side of every page, made from what the pages declare."""

from bisect import bisect

from dash import html
from dash.development.base_component import Component

from analytics.derive.participants import dosed
from analytics.study.ladder import Cohort
from components.routing import Page, pages
from components.visit import Visit
from components.widgets import Content, attributes
from review.access import Permission
from review.reading import NoDataYet, Reading

_SITE: tuple[str, ...] = ()
_STUDY = ("study",)
_COHORT = ("study", "cohort")
# By its `nav`, a page of a study stands above the cohorts, below them, or folded away.
_BELOW_COHORTS, _FOLDED = 10, 40


def navigation(visit: Visit, current: Page | None, reading: Reading | None) -> Component:
    site = _links(visit, current, _listed(visit, _SITE))
    parts = (
        [_list(site[:1]), *_of_study(visit, current, reading)] if "study" in visit.names else [_list(site)]
    )
    return html.Nav(parts, **attributes(aria_label="Pages"))


def _of_study(visit: Visit, current: Page | None, reading: Reading | None) -> list[Content]:
    listed = _listed(visit, _STUDY)
    above, below, folded = (
        [entry for entry in listed if bisect((_BELOW_COHORTS, _FOLDED), entry.nav or 0) == group]
        for group in range(3)
    )
    cohorts = [_cohort(visit, current, cohort) for cohort in _cohorts(visit, reading)] if reading else []
    at_work = visit.may(Permission.IMPORT) or any(_holds(entry, current) for entry in folded)
    return [
        html.P(visit.study_id, className="nav-title"),
        _list([*_links(visit, current, above), *cohorts]),
        _list(_links(visit, current, below)),
        html.Details(
            [html.Summary("Records and settings"), _list(_links(visit, current, folded))], open=at_work
        ),
    ]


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


def _links(visit: Visit, current: Page | None, entries: list[Page]) -> list[Content]:
    return [
        html.A(
            entry.link(visit) if entry.link else entry.title,
            href=entry.href(visit),
            **attributes(aria_current="page" if _holds(entry, current) else None),
        )
        for entry in entries
    ]


def _holds(entry: Page, current: Page | None) -> bool:
    """Whether the reader is on this page, or on one under it: a data cut under Data cuts, say."""
    if current is None or not entry.nav:
        return entry is current
    return current.segments[: len(entry.segments)] == entry.segments


def _cohorts(visit: Visit, reading: Reading) -> list[Cohort]:
    """Those that have begun. The Study page shows the planned ones too."""
    begun = {*dosed(reading.data).COHORT.unique(), visit.names.get("cohort")}
    return [cohort for cohort in reading.study.cohorts if cohort.id in begun]


def _cohort(visit: Visit, current: Page | None, cohort: Cohort) -> Content:
    label = [html.Span(cohort.label), html.Small(visit.reading.study.level(cohort.dose_level).amount)]
    href = visit.study_href("cohorts", cohort.id)
    if cohort.id != visit.names.get("cohort"):
        return html.A(label, href=href)
    return [
        html.A(label, href=href, className="open"),
        _list(_links(visit, current, _listed(visit, _COHORT))),
    ]
