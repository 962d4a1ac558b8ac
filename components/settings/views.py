"""The rules as sentences, what an edit changes in them, and what that does to the recommendation."""

from collections.abc import Iterator, Sequence
from difflib import unified_diff

from dash import html
from dash.development.base_component import Component

from analytics.gate.results import CohortReview
from analytics.rules.statements import FILES, SECTIONS, STOPPING, Difference, Statement, statements
from analytics.study.definition import Study
from components.visit import Visit
from components.widgets import Content, badge, card, disclosure, muted, notice, stack
from reports.results import Tone
from review.revisions import open_revision
from review.study_edits import Effect


def rule_cards(study: Study) -> list[Component]:
    cards, everything = [], statements(study)
    for section in SECTIONS:
        own = [one for one in everything if one.section == section]
        stated, usual = ([one for one in own if one.is_default is flag] for flag in (False, True))
        none = muted("The study has no stopping rules.") if section == STOPPING else None
        defaults = disclosure("Settings left at their defaults", _sentences(usual)) if usual else None
        if section == FILES:  # Names of columns, which only a data manager looks for
            cards.append(card("", disclosure("How the files are read", _sentences(own))))
        elif stated or none:
            cards.append(card(section, _sentences(stated) if stated else none, defaults))
        elif usual:
            cards.append(card("", disclosure(f"{section}: all at their defaults", _sentences(usual))))
    return cards


def _sentences(items: Sequence[Statement]) -> Component:
    return html.Div(
        [html.Dl([html.Dt(one.subject), html.Dd(one.text)]) for one in items], className="sentences"
    )


def differences_table(found: Sequence[Difference]) -> Component:
    if not found:
        return muted("No setting differs: only comments or layout.")
    return html.Div([_difference(one) for one in found], className="differences")


def _difference(one: Difference) -> Component:
    kind = "Changed" if one.before and one.after else "Added" if one.after else "Removed"
    return html.Div(
        [
            html.P([html.Strong(one.subject), " ", badge(kind)]),
            html.P(f"Was: {one.before}", className="muted") if one.before else None,
            html.P(f"Now: {one.after}") if one.after else None,
        ]
    )


def text_differences(before: str, after: str) -> Component:
    lines = list(unified_diff(before.splitlines(), after.splitlines(), lineterm="", n=1))[2:]
    shown = "\n".join("…" if line.startswith("@@") else line for line in lines)
    return disclosure("Compare the two texts", html.Pre(shown, className="comparison"))


def effects_view(effects: Sequence[Effect]) -> Component:
    return stack(*map(_effect, effects)) if effects else muted("No cohort has a recommendation yet.")


def _effect(effect: Effect) -> Component:
    label, was, now = effect.after.cohort.label, effect.before.recommendation, effect.after.recommendation
    details = [html.P(text) for text in _details(effect.before, effect.after)]
    if was.headline == now.headline:
        same = html.Strong(f"{label}: the recommendation stays the same. ")
        return notice(html.P([same, now.headline]), *details, tone=Tone.WATCH if details else Tone.MUTED)
    return notice(
        html.P(html.Strong(f"{label}: the recommendation changes.")),
        html.P(f"Was: {was.headline}"),
        html.P(f"Now: {now.headline}"),
        html.Ul([html.Li(reason) for reason in now.reasons]),
        *details,
        tone=Tone.WATCH,
    )


def _details(before: CohortReview, after: CohortReview) -> Iterator[str]:
    was, now = ({rule.name for rule in review.stopping_rules if rule.met} for review in (before, after))
    yield from (f"The stopping rule “{name}” would no longer be met." for name in sorted(was - now))
    yield from (f"The stopping rule “{name}” would be met." for name in sorted(now - was))
    for key, noun in (
        ("evaluable", "Evaluable"),
        ("with_dlt", "With a DLT"),
        ("candidates", "With a DLT candidate"),
    ):
        if (old := getattr(before.dlt, key)) != (new := getattr(after.dlt, key)):
            yield f"{noun}: from {old} to {new}."
    if before.sentinel and after.sentinel and before.sentinel.status != after.sentinel.status:
        yield f"Sentinels: {after.sentinel.headline}"


def open_proposal_warning(visit: Visit, text: str) -> Content:
    waiting = open_revision(visit.site, visit.actor, visit.study_id)
    if waiting is None:
        return None
    if waiting.entry.act.text == text:
        return notice("This change has been proposed, and awaits approval.")
    return notice("Another change awaits approval. Saving this one withdraws it.", tone=Tone.WATCH)
