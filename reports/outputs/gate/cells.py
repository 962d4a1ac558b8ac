"""What the gate's outputs have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from analytics.derive.describe import describe
from analytics.gate.cohorts import first_doses
from analytics.gate.record import Stamp
from analytics.gate.results import Case, CaseStatus, Check, CohortReview, Standing, Window
from analytics.gate.review import review_cohort
from analytics.wording import day, day_and_time
from reports.charts import Points, Symbol
from reports.results import Cell, Row, Table, Tone, columns, participant_cell
from reports.scope import Scope

UNDECIDED = "Awaits a verdict"
_DOTS: dict[str, tuple[Symbol, Tone]] = {
    Standing.DLT: (Symbol.CROSS, Tone.ALERT),
    UNDECIDED: (Symbol.TRIANGLE, Tone.WATCH),
    Standing.PENDING: (Symbol.OPEN_CIRCLE, Tone.PLAIN),
    Standing.NOT_EVALUABLE: (Symbol.SQUARE, Tone.MUTED),
    Standing.NO_DLT: (Symbol.CIRCLE, Tone.PLAIN),
}
_MOST_RECORDS = 3


def of_a_cohort(scope: Scope) -> bool:
    return scope.cohort is not None


def review_of(scope: Scope) -> CohortReview:
    return review_cohort(scope.data, scope.record, str(scope.cohort))


def reviews_of(scope: Scope) -> list[CohortReview]:
    """The scope's cohort or, for the whole study, each one in which someone was dosed."""
    begun = [cohort for cohort, doses in first_doses(scope.data).items() if doses]
    cohorts = [scope.cohort] if scope.cohort else begun or [scope.data.study.cohorts[0].id]
    return [review_cohort(scope.data, scope.record, cohort) for cohort in cohorts]


def standing_label(window: Window) -> str:
    """A chart must not say "No DLT" of someone whose candidate is still open."""
    return (
        UNDECIDED if window.candidate and window.standing is not Standing.NOT_EVALUABLE else window.standing
    )


def gravest_first(windows: Sequence[Window]) -> list[Window]:
    return sorted(windows, key=lambda window: list(_DOTS).index(standing_label(window)))


def participant_dots(places: Mapping[Window, tuple[float, float]]) -> Iterator[Points]:
    """Participants at these places of a chart, marked by how their DLT window stands."""
    for label, (symbol, tone) in _DOTS.items():
        if own := [window for window in places if standing_label(window) == label]:
            x, y = zip(*(places[window] for window in own), strict=True)
            who = tuple(window.participant for window in own)
            notes = tuple(f"{window.participant}: {window.reason}" for window in own)
            yield Points(x, y, symbol, label=str(label), tone=tone, participants=who, notes=notes)


def stamped(by: Stamp, text: str) -> str:
    return f"{by.name}, {day_and_time(by.at)}: {text}"


def records_cell(scope: Scope, participant: str, keys: tuple[str, ...]) -> Cell:
    """The first few records as sentences. A click opens them all."""
    more = [f"and {len(keys) - _MOST_RECORDS} more"] if len(keys) > _MOST_RECORDS else []
    text = "; ".join([*describe(scope.data, keys[:_MOST_RECORDS]), *more])
    return Cell(text, participants=(participant,), records=keys)


def checklist(checks: Iterable[Check], footnotes: tuple[str, ...] = ()) -> Table:
    """Open items first."""
    rows = tuple(
        Row(
            (
                Cell("Done", tone=Tone.CLEAR) if check.done else Cell("Open", tone=Tone.WATCH),
                Cell(check.title),
                Cell(_with_date(check), participants=check.participants, records=check.records),
            )
        )
        for check in sorted(checks, key=lambda check: check.done)
    )
    return Table(columns("Status", "Item", "Detail"), rows, "There is nothing to check.", footnotes)


def _with_date(check: Check) -> str:
    until = "" if check.done or not check.until else day(check.until)
    return check.text if until in check.text else f"{check.text} Not before {until}."


def case_table(scope: Scope, cases: Iterable[Case], empty: str, footnotes: tuple[str, ...]) -> Table:
    """Cases that await a verdict first."""
    rows = tuple(
        Row(
            (
                participant_cell(case.participant, case.records),
                Cell(case.status.label, tone=case_tone(case)),
                records_cell(scope, case.participant, case.records) if case.records else Cell(case.title),
                Cell(
                    "; ".join(case.rules) or ("None; flagged by the investigator" if case.records else "None")
                ),
                Cell(_verdict(case)),
            )
        )
        for case in sorted(cases, key=lambda case: not case.awaits_verdict)
    )
    titles = columns("Participant", "Status", "Records", "Rule met", "Verdict or open question")
    return Table(titles, rows, empty, footnotes)


def case_tone(case: Case) -> Tone:
    return Tone.ALERT if case.counts else Tone.WATCH if case.awaits_verdict else Tone.MUTED


def _verdict(case: Case) -> str:
    asked = " ".join(case.questions) or "Awaits a verdict."
    if case.verdict is None:
        return asked
    given = stamped(case.verdict.by, case.verdict.reason)
    if case.status is not CaseStatus.CHANGED:
        return given
    return f"{asked} {'Confirmed' if case.verdict.confirmed else 'Rejected'} before the change by {given}"
