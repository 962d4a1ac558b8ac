"""Charts that compare groups on one test: by time point, and baseline against the extremes."""

from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from analytics.derive.measurement_text import describe_results, short_name
from analytics.statistics.descriptives import Descriptives, descriptives
from analytics.wording import counted
from reports.charts import (
    Axis,
    Boxes,
    Chart,
    ErrorBars,
    Line,
    Mark,
    Panel,
    Points,
    Reference,
    no_chart,
    side_by_side,
)
from reports.outputs.measurements.choices import Chosen, textbook_note
from reports.outputs.measurements.statistics import confidence_for, visit_notes, writer
from reports.results import Tone
from reports.scope import Scope
from reports.summaries import distinct_groups, in_columns, summarised

_SIDE_BY_SIDE = 0.6


def box_plots(scope: Scope, chosen: Chosen) -> Chart:
    points, groups = _by_point(scope, chosen, "AVAL")
    marks = [
        Boxes(
            tuple(found),
            *(
                tuple(getattr(own, end) for own in found.values())
                for end in ("minimum", "q1", "median", "q3", "maximum")
            ),
            label=label,
            series=index,
        )
        for index, (label, found) in enumerate(groups)
    ]
    how = "Boxes show the quartiles and median; whiskers reach the lowest and highest result."
    return _over_points(
        scope, chosen, points, marks, short_name(chosen.name), range_band(chosen.results)[0], how
    )


def mean_changes(scope: Scope, chosen: Chosen) -> Chart:
    points, groups = _by_point(scope, chosen, "CHG")
    confidence = confidence_for(chosen)
    marks = [
        _means(chosen, index, label, found, [own.mean_interval(confidence) for own in found.values()])
        for index, (label, found) in enumerate(groups)
    ]
    how = (
        f"Means with their {confidence:.0%} confidence intervals, which need at least two participants. "
        "An interval that includes 0 is compatible with no change."
    )
    chart = _over_points(scope, chosen, points, marks, "Mean change from baseline", (Reference(0),), how)
    return _without_the_reach_of_pairs(
        chart, [own for _, found in groups for own in found.values()], confidence
    )


def _without_the_reach_of_pairs(chart: Chart, means: list[Descriptives], confidence: float) -> Chart:
    """The interval of a sentinel pair is so wide that it would flatten every other."""
    ends = [end for own in means if own.n > 2 for end in own.mean_interval(confidence)]
    if not ends or all(own.n != 2 for own in means):
        return chart
    shown = [0, *ends, *(own.mean for own in means)]
    if not (room := (max(shown) - min(shown)) / 5):
        return chart
    [panel] = chart.panels
    narrowed = replace(panel, y=replace(panel.y, limits=(min(shown) - room, max(shown) + room)))
    note = "An interval from two participants may run off the axis."
    return replace(chart, panels=(narrowed,), footnotes=(*chart.footnotes, note))


def mean_values(scope: Scope, chosen: Chosen) -> Chart:
    points, groups = _by_point(scope, chosen, "AVAL")
    marks = [
        _means(
            chosen, index, label, found, [(own.mean - own.sd, own.mean + own.sd) for own in found.values()]
        )
        for index, (label, found) in enumerate(groups)
    ]
    return _over_points(
        scope,
        chosen,
        points,
        marks,
        f"Mean {short_name(chosen.name)}",
        (),
        "Means ± one standard deviation (SD).",
    )


