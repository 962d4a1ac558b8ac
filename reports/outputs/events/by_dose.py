"""The most frequent terms, with their incidence side by side across doses."""

from math import ceil

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.derive.allocation import ACTIVE, PLACEBO, allocation
from analytics.derive.participants import dosed
from analytics.wording import listed, share
from reports.catalogue import Section, output
from reports.charts import Axis, Bars, Chart, Panel
from reports.outputs.events.kinds import emergence_footnote
from reports.scope import Group, Scope
from reports.summaries import by_frequency, distinct_groups, heading_of

_MOST_TERMS = 10
_BARS_IN_A_PANEL = 16


@output("events-by-dose", "Most frequent events by dose", Section.EVENTS, 40, needs=("ae",))
def by_dose(scope: Scope) -> Chart:
    return _chart(scope, _events(scope))


def _classes(scope: Scope) -> dict[str, str]:
    events = _events(scope)
    return {str(name): str(name) for name, _ in by_frequency(events, events.SOC)}


@output(
    "events-by-dose-in-class",
    "Events of one organ class by dose",
    Section.EVENTS,
    62,
    needs=("ae",),
    choices=_classes,
    detail=True,
)
def by_dose_in_class(scope: Scope) -> Chart:
    events = _events(scope)
    return _chart(scope, events[scope.choice == events.SOC])


def _chart(scope: Scope, events: pd.DataFrame) -> Chart:
    terms = {str(term): set(same.USUBJID) for term, same in by_frequency(events, events.TERM)[:_MOST_TERMS]}
    if not terms:
        return Chart((), "", "No treatment-emergent event occurred.")
    bars = tuple(_bars(group, position, terms) for position, group in enumerate(_doses(scope)))
    most = max(length for group in bars for length in group.lengths)
    panel = Panel(
        Axis("Participants with the event (%)", limits=(0, min(100, 10 * ceil(most / 10) + 10))),
        Axis(categories=tuple(terms)),
        bars,
        height=min(2.2, max(0.7, len(terms) * len(bars) / _BARS_IN_A_PANEL)),
    )
    footnotes = (
        f"Up to {_MOST_TERMS} terms, the most frequent first. {emergence_footnote(scope.data.study)}",
        *_placebo_note(scope),
    )
    return Chart((panel,), f"Incidence by dose of {listed(terms, most=3)}.", footnotes=footnotes)


def _placebo_note(scope: Scope) -> tuple[str, ...]:
    if scope.data.blinded:
        return ("Blinded: each dose includes its participants on placebo.",)
    received = allocation(scope.data) if scope.data.study.blinded else None
    pooled = received is not None and any(
        {ACTIVE, PLACEBO} <= set(received[list(group.participants)]) for group in _doses(scope)
    )
    return ("Participants on placebo count with their cohort's dose.",) if pooled else ()


def _doses(scope: Scope) -> list[Group]:
    """The reader's own columns; in place of a single one, everyone at each dose level up to this cohort's."""
    if len(scope.groups) > 1:
        return [Group(label, members) for label, members in distinct_groups(scope) if members]
    study, everyone = scope.data.study, dosed(scope.data)
    levels = list(study.dose_levels)
    if scope.cohort:
        levels = levels[: levels.index(study.level(study.cohort(scope.cohort).dose_level)) + 1]
    members = everyone.groupby("LEVEL").USUBJID.agg(tuple)
    return [Group(level.label, members[level.id]) for level in levels if level.id in members]


def _events(scope: Scope) -> pd.DataFrame:
    events = emergent_events(scope.data)[["USUBJID", "SOC", "TERM"]]
    return events[events.USUBJID.isin([who for group in _doses(scope) for who in group.participants])]


def _bars(group: Group, series: int, terms: dict[str, set[str]]) -> Bars:
    total = len(group.participants)
    affected = {term: len(who.intersection(group.participants)) for term, who in terms.items()}
    return Bars(
        tuple(range(len(terms))),
        tuple(100 * count / total for count in affected.values()),
        horizontal=True,
        label=heading_of(group),
        series=series,
        notes=tuple(f"{term}, {group.label}: {share(count, total)}" for term, count in affected.items()),
    )
