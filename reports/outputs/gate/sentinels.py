"""The sentinels: where their release stands, and everything observed since they were dosed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil

from analytics.gate.observed import KINDS, Observation, observed
from analytics.gate.results import Check, Sentinel, SentinelReview, SentinelStatus
from analytics.gate.sentinel import sentinel_review
from analytics.wording import MISSING, counted, day, day_and_time, listed, number
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, Mark, Panel, Points, Reference, Symbol
from reports.outputs.gate.cells import checklist
from reports.results import Cell, Paragraph, Prose, Row, Table, Tone, columns, participant_cell
from reports.scope import Scope

_STATUS_TONES = {
    SentinelStatus.NOT_STARTED: Tone.MUTED,
    SentinelStatus.OBSERVING: Tone.WATCH,
    SentinelStatus.BLOCKED: Tone.ALERT,
    SentinelStatus.READY: Tone.ACCENT,
    SentinelStatus.RELEASED: Tone.CLEAR,
}
_DAYS_IN_HOURS = 7
_NOBODY = "No sentinel has been dosed."
_FLAGGED = (
    "A result is flagged if it is out of range, graded, clinically significant, or could not be graded."
)


def status_tone(status: SentinelStatus, cautions: Sequence[str]) -> Tone:
    return Tone.WATCH if cautions and status is SentinelStatus.READY else _STATUS_TONES[status]


def _has_sentinels(scope: Scope) -> bool:
    return scope.cohort is not None and scope.data.study.sentinel is not None


def _review(scope: Scope) -> SentinelReview:
    review = sentinel_review(scope.data, scope.record, str(scope.cohort))
    assert review is not None
    return review


@output("sentinel-status", "Sentinel release", Section.SENTINEL, 10, applies=_has_sentinels)
def sentinel_status(scope: Scope) -> Prose:
    review = _review(scope)
    doubtful = review.cautions and review.status is SentinelStatus.READY
    lead = "Ready only with a reason." if doubtful else f"{review.status.label}."
    status = Paragraph(review.headline, lead=lead, tone=status_tone(review.status, review.cautions))
    reason = review.decision.proposal.reason if review.decision else ""
    cautions = (Paragraph(caution, lead="Caution.", tone=Tone.WATCH) for caution in review.cautions)
    return Prose((status, *([Paragraph(reason, lead="Reason given.")] if reason else []), *cautions))


@output("sentinels", "Sentinels", Section.SENTINEL, 20, applies=_has_sentinels)
def sentinels(scope: Scope) -> Table:
    own = _review(scope).sentinels
    rows = tuple(
        Row(
            (
                participant_cell(sentinel.participant),
                Cell(
                    day_and_time(sentinel.dosed_at)
                    if sentinel.timed
                    else f"{day(sentinel.dosed_at)}, no time"
                ),
                Cell(_elapsed(sentinel.hours), sentinel.hours),
                *map(_assessment, sentinel.assessments),
            )
        )
        for sentinel in own
    )
    required = [check.title for sentinel in own[:1] for check in sentinel.assessments]
    footnotes = [
        f"Sentinels are dosed first, and watched for {number(_hours(scope))} hours before the others. "
        f"Times run to the cut-off, {day_and_time(scope.data.cutoff)}."
    ]
    if required and (settings := scope.data.study.sentinel):
        footnotes.append(
            f"An assessment is present with a result from hour {number(settings.first_hour)} or later."
        )
    if not all(sentinel.timed for sentinel in own):
        footnotes.append("The clock of a dose without a time starts at the end of that day.")
    return Table(columns("Participant", "Dosed", "Time since", *required), rows, _NOBODY, tuple(footnotes))


def _assessment(check: Check) -> Cell:
    if check.done:
        return Cell("Present", tone=Tone.CLEAR)
    return Cell("Not due yet") if check.until else Cell("Missing", tone=Tone.WATCH)


def _elapsed(hours: float | None) -> str:
    """Rounded down, so that the clock never seems to have run out before it has."""
    if hours is None:
        return "Unknown"
    days, (whole, minutes) = int(hours // 24), divmod(int(hours * 60 + 1e-6), 60)
    return counted(days, "day") if days >= _DAYS_IN_HOURS else f"{whole} h {minutes:02} min"


@output("sentinel-checks", "Before the release", Section.SENTINEL, 30, applies=_has_sentinels)
def sentinel_checks(scope: Scope) -> Table:
    return checklist(_review(scope).checks)


@output("sentinel-flags", "Events and flagged results", Section.SENTINEL, 35, applies=_has_sentinels)
def sentinel_flags(scope: Scope) -> Table:
    notable = [entry for entry in observed(scope.data, str(scope.cohort)) if entry.notable]
    rows = tuple(
        Row(
            (
                participant_cell(entry.participant),
                Cell(entry.when),
                Cell(entry.flagged, participants=(entry.participant,), records=entry.records),
            )
        )
        for entry in sorted(notable, key=lambda entry: entry.participant)
    )
    empty = (
        "No event and no flagged result is recorded since dosing." if _review(scope).sentinels else _NOBODY
    )
    absent = [name for domain, name in KINDS.items() if not scope.data.has(domain)]
    gaps = [f"Not assessed, as this cut has none: {listed(absent)}."] if absent else []
    return Table(columns("Participant", "Since dosing", "What"), rows, empty, (*gaps, _FLAGGED))


@output("sentinel-timeline", "The first hours", Section.SENTINEL, 40, applies=_has_sentinels)
def sentinel_timeline(scope: Scope) -> Chart:
    own, hours = _review(scope).sentinels, _hours(scope)
    seen = observed(scope.data, str(scope.cohort))
    shown = [entry for entry in seen if entry.hours is not None and entry.hours <= 1.5 * hours]
    lanes = tuple(dict.fromkeys((*KINDS.values(), *sorted(entry.kind for entry in shown))))
    panels = tuple(
        _panel(sentinel, [e for e in shown if e.participant == sentinel.participant], hours, lanes)
        for sentinel in own
    )
    summary = f"{counted(len(shown), 'observation')} of the sentinels, {sum(e.notable for e in shown)} of them notable."
    notes = ["The grey hours lie after the cut-off."] * any(len(panel.references) > 1 for panel in panels)
    if left_out := len(seen) - len(shown):
        flagged = sum(entry.notable for entry in seen) - sum(entry.notable for entry in shown)
        notes.append(
            f"Not drawn, being later or without a time: {counted(left_out, 'observation')}, "
            f"of which {flagged or 'none'} flagged."
        )
    empty = "Nothing with a time is recorded in the first hours." if own else _NOBODY
    return Chart(panels if shown else (), summary, empty, shared_x=True, footnotes=tuple(notes))


def _hours(scope: Scope) -> float:
    return scope.data.study.sentinel.hours if scope.data.study.sentinel else 0


def _panel(sentinel: Sentinel, own: Sequence[Observation], hours: float, lanes: tuple[str, ...]) -> Panel:
    end = 1.5 * hours
    references = [Reference(hours, text=f"{number(hours)} h", vertical=True, tone=Tone.ACCENT)]
    if sentinel.hours is not None and sentinel.hours < end:
        references.append(Reference(sentinel.hours, end, vertical=True))
    x = Axis("Hours since dosing", limits=(-end / 50, end))
    y, marks = Axis(categories=lanes), tuple(_marks(own, lanes))
    return Panel(x, y, marks, tuple(references), sentinel.participant, height=0.25 + 0.07 * len(lanes))


def _marks(own: Sequence[Observation], lanes: tuple[str, ...]) -> Iterator[Mark]:
    for label, notable, symbol, tone in (
        ("Nothing flagged", False, Symbol.CIRCLE, Tone.ACCENT),
        ("Event, or result flagged", True, Symbol.TRIANGLE, Tone.WATCH),
    ):
        if chosen := [entry for entry in own if entry.notable is notable]:
            yield Points(
                tuple(entry.hours or 0 for entry in chosen),
                tuple(lanes.index(entry.kind) for entry in chosen),
                symbol,
                label=label,
                tone=tone,
                notes=tuple(entry.text for entry in chosen),
                participants=tuple(entry.participant for entry in chosen),
            )


@output("sentinel-observations", "Hour by hour since dosing", Section.SENTINEL, 50, applies=_has_sentinels)
def sentinel_observations(scope: Scope) -> Table:
    who = [sentinel.participant for sentinel in _review(scope).sentinels]
    moments: dict[tuple[str, str], list[Observation]] = defaultdict(list)
    for entry in observed(scope.data, str(scope.cohort)):
        moments[entry.when, entry.kind].append(entry)
    last_day = scope.data.study.first_day + ceil(_hours(scope) / 24) + 1
    rows = tuple(
        Row((Cell(when), Cell(kind), *(_cell([e for e in entries if e.participant == each]) for each in who)))
        for (when, kind), entries in moments.items()
        if any(entry.notable or not entry.day > last_day for entry in entries)
    )
    empty = "Nothing has been recorded since dosing." if who else _NOBODY
    footnote = f"{_FLAGGED} After day {last_day}, only events and flagged results are listed."
    return Table(columns("When", "What", *who), rows, empty, (footnote,))


def _cell(entries: Sequence[Observation]) -> Cell:
    if not entries:
        return Cell(MISSING, tone=Tone.MUTED)
    return Cell(
        "; ".join(entry.text for entry in entries),
        participants=(entries[0].participant,),
        records=tuple(key for entry in entries for key in entry.records),
        tone=Tone.WATCH if any(entry.notable for entry in entries) else Tone.PLAIN,
    )
