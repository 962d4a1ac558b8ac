"""The eDISH plot of peak liver tests, and one participant's way through it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from analytics.boundaries import at_least
from analytics.derive.measurement_text import describe_results, multiple_text, short_name
from analytics.rows import each_row, grouped
from analytics.safety.liver import (
    HYS_LAW_AMINOTRANSFERASE,
    HYS_LAW_BILIRUBIN,
    LIVER_TESTS,
    hys_law_cases,
    liver_results,
)
from analytics.safety.liver_signals import liver_paths
from analytics.wording import counted
from reports.catalogue import Result
from reports.charts import Axis, Chart, Line, Mark, Panel, Points, Reference, Symbol
from reports.outputs.measurements.liver import (
    NO_LIVER_TESTS,
    liver_output,
    order_of_peaks,
    peaks_in,
    unassessed_note,
)
from reports.outputs.measurements.participant_lines import Spot, days, paths
from reports.results import Tone
from reports.scope import Scope

# A log axis has no zero, and a result under its assay's limit may be as low as that.
_FLOOR = 0.1
_QUADRANTS = (
    Reference(HYS_LAW_AMINOTRANSFERASE, text=f"{HYS_LAW_AMINOTRANSFERASE} × ULN", vertical=True),
    Reference(HYS_LAW_BILIRUBIN, text=f"{HYS_LAW_BILIRUBIN} × ULN"),
)
_MOST_NAMED = 7


@liver_output("edish", "Peak ALT or AST against peak bilirubin (eDISH)", order=20)
def edish(scope: Scope) -> Result:
    peaks = peaks_in(scope)
    if peaks.empty:
        return NO_LIVER_TESTS
    is_case = peaks.USUBJID.isin(hys_law_cases(scope.data).USUBJID)
    raised = at_least(peaks.ENZYME_XULN, HYS_LAW_AMINOTRANSFERASE) | at_least(
        peaks.BILIRUBIN_XULN, HYS_LAW_BILIRUBIN
    )
    classes = (
        ("Below both limits", ~raised, Tone.ACCENT, Symbol.CIRCLE),
        ("At or over a limit", raised & ~is_case, Tone.WATCH, Symbol.TRIANGLE),
        ("Potential Hy's law case", is_case, Tone.ALERT, Symbol.DIAMOND),
    )
    marks = (
        *_paths(_spots(liver_paths(scope.data, list(peaks.USUBJID))), list(peaks.USUBJID[raised])),
        *(
            _peak_points(peaks[chosen], label, tone, symbol)
            for label, chosen, tone, symbol in classes
            if chosen.any()
        ),
    )
    summary = (
        f"Peak liver tests of {counted(len(peaks), 'participant')}: {raised.sum()} at or over a limit, "
        f"of whom {is_case.sum()} a potential Hy's law case."
    )
    how = (
        "ULN: the upper limit of normal. Upper right is the range of Hy's law, lower right of liver-cell injury "
        "alone, and upper left of raised bilirubin alone. A line joins one participant's samples in order. "
        "Their two peaks can be from different days, and the mark then lies off the line."
    )
    panel = _panel(marks, peaks.ENZYME_XULN.max(), peaks.BILIRUBIN_XULN.max(), peak=True)
    return Chart((panel,), summary, footnotes=(how, *unassessed_note(scope)))


def _paths(samples: list[Spot], raised: list[str]) -> Iterator[Line]:
    """Everyone's. The gravest few have a colour each, and are named in the legend."""
    own = grouped(samples, "who")
    named = [who for who in raised[:_MOST_NAMED] if who in own]
    if others := [sample for sample in samples if sample.who not in named]:
        label = "Paths of the others" if named else "Each participant's path"
        yield replace(paths(others, label), markers=False, notes=(), participants=())
    for series, who in enumerate(named, 1):
        yield paths(own[who], f"Path of {who}", series)


def _gravest_first(scope: Scope) -> dict[str, str]:
    return {participant: participant for participant in peaks_in(scope).USUBJID}


