"""The frame of the pages on which something is decided for a cohort."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.visit import Visit
from components.widgets import Content, button_link, heading, stack


def cohort_heading(visit: Visit, title: str, *steps: Content) -> Component:
    """With the way back to the cohort's evidence, since a tablet hides the menu."""
    level = visit.reading.study.level(visit.cohort.dose_level)
    return heading(title, level.label, button_link("Cohort review", cohort_href(visit)), *steps)


def cohort_href(visit: Visit, *page: str) -> str:
    return visit.study_href("cohorts", visit.cohort.id, *page)


def to_the_decision() -> Component:
    """Shown only where the decision stands below the evidence."""
    return html.A("To the decision", href="#decision", className="button to-decision")


def deciding(evidence: Sequence[Content], decision: Content, checks: Sequence[Content] = ()) -> Component:
    """The decision beside its evidence, above the `checks`. On a narrow screen it comes after both."""
    parts = [
        html.Div(stack(*evidence), className="evidence"),
        html.Div(stack(*checks), className="checks") if any(part is not None for part in checks) else None,
        html.Div(decision, id="decision"),
    ]
    return html.Div(parts, className="deciding")
