"""Doses, events, medication and results of one participant on one time axis."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan

import pandas as pd

from analytics.dates import DAY
from analytics.derive.adverse_events import adverse_events
from analytics.derive.domains import domain_name
from analytics.derive.exposure import numbered_doses
from analytics.derive.measured import CORE
from analytics.derive.measurement_text import describe_results, range_text, unit_text
from analytics.derive.own_records import own_records
from analytics.derive.participants import participants
from analytics.grading.scale import SEVERE_GRADE
from analytics.rows import each_row
from analytics.wording import counted, day_and_time, listed
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, Line, Mark, Panel, Points, Reference
from reports.outputs.measurements.participant_lines import first_grades
from reports.outputs.story.lanes import lane_panels
from reports.outputs.story.time_axis import TimeAxis, through
from reports.results import Tone
from reports.scope import Scope

_DAYS, _HOURS = "days", "hours"
_BEFORE_DOSE, _AFTER_DOSE = pd.Timedelta(hours=6), pd.Timedelta(hours=76)
_LONGEST_SCREENING = pd.Timedelta(days=35)
_MOST_TESTS, _FEWEST_TESTS = 8, 5
_USUAL_TESTS = ("ALT", "QTCF", "SYSBP", "CREAT", "NEUT", "PULSE", "TEMP", "PLAT", "HGB")


def _choices(scope: Scope) -> dict[str, str]:
    if not scope.participants:
        return {}
    hours = {
        f"{_HOURS}:{position}": f"Hours around the dose of {day_and_time(moment)}"
        for position, moment in enumerate(_timed_doses(scope), 1)
    }
    groups = {f"{_DAYS}:{group}": f"Days over the study: {group}" for group in _results(scope).GROUP.unique()}
    return {_DAYS: "Days over the study"} | hours | groups


@output("participant-timeline", "Time course", Section.PARTICIPANT, 10, choices=_choices)
def timeline(scope: Scope) -> Chart:
    who = next(each_row(own_records(scope.data, "".join(scope.participants[:1]), participants)), None)
    if who is None or pd.isna(who.TRTSDT):
        return Chart((), "", "There is no dated dose from which to count time.")
    unit, _, detail = (scope.choice or _DAYS).partition(":")
    results = _results(scope)
    axis = _around_dose(scope, int(detail)) if unit == _HOURS else _over_study(scope, results)
    results = results.assign(AT=axis.moments(results.ADT, results.ADTM, results.POSTFL))
    shown = results[axis.shows(results.AT, results.AT)]
    codes = shown.SERIES[detail == shown.GROUP].unique() if unit == _DAYS and detail else _noteworthy(shown)
    panels = [
        *lane_panels(scope.data, who.USUBJID, axis),
        *(_result_panel(scope, shown[code == shown.SERIES], axis) for code in codes),
    ]
    dose = Reference(axis.at_origin, vertical=True)
    return Chart(
        tuple(replace(panel, references=(*panel.references, dose)) for panel in panels),
        f"The doses, events, medication and {counted(len(codes), 'test')} of {who.USUBJID} on one time axis.",
        shared_x=True,
        footnotes=tuple(_footnotes(scope, axis, results, chosen=unit == _DAYS and bool(detail))),
    )


def _results(scope: Scope) -> pd.DataFrame:
    """The participant's numeric results. A bound such as `<7` stands at the bound; a SERIES has one unit."""
    parts = []
    for domain, measured in CORE.items():
        own = own_records(scope.data, scope.participants[0], measured.results)
        own = own[own.LEAST.notna()]
        bound = own.LEAST.where(float("inf") == own.MOST, own.MOST)
        parts.append(
            own.assign(
                Y=own.AVAL.fillna(bound),
                GROUP=own.get("PANEL", domain_name(domain)),
                MEASURED=domain,
                SERIES=domain + own.PARAMCD + own.AVALU,
                TEXTBOOK=own.get("TEXTBOOK", False),
            )
        )
    return pd.concat(parts, ignore_index=True)


def _timed_doses(scope: Scope) -> list[pd.Timestamp]:
    doses = own_records(scope.data, scope.participants[0], numbered_doses)
    return list(doses.ASTDTM[doses.GIVEN & ~doses.BACKGROUND].dropna().unique())


def _around_dose(scope: Scope, position: int) -> TimeAxis:
    dose = _timed_doses(scope)[position - 1]
    end = min(dose + _AFTER_DOSE, max(pd.Timestamp(scope.data.cutoff), dose + _BEFORE_DOSE))
    return TimeAxis("Hours from the start of the dose", dose, dose - _BEFORE_DOSE, end, 0, in_hours=True)


