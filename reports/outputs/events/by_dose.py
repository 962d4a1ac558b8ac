"""The most frequent terms, with their incidence side by side across doses."""

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.derive.participants import dosed
from analytics.wording import listed, share
from reports.catalogue import Section, output
from reports.charts import Axis, Bars, Chart, Panel
from reports.outputs.events.kinds import emergence_footnote
from reports.scope import Group, Scope
from reports.summaries import by_frequency, heading_of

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
    panel = Panel(
        Axis("Participants with the event (%)", limits=(0, 100)),
        Axis(categories=tuple(terms)),
        bars,
        height=min(2.2, max(0.7, len(terms) * len(bars) / _BARS_IN_A_PANEL)),
    )
    footnotes = (
        f"Up to {_MOST_TERMS} terms, the most frequent first. {emergence_footnote(scope.data.study)}",
        *(("Blinded: each dose includes its participants on placebo.",) if scope.data.blinded else ()),
    )
    return Chart((panel,), f"Incidence by dose of {listed(terms, most=3)}.", footnotes=footnotes)


def _doses(scope: Scope) -> list[Group]:
    """The reader's own columns; in place of a single one, the dose levels up to this cohort."""
    if len(scope.groups) > 1:
        return [group for group in scope.groups if group.participants]
    study, everyone = scope.data.study, dosed(scope.data)
    ids = [cohort.id for cohort in study.cohorts]
    shown = everyone[everyone.COHORT.isin(ids[: ids.index(scope.cohort) + 1] if scope.cohort else ids)]
    members = shown.groupby("LEVEL").USUBJID.agg(tuple)
    return [Group(level.label, members[level.id]) for level in study.dose_levels if level.id in members]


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