def shift_scatter(scope: Scope, chosen: Chosen) -> Chart:
    results = in_columns(scope, chosen.results).dropna(subset="CHG")
    if results.empty:
        return nothing_to_draw(chosen)
    ends = (float(results.BASE.min()), float(results.BASE.max()))
    panels = []
    for title, lowest in (("Highest", False), ("Lowest", True)):
        extremes = results.sort_values("AVAL", ascending=lowest, kind="stable").drop_duplicates("USUBJID")
        marks: list[Mark] = [Line(ends, ends, dashed=True, tone=Tone.MUTED, label="No change")]
        for index, (label, members) in enumerate(distinct_groups(scope)):
            own = extremes[extremes.USUBJID.isin(members)]
            notes = tuple(own.USUBJID + ": " + describe_results(own))
            marks.append(
                Points(
                    tuple(own.BASE),
                    tuple(own.AVAL),
                    label=label,
                    series=index,
                    notes=notes,
                    participants=tuple(own.USUBJID),
                )
            )
        axes = Axis(chosen.with_unit("Baseline")), Axis(chosen.with_unit(f"{title} after the first dose"))
        panels.append(
            Panel(*axes, tuple(marks), range_band(results)[0], f"{title}: {short_name(chosen.name)}")
        )
    summary = f"{chosen.name}: each participant's baseline against their highest and lowest later result."
    return Chart(tuple(panels), summary, columns=2, footnotes=range_band(results)[1])


def _by_point(
    scope: Scope, chosen: Chosen, column: str
) -> tuple[list[str], list[tuple[str, dict[float, Descriptives]]]]:
    """The time points, and each group's statistics by position on the axis, set a little apart from the others'."""
    members, groups = set(summarised(scope)), distinct_groups(scope)
    columns = (chosen.visits[name].tolist() for name in ("USUBJID", "POINT", column))
    by_point: dict[str, list[tuple[str, float]]] = {}
    for who, point, value in zip(*columns, strict=True):
        if who in members and not isnan(value):
            by_point.setdefault(point, []).append((who, value))
    found = []
    for index, (label, own) in enumerate(groups):
        shift, chosen_ones = side_by_side(index, len(groups), _SIDE_BY_SIDE / len(groups)), set(own)
        values = ([value for who, value in results if who in chosen_ones] for results in by_point.values())
        found.append(
            (label, {place + shift: descriptives(some) for place, some in enumerate(values) if some})
        )
    return list(by_point), found


def _means(
    chosen: Chosen, index: int, label: str, found: dict[float, Descriptives], spans: list[tuple[float, float]]
) -> ErrorBars:
    write = writer(chosen)
    means = tuple(own.mean for own in found.values())
    low, high = (
        tuple(mean if np.isnan(span[end]) else span[end] for mean, span in zip(means, spans, strict=True))
        for end in (0, 1)
    )
    notes = tuple(
        f"{label}: mean {write(own.mean, 1)} in {counted(own.n, 'participant')}" for own in found.values()
    )
    return ErrorBars(tuple(found), means, low, high, joined=True, label=label, series=index, notes=notes)


def _over_points(
    scope: Scope,
    chosen: Chosen,
    points: list[str],
    marks: list[Boxes] | list[ErrorBars],
    quantity: str,
    references: tuple[Reference, ...],
    how: str,
) -> Chart:
    if not points:
        return nothing_to_draw(chosen)
    drawn = tuple(mark for mark in marks if mark.x)
    panel = Panel(
        Axis("Time point", categories=tuple(points)),
        Axis(chosen.with_unit(quantity)),
        drawn,
        references,
        chosen.name,
    )
    return Chart(
        (panel,), f"{chosen.name} by time point. {how}", footnotes=(how, *visit_notes(scope, chosen))
    )


def nothing_to_draw(chosen: Chosen) -> Chart:
    return no_chart(f"There are too few dated results of {chosen.name} to draw.")


def range_band(results: pd.DataFrame) -> tuple[tuple[Reference, ...], tuple[str, ...]]:
    """The part of the reference range that is normal for everyone."""
    low, high = results.ANRLO.max(), results.ANRHI.min()
    if not low < high:
        limits = (("Lower limit of normal", low), ("Upper limit of normal", high))
        return tuple(Reference(float(at), text=text) for text, at in limits if not np.isnan(at)), ()
    differ = results.ANRLO.min() < low or results.ANRHI.max() > high
    notes = ["Reference ranges differ; the band is the part they share."] if differ else []
    notes += textbook_note(results)
    return (Reference(float(low), float(high), "Reference range"),), tuple(notes)
