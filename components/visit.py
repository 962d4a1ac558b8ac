"""One person's look at one address: all that a page, an action or a download is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote, urlencode

from analytics.gate.results import CohortReview
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from analytics.study.ladder import Cohort
from review.access import Access, Permission, require
from review.actor import Actor
from review.audit import record_restricted_view
from review.reading import Reading, open_study
from review.site import Site

Parameter = str | int | None
_LONGEST_ADDRESS = 300


def address(*segments: str | int, **query: Parameter) -> str:
    """`address("studies", "A/1", tab="labs")` is `/studies/A%2F1?tab=labs`. Empty parameters are left out."""
    return "/" + "/".join(quote(str(segment), safe="") for segment in segments) + _query_string(query)


def _query_string(query: Mapping[str, Parameter]) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"?{urlencode(given)}" if given else ""


@dataclass(frozen=True, eq=False)
class Visit:
    """`names` holds what stood for each `<name>` in the page's path. It and `query` are the browser's word.

    A request for a part of a page names the `evidence` that the page was drawn on, so that the two agree.
    """

    site: Site
    actor: Actor
    path: str
    names: Mapping[str, str]
    query: Mapping[str, str]
    evidence: int | None = None
    pin: Callable[["Visit"], int | None] | None = None

    @property
    def study_id(self) -> str:
        return self._name("study")

    @cached_property
    def access(self) -> Access:
        return require(self.site, self.actor, self.study_id, Permission.READ)

    @cached_property
    def reading(self) -> Reading:
        """Every page, panel and download gets its data here, so no look at restricted data goes unrecorded."""
        reading = open_study(self.site, self.actor, self.study_id, self.evidence or self.as_of or self.pinned)
        if reading.restricted:
            part = {name: self.query.get(name) for name in ("tab", "section")}
            record_restricted_view(self.site, reading, (self.path + _query_string(part))[:_LONGEST_ADDRESS])
        return reading

    @cached_property
    def pinned(self) -> int | None:
        """The earlier evidence that this page stays on, if any. Unlike in the past, acts are possible."""
        return self.pin(self) if self.pin else None

    @property
    def cohort(self) -> Cohort:
        return self.reading.study.cohort(self._name("cohort"))

    @property
    def review(self) -> CohortReview:
        """What the gate says of the page's cohort."""
        return review_cohort(self.reading.data, self.reading.record, self.cohort.id)

    @property
    def as_of(self) -> int | None:
        """The journal entry at which the study is reopened, if this is a look at the past."""
        return self.whole_number("as_of")

    def may(self, permission: Permission) -> bool:
        """Whether to offer an act. Nothing can be done in the past."""
        return self.as_of is None and self.access.may(permission)

    def whole_number(self, parameter: str) -> int | None:
        text = self.query.get(parameter, "")
        if text and not (text.isdecimal() and len(text) < 10):
            raise Refusal(f'This link is damaged: "{text}" should be a whole number.')
        return int(text) if text else None

    def href(self, **changes: Parameter) -> str:
        """This page, with some parameters changed or (given None) removed."""
        return self.path + _query_string({**self.query, **changes})

    def study_href(self, *segments: str | int, **query: Parameter) -> str:
        """Another page of this study, at the same point in its history."""
        return address("studies", self.study_id, *segments, **{"as_of": self.as_of or self.pinned, **query})

    def _name(self, name: str) -> str:
        if name not in self.names:
            raise Refusal(f"This link names no {name}.")
        return self.names[name]
