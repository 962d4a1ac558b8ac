"""DLTs: the counts, the queue of cases, the windows as swimlanes and the dose-determining set."""

from collections.abc import Iterator, Sequence

from analytics.gate.cases import dlt_cases
from analytics.gate.cohorts import first_doses
from analytics.gate.results import Case, Standing, Window
from analytics.gate.windows import dlt_review, windows
from analytics.wording import counted, day, listed
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, Mark, Panel, Points, Reference, Spans, Symbol
from reports.outputs.gate.cells import UNDECIDED, case_table, standing_label
from reports.results import Cell, Column, Row, Table, Tone, columns, count_cell, participant_cell
from reports.scope import Scope

STANDING_TONES: dict[str, Tone] = {
    Standing.DLT: Tone.ALERT,
    Standing.NO_DLT: Tone.CLEAR,
    Standing.PENDING: Tone.ACCENT,
    Standing.NOT_EVALUABLE: Tone.MUTED,
}
_LANES_PER_PANEL = 14


@output("dlt-counts", "DLTs by dose level and cohort", Section.DLT, 10, needs=("ae",))
def dlt_counts(scope: Scope) -> Table:
    data, rows = scope.data, []
    for level in data.study.dose_levels:
        cohorts = [c for c in data.study.cohorts if c.dose_level == level.id and first_doses(data)[c.id]]
        reviews = {cohort.label: dlt_review(data, scope.record, cohort.id) for cohort in cohorts}
        if len(reviews) > 1:
            pooled = [window for review in reviews.values() for window in review.windows]
            cases = [case for review in reviews.values() for case in review.cases]
            rows.append(Row((Cell(level.label), Cell("All"), *_counts(pooled, cases)), heading=True))
        rows += [
            Row((Cell(level.label), Cell(label), *_counts(review.windows, review.cases)))
            for label, review in reviews.items()
        ]
    numbers = ("Dosed", "Evaluable", "With a DLT", "Candidates", "Pending", "Not evaluable")
    titles = (*columns("Dose level", "Cohort"), *(Column(title, numeric=True) for title in numbers))
    footnotes = (
        "Counts are participants. DLTs are shown over the evaluable. Candidates await a verdict.",
        *(["Active drug and placebo are pooled."] if data.study.blinded else []),
    )
    return Table(titles, tuple(rows), "Nobody has been dosed.", footnotes)


def _counts(own: Sequence[Window], cases: Sequence[Case]) -> Iterator[Cell]:
    def having(*standings: Standing) -> list[str]:
        return [window.participant for window in own if window.standing in standings]

    def count(who: Sequence[str], records: Sequence[str] = ()) -> Cell:
        return Cell(str(len(who)), len(who), tuple(who), tuple(records))

    evaluable, with_dlt = having(Standing.DLT, Standing.NO_DLT), having(Standing.DLT)
    candidates = [case for case in cases if case.is_candidate and case.participant not in with_dlt]
    yield from (count(having(*Standing)), count(evaluable))
    yield count_cell(with_dlt, len(evaluable), (key for case in cases if case.counts for key in case.records))
    yield count(
        sorted({case.participant for case in candidates}), [key for c in candidates for key in c.records]
    )
    yield from (count(having(Standing.PENDING)), count(having(Standing.NOT_EVALUABLE)))


@output("dlt-cases", "DLTs and candidates", Section.DLT, 20, needs=("ae",))
def cases_of_dlt(scope: Scope) -> Table:
    footnote = (
        "A flagged DLT counts until it is rejected, and a candidate once it is confirmed. "
        "A case whose records change comes back for a verdict."
    )
    empty = "No event is flagged as a DLT" + (
        ", and no record meets a DLT rule." if scope.data.study.dlt.rules else "."
    )
    return case_table(scope, _cases(scope), empty, (footnote,))


@output("dlt-windows", "DLT windows", Section.DLT, 30, needs=("ae",))
def dlt_windows(scope: Scope) -> Chart:
    own, length = _windows(scope), scope.data.study.dlt.window_days
    marks = (*_lanes(own), *_onsets(own, _cases(scope)))
    latest = max([length, *(x for mark in marks if isinstance(mark, Points) for x in mark.x)])
    panel = Panel(
        Axis("Days after the first dose", limits=(-0.5, latest * 1.08 + 0.5)),
        Axis(categories=tuple(window.participant for window in own)),
        marks,
        (Reference(length, vertical=True),),
        height=max(len(own) / _LANES_PER_PANEL, 0.55),
    )
    tally = ", ".join(f"{standing}: {sum(w.standing is standing for w in own)}" for standing in Standing)
    summary = f"The DLT windows of {counted(len(own), 'participant')}. {tally}."
    notes = (
        *_outlook(scope),
        f"Each bar is the time followed. The line ends the window of {counted(length, 'day')} in which a "
        "dose-limiting toxicity (DLT) counts.",
    )
    return Chart((panel,) if own else (), summary, "Nobody has been dosed.", footnotes=notes if own else ())


