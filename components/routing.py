"""The registry of pages. One decorated function gives a page its address and its place in the navigation."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from urllib.parse import parse_qsl, unquote

import components.pages
from components.people.sign_in import current_actor
from components.server.logs import note_page
from components.visit import Visit, address
from components.widgets import Content
from review.site import Site

Draw = Callable[[Visit], Content]
Pin = Callable[[Visit], int | None]


@dataclass(frozen=True)
class Page:
    segments: tuple[str, ...]
    title: str
    draw: Draw
    nav: int | None
    listed: Callable[[Visit], bool] | None
    pin: Pin | None
    link: Callable[[Visit], str] | None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(segment[1:-1] for segment in self.segments if segment.startswith("<"))

    def match(self, path: str) -> dict[str, str] | None:
        given = [unquote(segment) for segment in _split(path)]
        if len(given) != len(self.segments):
            return None
        pairs = list(zip(self.segments, given, strict=True))
        if any(own != other for own, other in pairs if not own.startswith("<")):
            return None
        return {own[1:-1]: other for own, other in pairs if own.startswith("<")}

    def href(self, visit: Visit, **names: str) -> str:
        known = {f"<{name}>": value for name, value in {**visit.names, **names}.items()}
        segments = [known.get(segment, segment) for segment in self.segments]
        return address(*segments, as_of=visit.as_of if "study" in self.names else None)


_pages: list[Page] = []


def page(
    path: str,
    title: str,
    *,
    nav: int | None = None,
    listed: Callable[[Visit], bool] | None = None,
    pin: Pin | None = None,
    link: Callable[[Visit], str] | None = None,
) -> Callable[[Draw], Draw]:
    """Register a page at a path such as `/studies/<study>/cohorts/<cohort>/sentinel`.

    nav     its order in the navigation: of the cohort, the study or the site, whichever its path names.
            Of a study's pages, those from 10 stand below its cohorts, and those from 40 are folded away
    listed  whether the navigation offers it on this visit; what a reader may see is for `review` to refuse
    pin     the evidence that the page is drawn on, where that is not the latest
    link    its name in the navigation, where that depends on the study
    """

    def register(draw: Draw) -> Draw:
        _pages.append(Page(_split(path), title, draw, nav, listed, pin, link))
        return draw

    return register


@cache
def pages() -> tuple[Page, ...]:
    """Every page. Of two that match an address, the one with fewer `<names>` comes first."""
    for module in pkgutil.walk_packages(components.pages.__path__, "components.pages."):
        importlib.import_module(module.name)
    return tuple(sorted(_pages, key=lambda entry: len(entry.names)))


def resolve(site: Site, href: str, evidence: int | None = None) -> tuple[Page | None, Visit]:
    """The page at this address, if there is one, and the visit to it of whoever is signed in."""
    path, _, search = href.partition("?")
    query = dict(parse_qsl(search))
    for entry in pages():
        if (names := entry.match(path)) is not None:
            note_page("/" + "/".join(entry.segments))
            return entry, Visit(site, current_actor(), path, names, query, evidence, entry.pin)
    return None, Visit(site, current_actor(), path, {}, query)


def _split(path: str) -> tuple[str, ...]:
    return tuple(segment for segment in path.split("/") if segment)
