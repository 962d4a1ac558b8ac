"""The panels of the time axis that hold doses, events and medication."""

from collections.abc import Iterator
from textwrap import wrap

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.exposure import numbered_doses
from analytics.derive.occurrences import occurrences
from analytics.derive.own_records import own_records
from analytics.derive.record_text import dose_text, event_text, grade_text, occurrence_text
from analytics.rows import each_row
from analytics.study_data import StudyData
from analytics.wording import quantity
from reports.charts import Axis, Mark, Panel, Points, Spans, Symbol
from reports.outputs.story.time_axis import TimeAxis, through
from reports.results import Tone

_LONGEST_LINE = 34
_LEAST_SHARE_OF_AXIS = 1 / 150


def lane_panels(data: StudyData, participant: str, axis: TimeAxis) -> Iterator[Panel]:
    """Each table of lanes has a LANE, a moment FROM and TO, and a NOTE."""
    for title, records, marks in (
        ("Doses", _doses(data, participant), _dose_marks),
        ("Events", _events(data, participant, axis), _event_marks),
        ("Medication", _medication(data, participant, axis), _medication_marks),
    ):
        shown = records[axis.shows(records.FROM, records.TO)]
        if len(shown):
            rows, lanes = pd.factorize(shown.LANE)
            lines = max(len(wrap(lane, _LONGEST_LINE)) for lane in lanes)
            yield Panel(
                Axis(axis.title, limits=axis.limits),
                Axis(categories=tuple(map(_wrapped, lanes))),
                tuple(marks(shown.assign(Y=rows), axis)),
                title=title,
                height=0.16 + len(lanes) * max(0.11 if title == "Doses" else 0.09, 0.065 * lines),
            )


def _doses(data: StudyData, participant: str) -> pd.DataFrame:
    doses = own_records(data, participant, numbered_doses)
    start = doses.ASTDTM.fillna(doses.ASTDT)
    return doses.assign(
        LANE=doses.TREATMENT,
        FROM=start,
        TO=through(doses.LAST_DAY, doses.AENDTM).where(doses.DOSES != 1, doses.AENDTM.fillna(start)),
        NOTE=[dose_text(dose) for dose in each_row(doses)],
    )


def _events(data: StudyData, participant: str, axis: TimeAxis) -> pd.DataFrame:
    events = own_records(data, participant, adverse_events)
    start = events.ONSET.fillna(axis.start)
    end = through(events.AENDT.fillna(start.dt.normalize()), events.AENDTM).mask(events.ONGOING, axis.end)
    return events.assign(
        LANE=events.TERM,
        FROM=start,
        TO=end.clip(lower=start),
        NOTE=[event_text(e) for e in each_row(events)],
    )


def _medication(data: StudyData, participant: str, axis: TimeAxis) -> pd.DataFrame:
    taken = own_records(data, participant, occurrences, "cm").drop_duplicates(["TERM", "STDTC", "ENDTC"])
    taken = taken[taken.CONCOMITANT | taken.LATEST.notna()]
    start = taken.EARLIEST.fillna(axis.start)
    return taken.assign(
        LANE=taken.TERM,
        FROM=start,
        TO=taken.LATEST.fillna(start.where(taken.DOSFRQ.str.upper() == "ONCE", axis.end)),
        NOTE=[occurrence_text(medicine) for medicine in each_row(taken)],
    )


def _dose_marks(doses: pd.DataFrame, axis: TimeAxis) -> Iterator[Mark]:
    given, missed = doses[doses.GIVEN], doses[~doses.GIVEN]
    lasting = given[given.DOSES != 1]
    # An amount is written where it changes, so that weekly doses stay legible.
    changed = (given.EXDOSE > 0) & (given.groupby("LANE").EXDOSE.diff() != 0)
    amounts = (quantity(*dose) for dose in zip(given.EXDOSE, given.EXDOSU, strict=True))
    texts = tuple(amount if shown else "" for amount, shown in zip(amounts, changed, strict=True))
    if len(lasting):
        yield _spans(lasting, axis, tone=Tone.MUTED)
    if len(given):
        yield Points(
            axis.place(given.FROM),
            tuple(given.Y),
            Symbol.DIAMOND,
            texts,
            label="Dose",
            notes=tuple(given.NOTE),
        )
    if len(missed):
        yield Points(
            axis.place(missed.FROM),
            tuple(missed.Y),
            Symbol.CROSS,
            label="Not given",
            tone=Tone.MUTED,
            notes=tuple(missed.NOTE),
        )


def _event_marks(events: pd.DataFrame, axis: TimeAxis) -> Iterator[Mark]:
    # Higher grades are drawn last, so that they show where records overlap.
    for grade, same in events.groupby(events.ATOXGR.fillna(0)):
        label = grade_text(grade or float("nan")).capitalize()
        yield _spans(same, axis, label, Tone.UNKNOWN, int(grade) or None)
    for label, symbol, tone, chosen, at in (
        ("Serious", Symbol.TRIANGLE, Tone.PLAIN, events.RULESER, events.FROM),
        ("Ongoing", Symbol.ARROW, Tone.PLAIN, events.ONGOING, events.TO),
    ):
        if chosen.any():
            notes = tuple(events.NOTE[chosen])
            yield Points(
                axis.place(at[chosen]), tuple(events.Y[chosen]), symbol, label=label, tone=tone, notes=notes
            )


def _medication_marks(taken: pd.DataFrame, axis: TimeAxis) -> Iterator[Mark]:
    yield _spans(taken, axis, tone=Tone.MUTED)


def _spans(
    records: pd.DataFrame, axis: TimeAxis, label: str = "", tone: Tone = Tone.ACCENT, grade: int | None = None
) -> Spans:
    """An hour's event on an axis of months is drawn just wide enough to be seen."""
    least = (axis.limits[1] - axis.limits[0]) * _LEAST_SHARE_OF_AXIS
    starts = axis.place(records.FROM)
    ends = tuple(max(end, start + least) for start, end in zip(starts, axis.place(records.TO), strict=True))
    return Spans(
        tuple(records.Y), starts, ends, label=label, tone=tone, grade=grade, notes=tuple(records.NOTE)
    )


def _wrapped(name: str) -> str:
    return "\n".join(wrap(name, _LONGEST_LINE))
