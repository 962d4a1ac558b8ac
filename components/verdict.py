"""The recommendation as the banner that opens a cohort's pages."""

from itertools import accumulate

from dash import html
from dash.development.base_component import Component

from analytics.gate.decisions import describe_proposal
from analytics.wording import counted, day
from components.outputs.cards import result_on
from components.outputs.results import result_view
from components.visit import Visit
from components.widgets import Content, card, disclosure
from reports.results import Prose, Tone

_REASONS = 260  # characters, which is what the first screen has room for


def verdict(visit: Visit, in_full: bool = False) -> Content:
    """Whoever signs gets the reasons `in_full`."""
    result = result_on(visit, "recommendation")
    if not isinstance(result, Prose):
        return card("Recommendation", *result_view(visit, result), tone=Tone.UNKNOWN)
    headline, *rest = result.paragraphs
    reasons = [html.Li(reason.text, className=f"tone-{reason.tone}") for reason in rest]
    shown = max(1, sum(length <= _REASONS for length in accumulate(len(reason.text) for reason in rest)))
    shown = len(reasons) if in_full else shown
    folded, cautions = reasons[shown:], sum(reason.tone is Tone.WATCH for reason in rest[shown:])
    more = counted(len(folded), "more reason") + f", with {counted(cautions, 'caution')}" * bool(cautions)
    return html.Section(
        [
            html.P(["Recommendation", html.Span(" ".join(result.footnotes))], className="eyebrow"),
            html.H2(headline.lead),
            html.Ul(reasons[:shown]),
            disclosure(more, html.Ul(folded)) if folded else None,
            _decided(visit),
        ],
        className=f"verdict tone-{headline.tone}",
    )


def _decided(visit: Visit) -> Component | None:
    reading = visit.reading
    decision = visit.review.decision
    if decision is None:
        return None
    signed = f"Decision {decision.number}, signed {day(decision.signatures[-1].at)}"
    link = html.A(signed, href=visit.study_href("decisions"))
    return html.P([link, f". {describe_proposal(reading.study, decision.proposal)}"], className="decided")