def _lanes(own: Sequence[Window]) -> Iterator[Mark]:
    labels = [standing_label(window) for window in own]
    # The cross at a DLT's onset has to stand out from its lane.
    for label, tone in {**STANDING_TONES, Standing.DLT: Tone.WATCH, UNDECIDED: Tone.UNKNOWN}.items():
        if lanes := {lane: window for lane, window in enumerate(own) if labels[lane] == label}:
            yield Spans(
                tuple(lanes),
                (0,) * len(lanes),
                tuple(window.followed for window in lanes.values()),
                label=str(label),
                tone=tone,
                notes=tuple(f"{window.participant}: {window.reason}" for window in lanes.values()),
                participants=tuple(window.participant for window in lanes.values()),
            )


def _onsets(own: Sequence[Window], cases: Sequence[Case]) -> Iterator[Mark]:
    lane_of = {window.participant: lane for lane, window in enumerate(own)}
    for label, symbol, tone, chosen in (
        ("Onset of a DLT", Symbol.CROSS, Tone.ALERT, [case for case in cases if case.counts]),
        ("Onset of a candidate", Symbol.TRIANGLE, Tone.WATCH, [case for case in cases if case.is_candidate]),
    ):
        days = {
            case: (case.onset - first).days
            for case in chosen
            if case.onset and (first := own[lane_of[case.participant]].first_day)
        }
        if days:
            yield Points(
                tuple(max(days_after, 0) for days_after in days.values()),
                tuple(lane_of[case.participant] for case in days),
                symbol,
                label=label,
                tone=tone,
                notes=tuple(f"{case.participant}: {case.title}, {day(case.onset)}" for case in days),
                participants=tuple(case.participant for case in days),
            )


@output("dose-determining-set", "Dose-determining set", Section.DLT, 40, needs=("ae",))
def dose_determining_set(scope: Scope) -> Table:
    rows = tuple(
        Row(
            (
                participant_cell(window.participant),
                Cell(day(window.first_day)),
                Cell(day(window.last_day)),
                Cell(_membership(window), tone=STANDING_TONES[window.standing]),
                Cell(window.reason),
            )
        )
        for window in _windows(scope)
    )
    definition = (
        "The set holds the evaluable participants, on whom the next dose is decided. "
        "Evaluable means a DLT, or a laboratory, vital-sign or ECG result from the window's last day or later. "
        "A DLT counts even in a participant ruled not evaluable."
    )
    titles = columns("Participant", "First dose", "Window ends", "In the set", "Why")
    return Table(titles, rows, "Nobody has been dosed.", (*_outlook(scope), definition), listing=True)


def _membership(window: Window) -> str:
    if window.evaluable:
        return "Yes, with a DLT" if window.standing is Standing.DLT else "Yes"
    return "Not yet" if window.standing is Standing.PENDING else "No"


def _outlook(scope: Scope) -> tuple[str, ...]:
    """Who needs replacing, and when the cohort can be complete."""
    if scope.cohort is None:
        return ()
    review = dlt_review(scope.data, scope.record, scope.cohort)
    if review.to_enrol:
        more = f"{counted(review.to_enrol, 'more participant')} must be dosed"
        replaced = [
            window.participant for window in review.windows if window.standing is Standing.NOT_EVALUABLE
        ]
        return (
            f"{more}, as the cohort cannot count {listed(replaced, most=6)}." if replaced else f"{more}.",
        )
    return (
        (f"The cohort can be complete on {day(review.complete_on)} at the earliest.",)
        if review.complete_on
        else ()
    )


def _windows(scope: Scope) -> list[Window]:
    shown = set(scope.participants)
    return [window for window in windows(scope.data, scope.record) if window.participant in shown]


def _cases(scope: Scope) -> list[Case]:
    shown = set(scope.participants)
    return [case for case in dlt_cases(scope.data, scope.record.verdicts) if case.participant in shown]