def _over_study(scope: Scope, results: pd.DataFrame) -> TimeAxis:
    """From screening to the last record, or to the cut-off while an event is ongoing on study."""
    data, participant = scope.data, scope.participants[0]
    who = own_records(data, participant, participants).iloc[0]
    events = own_records(data, participant, adverse_events)
    doses = own_records(data, participant, numbered_doses)
    around = pd.Series([who.TRTSDT - DAY, who.TRTSDT + DAY, who.EOSDT, who.DTHDT])
    days = pd.concat(
        [around, results.ADT, events.ONSET.dt.normalize(), events.AENDT, doses.ASTDT, doses.LAST_DAY]
    )
    end = through(days, pd.Series(pd.NaT, days.index, days.dtype)).max()
    if events.ONGOING.any() and pd.isna(who.EOSDT):
        end = max(end, pd.Timestamp(data.cutoff))
    start = days[days >= who.TRTSDT - _LONGEST_SCREENING].min()
    origin = who.TRTSDT if pd.isna(who.TRTSDTM) else who.TRTSDTM
    return TimeAxis("Study day", origin, start, end, data.study.first_day)


def _noteworthy(results: pd.DataFrame) -> list[str]:
    """The tests with a new or a high grade, the highest first; then the usual ones, so that there are always a few."""
    new = results[results.NEWL | results.NEWH | (results.POSTFL & (results.ATOXGR >= SEVERE_GRADE))]
    weight = (
        new.ATOXGR.mask(new.ASSUMED, 1).groupby(new.SERIES).max().sort_values(ascending=False, kind="stable")
    )
    repeated = results[results.SERIES.duplicated()]
    usual = [series for test in _USUAL_TESTS for series in repeated.SERIES[test == repeated.TEST].unique()]
    return list(dict.fromkeys([*weight.index, *usual]))[: min(_MOST_TESTS, max(_FEWEST_TESTS, len(weight)))]


def _result_panel(scope: Scope, results: pd.DataFrame, axis: TimeAxis) -> Panel:
    results = results.sort_values("AT", kind="stable")
    ranges = [f" (range {text})" if (text := range_text(row)) else "" for row in each_row(results)]
    results = results.assign(
        X=axis.place(results.AT), HOVER=describe_results(results) + pd.Series(ranges, results.index)
    )
    last = next(each_row(results.tail(1)))
    unit = unit_text(last.AVALU)
    limits = tuple(_range(last.ANRLO, last.ANRHI)) or first_grades(
        scope.data.study, CORE[last.MEASURED], results
    )
    return Panel(
        Axis(axis.title, limits=axis.limits),
        Axis(unit or "No unit"),
        tuple(_result_marks(results)),
        limits,
        title=f"{last.PARAM}{f', range {range_text(last)} {unit}'.rstrip() if range_text(last) else ''}",
        height=0.5,
    )


def _result_marks(results: pd.DataFrame) -> Iterator[Mark]:
    for _, same in results.groupby("POS"):
        yield Line(tuple(same.X), tuple(same.Y), tone=Tone.MUTED)
    for grade, same in results.groupby(results.ATOXGR.fillna(0).astype("int64")):
        label = f"Grade {grade}" if grade else ""
        yield Points(tuple(same.X), tuple(same.Y), label=label, grade=grade or None, notes=tuple(same.HOVER))


def _range(low: float, high: float) -> Iterator[Reference]:
    if not isnan(high):
        yield Reference(0 if isnan(low) else low, high)
    elif not isnan(low):
        yield Reference(low, text="Lower limit")


def _footnotes(scope: Scope, axis: TimeAxis, results: pd.DataFrame, chosen: bool) -> Iterator[str]:
    yield (
        f"The vertical line is the {'dose' if axis.in_hours else 'first dose'}, and a band is the reference range. "
        "A test without a range has a line where its mildest grade begins. "
        + (
            ""
            if chosen
            else "Tests that reached a new or a high grade come first; the others are under “Show”."
        )
    ).strip()
    unplaced = results.AT.isna()
    if axis.in_hours:
        yield "An event or medicine without a time is drawn over its whole day."
        unplaced &= results.ADT.between(axis.start.normalize(), axis.end)
    if unplaced.any():
        lack = "time" if axis.in_hours else "complete date"
        yield f"Not drawn, for want of a {lack}: {counted(int(unplaced.sum()), 'result')}."
    if absent := [domain_name(domain) for domain in ("ae", "cm", *CORE) if not scope.data.has(domain)]:
        yield f"Not assessed, since this cut has no such data: {listed(absent)}."