@liver_output(
    "liver-course", "One participant's liver tests over time", order=40, choices=_gravest_first, detail=True
)
def liver_course(scope: Scope) -> Result:
    if scope.choice not in _gravest_first(scope):
        return NO_LIVER_TESTS
    results = liver_results(scope.data)
    results = results[(scope.choice == results.USUBJID) & results.XULN.notna()]
    results = results.assign(X=days(scope, results), Y=results.XULN.clip(lower=_FLOOR)).dropna(subset="X")
    lines = tuple(
        Line(
            tuple(own.X),
            tuple(own.Y),
            True,
            label=short_name(own.PARAM.iloc[0]),
            series=LIVER_TESTS.index(test),
            notes=tuple(describe_results(own)),
        )
        for test, own in results.groupby("TEST")
    )
    limits = tuple(
        Reference(multiple, text=f"{multiple} × ULN")
        for multiple in (1, HYS_LAW_BILIRUBIN, HYS_LAW_AMINOTRANSFERASE)
    )
    course = Panel(Axis("Study day"), Axis("Multiple of ULN", log=True), lines, limits, scope.choice or "")
    samples = liver_paths(scope.data, [scope.choice or ""])
    panels = (course, _walk(samples)) if len(samples) else (course,)
    summary = f"ALT, AST, bilirubin and ALP of {scope.choice} as multiples of the upper limit of normal."
    return Chart(
        panels,
        summary,
        columns=len(panels),
        footnotes=("Raised samples on the path are labelled with their study day.",),
    )


def _walk(samples: pd.DataFrame) -> Panel:
    spots = _spots(samples)
    x, y = tuple(spot.x for spot in spots), tuple(spot.y for spot in spots)
    labels = tuple(
        f"{day:.0f}" * (max(spot.x, spot.y) > 1) for day, spot in zip(samples.ADY, spots, strict=True)
    )
    points = Points(x, y, texts=labels, notes=tuple(spot.text for spot in spots))
    return _panel((paths(spots, ""), points), max(x), max(y), peak=False)


def _spots(samples: pd.DataFrame) -> list[Spot]:
    """Of `liver_paths`."""
    return [
        Spot(
            row.USUBJID,
            max(row.ENZYME_XULN, _FLOOR),
            max(row.BILIRUBIN_XULN, _FLOOR),
            f"day {row.ADY:.0f}, {_multiples(row.ENZYME_XULN, row.BILIRUBIN_XULN)}",
        )
        for row in each_row(samples)
    ]


def _peak_points(peaks: pd.DataFrame, label: str, tone: Tone, symbol: Symbol) -> Points:
    notes = tuple(map(_peak_text, each_row(peaks)))
    # Several names would overlap. Their paths and their notes tell them apart.
    named = tone is not Tone.ACCENT and len(peaks) == 1
    return Points(
        tuple(peaks.ENZYME_XULN.clip(lower=_FLOOR)),
        tuple(peaks.BILIRUBIN_XULN.clip(lower=_FLOOR)),
        symbol,
        tuple(peaks.USUBJID) if named else (),
        label=label,
        tone=tone,
        notes=notes,
        participants=tuple(peaks.USUBJID),
    )


def _peak_text(peak: Any) -> str:
    alp = "not assessed" if pd.isna(peak.ALP) else multiple_text(peak.ALP)
    peaks = _multiples(peak.ENZYME_XULN, peak.BILIRUBIN_XULN)
    return f"{peak.USUBJID}: {peaks}. {order_of_peaks(peak.GAP)}. ALP at the peak: {alp}."


def _multiples(enzyme: float, bilirubin: float) -> str:
    return f"ALT or AST {multiple_text(enzyme)}, bilirubin {multiple_text(bilirubin)}"


def _panel(marks: tuple[Mark, ...], widest: float, tallest: float, peak: bool) -> Panel:
    """The axes always show all four quadrants."""
    return Panel(
        Axis(f"{'Peak ' * peak}ALT or AST (× ULN)", log=True, limits=(0.9 * _FLOOR, max(20, 2 * widest))),
        Axis(
            f"{'Peak' if peak else 'Total'} bilirubin (× ULN)",
            log=True,
            limits=(0.9 * _FLOOR, max(10, 2 * tallest)),
        ),
        marks,
        _QUADRANTS,
        height=1.6 if peak else 1,
    )
