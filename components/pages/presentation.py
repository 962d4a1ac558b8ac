"""A meeting's agenda on a shared screen, one step at a time."""

from collections.abc import Callable
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from analytics.refusal import Refusal
from components.committee.attestation import attestation_notice
from components.committee.comments import comments_card
from components.committee.news import news_card
from components.committee.sitting import attendance_card, meeting_href, meeting_of, newer_notice, pin
from components.committee.voting import votes_card
from components.decisions.views import decision_card
from components.outputs.cards import output_card, section_cards
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    attributes,
    button_link,
    columns,
    heading,
    refresh_in,
    stack,
    tabs,
)
from reports.catalogue import Section
from reports.committee.minutes import item_title
from reports.selection import cohort_scope, offered_outputs
from review.committee.marks import Extent
from review.committee.meeting_record import Item, Meeting
from review.committee.meetings import meetings_of

_OTHERS_ACT = 5  # seconds between looks for their votes and signatures


@dataclass(frozen=True)
class Slide:
    """What a step is drawn for."""

    visit: Visit
    meeting: Meeting
    item: Item


Draw = Callable[[Slide], list[Content]]


def _sections(*sections: Section) -> Draw:
    return lambda slide: list(section_cards(slide.visit, *sections))


def _outputs(*names: str) -> Draw:
    return lambda slide: [output_card(slide.visit, name) for name in names]


def _news(slide: Slide) -> list[Content]:
    visit, extent = slide.visit, Extent(slide.item.cohort)
    first = slide.item == slide.meeting.items[0]
    news = stack(news_card(visit, extent, since=_last_seen(slide)), attestation_notice(visit))
    return [columns(news, attendance_card(visit, slide.meeting) if first else None)]


def _last_seen(slide: Slide) -> int:
    """The cut on which the committee last met on this cohort. If it never has, the one before the meeting's."""
    visit, cut = slide.visit, slide.visit.reading.cut.number
    met_on = [
        each.cut
        for each in meetings_of(visit.site, visit.actor, visit.study_id)
        if each.cut < cut and any(item.cohort == slide.item.cohort for item in each.items)
    ]
    return max(met_on, default=cut - 1)


def _comments(slide: Slide) -> list[Content]:
    return [comments_card(slide.visit, Extent(slide.item.cohort))]


def _decision(slide: Slide) -> list[Content]:
    visit, meeting, item = slide.visit, slide.meeting, slide.item
    advice = ("sentinel-status", "sentinel-checks") if item.sentinel else ("recommendation", "readiness")
    signing = None if visit.pinned else decision_card(visit, item.sentinel)
    return [
        columns(stack(*_outputs(*advice)(slide)), stack(votes_card(visit, meeting, item), signing)),
        None if meeting.closing else refresh_in(_OTHERS_ACT),
    ]


_STEPS: dict[str, tuple[str, Draw]] = {
    "news": ("What is new", _news),
    "sentinels": ("Sentinels", _outputs("sentinels", "sentinel-timeline")),
    "findings": ("Findings", _outputs("findings", "worst-grades")),
    "events": ("Events", _sections(Section.EVENTS)),
    "labs": ("Labs", _sections(Section.LABS, Section.LIVER)),
    "vitals": ("Vitals", _sections(Section.VITALS)),
    "ecg": ("ECG", _sections(Section.ECG)),
    "pharmacology": ("Pharmacology", _sections(Section.PHARMACOLOGY)),
    "rules": ("DLTs and rules", _outputs("stopping-rules", "dlt-cases", "acknowledgements")),
    "doses": ("Dose finding", _sections(Section.ESCALATION)),
    "comments": ("Comments", _comments),
    "decision": ("Vote and sign", _decision),
}


def _steps(visit: Visit, item: Item) -> list[str]:
    """Without those that have nothing to show for this item."""
    scope = cohort_scope(visit.reading, item.cohort)
    shown = {
        "sentinels": item.sentinel,
        "pharmacology": bool(offered_outputs(Section.PHARMACOLOGY, scope)),
        "doses": not item.sentinel and bool(offered_outputs(Section.ESCALATION, scope)),
    }
    return [name for name in _STEPS if shown.get(name, True)]


@page("/studies/<study>/meetings/<meeting>/cohorts/<cohort>", "Presentation", pin=pin)
def presentation(visit: Visit) -> Content:
    meeting = meeting_of(visit)
    known = {cohort.id for cohort in visit.reading.study.cohorts}
    steps = [(item, name) for item in meeting.items if item.cohort in known for name in _steps(visit, item)]
    own = [step for step in steps if step[0].cohort == visit.cohort.id]
    if not own:
        raise Refusal("That cohort is not on this meeting's agenda.")
    item, name = current = next((step for step in own if step[1] == visit.query.get("step")), own[0])
    hrefs = {step: meeting_href(visit, meeting, "cohorts", step[0].cohort, step=step[1]) for step in steps}
    at, overview = steps.index(current), meeting_href(visit, meeting)
    moves = [
        html.Span(f"Step {at + 1} of {len(steps)}", className="muted"),
        _move("← Back", hrefs[steps[at - 1]], "ArrowLeft") if at else None,
        _move("Next →", hrefs[steps[at + 1]], "ArrowRight", primary=True)
        if at + 1 < len(steps)
        else button_link("Write the minutes", overview, primary=True),
        _move("Leave", overview, "Escape"),
    ]
    bar = [
        heading(item_title(visit.reading.study, item), meeting.title, *moves),
        tabs("Steps", {_STEPS[step[1]][0]: hrefs[step] for step in own}, _STEPS[name][0]),
    ]
    return [
        html.Div(bar, className="presenting"),
        newer_notice(visit, meeting),
        *_STEPS[name][1](Slide(visit, meeting, item)),
    ]


def _move(text: str, href: str, key: str, primary: bool = False) -> Component:
    look = "button primary" if primary else "button"
    return html.A(text, href=href, className=look, **attributes(aria_keyshortcuts=key))
