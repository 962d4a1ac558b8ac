"""Concentration against time: means, everyone overlaid, and each profile with its terminal slope."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd

from analytics.pk.concentrations import analytes, concentrations
from analytics.pk.parameters import analyses, parameters
from analytics.pk.profiles import Profile, profiles
from analytics.pk.summaries import by_time_point
from analytics.study.pk import PkSettings
from analytics.wording import counted, fixed, listed, number
from reports.charts import Axis, Chart, ErrorBars, Line, Mark, Panel, Points, Symbol, no_chart
from reports.outputs.pk.view import amount, on_page, pk_output, series_of, with_unit
from reports.results import NotAssessed, Tone
from reports.scope import Scope

NOBODY = "Nobody here has a concentration after active drug."


def both_scales(settings: PkSettings, name: str, unit: str, marks: Sequence[Mark]) -> tuple[Panel, ...]:
    """The same marks on a linear scale, and on a log scale without zeros and error bars."""
    time = Axis(with_unit(settings, "Time since the dose", "h"))
    title = with_unit(settings, "Concentration", unit)
    logs = tuple(mark for mark in map(_positive, marks) if mark.x)
    return (
        Panel(time, Axis(title), tuple(marks), title=f"{name}: linear scale"),
        Panel(time, Axis(title, log=True), logs, title=f"{name}: log scale"),
    )


def _positive(mark: Mark) -> Line | Points:
    assert isinstance(mark, Line | Points | ErrorBars)
    kept = [index for index, value in enumerate(mark.y) if not value <= 0]
    x, y = (tuple(values[index] for index in kept) for values in (mark.x, mark.y))
    notes, who = (tuple(texts[index] for index in kept if texts) for texts in (mark.notes, mark.participants))
    if isinstance(mark, ErrorBars):
        return Line(x, y, markers=True, label=mark.label, series=mark.series, notes=notes)
    return replace(mark, x=x, y=y, notes=notes, participants=who)


@pk_output("pk-means", "Mean concentrations", 40)
def means(scope: Scope) -> Chart | NotAssessed:
    settings, series = scope.data.study.pk, series_of(scope)
    samples = series.samples[~series.samples.USUBJID.isin(scope.rulings.excluded())]
    marks, units, scale = [], set(), on_page(settings, "h")[1]
    for index, (label, members) in enumerate(series.groups):
        points = by_time_point(samples[samples.USUBJID.isin(members)], settings.summaries)
        shown = {time: point for time, point in points.items() if not point.why_not}
        if any(shown):
            units |= {point.unit for point in shown.values() if point.unit}
            mean, sd = np.nan_to_num([(point.plain.mean, point.plain.sd) for point in shown.values()]).T
            notes = tuple(
                f"{label}: mean {number(p.plain.mean)} in {counted(p.n, 'participant')}"
                for p in shown.values()
            )
            y, low, high = (tuple(each.tolist()) for each in (mean, (mean - sd).clip(min=0), mean + sd))
            times = tuple(time * scale for time in shown)
            marks.append(ErrorBars(times, y, low, high, joined=True, label=label, series=index, notes=notes))
    if len(units) > 1:
        return NotAssessed(f"The concentrations have mixed units ({listed(sorted(units))}).")
    least = settings.summaries.least_values
    how = f"Arithmetic means ± SD at nominal times, with at least {counted(least, 'measurable value')}."
    panels = both_scales(settings, series.name, next(iter(units), ""), marks) if marks else ()
    empty = f"No time point has {counted(least, 'measurable value')} yet." if series.groups else NOBODY
    if series.groups and samples.NOMINAL[~samples.PREDOSE].isna().all():
        empty = "Means need nominal times: PCELTM, a PCTPT such as 2 h, or hours_column in the study file."
    return Chart(panels, f"{series.name}. {how}", empty, columns=2, footnotes=(how,) if marks else ())


@pk_output("pk-overlay", "All profiles", 100)
def overlay(scope: Scope) -> Chart | NotAssessed:
    settings, series = scope.data.study.pk, series_of(scope)
    samples = series.samples.dropna(subset="CONC")
    samples = samples[samples.USUBJID.isin([who for _, members in series.groups for who in members])]
    if len(units := sorted(set(samples.AVALU[samples.CONC > 0]))) > 1:
        return NotAssessed(f"The concentrations have mixed units ({listed(units)}).")
    marks = []
    for index, (label, members) in enumerate(series.groups):
        points: list[tuple[float, float, str, str]] = []
        for who, own in samples[samples.USUBJID.isin(members)].groupby("USUBJID"):
            times = own.TIME * on_page(settings, "h")[1]
            points += [*zip(times, own.CONC, _notes(own), own.USUBJID, strict=True), (nan, nan, "", str(who))]
        if points:
            x, y, notes, people = zip(*points, strict=True)
            marks.append(
                Line(x, y, markers=True, label=label, series=index, notes=notes, participants=people)
            )
    panels = both_scales(settings, series.name, next(iter(units), ""), marks) if marks else ()
    how = f"One line per participant, at {settings.times} times, with the values that are analysed."
    return Chart(panels, f"{series.name}. {how}", NOBODY, columns=2, footnotes=(how,) if marks else ())


def profile_choices(scope: Scope) -> dict[str, str]:
    found = profiles(scope.data, scope.rulings).values()
    own = [profile for profile in found if profile.dose.USUBJID in scope.participants]
    several = len({(profile.analyte, profile.dose.DOSENO) for profile in own}) > 1
    names = analytes(scope.data)
    return {
        p.id: p.dose.USUBJID + (f", {names[p.analyte]}, dose {p.dose.DOSENO}" if several else "") for p in own
    }


@pk_output("pk-individual", "One profile and its terminal slope", 110, choices=profile_choices, detail=True)
def individual(scope: Scope) -> Chart:
    settings, rulings = scope.data.study.pk, scope.rulings
    profile = profiles(scope.data, rulings).get(scope.choice or "")
    if profile is None:
        return no_chart(NOBODY)
    table = parameters(scope.data, rulings)
    notes = table.NOTE[(profile.id == table.PROFILE) & table.PARAMCD.isin(["LAMZHL", "AUCIFO"])]
    fit = _fit_text(scope, profile)
    panels = both_scales(settings, profile.dose.USUBJID, profile.unit, _marks(scope, profile))
    return Chart(
        panels, f"{profile.dose.USUBJID}: {fit}", columns=2, footnotes=(f"{fit}.", *filter(None, notes[-1:]))
    )


@pk_output("pk-terminal-fits", "Terminal slopes", 120, detail=True)
def terminal_fits(scope: Scope) -> Chart:
    settings, values = scope.data.study.pk, series_of(scope).values
    found = profiles(scope.data, scope.rulings)
    panels = []
    for profile in map(found.__getitem__, values.PROFILE[values.USUBJID.isin(scope.participants)].unique()):
        logs = both_scales(settings, "", profile.unit, _marks(scope, profile))[1]
        panels.append(
            replace(
                logs, title=f"{profile.dose.USUBJID}: {_fit_text(scope, profile, short=True)}", height=0.8
            )
        )
    return Chart(
        tuple(panels), "Each profile on a log scale, with the points of its terminal slope.", NOBODY, 3
    )


def _marks(scope: Scope, profile: Profile) -> list[Mark]:
    data, rulings = scope.data, scope.rulings
    table, scale = concentrations(data, rulings), on_page(data.study.pk, "h")[1]
    own = table[table.KEY.isin(profile.keys)]
    used, left_out = own.dropna(subset="CONC"), own[own.CONC.isna() & own.AVAL.notna()]
    marks: list[Mark] = [
        Line(
            tuple(used.TIME * scale),
            tuple(used.CONC),
            True,
            tone=Tone.MUTED,
            label="Analysed",
            notes=_notes(used),
        )
    ]
    if len(left_out):
        x, y = tuple(left_out.TIME * scale), tuple(left_out.AVAL)
        marks.append(Points(x, y, Symbol.CROSS, tone=Tone.WATCH, label="Left out", notes=_notes(left_out)))
    analysis = analyses(data, rulings).get(profile.id)
    if analysis and (slope := analysis.slope):
        fitted, along = used[used.TIME.isin(slope.times)], np.linspace(slope.times[0], slope.times[-1], 25)
        marks += [
            Line(
                tuple((along * scale).tolist()),
                tuple(map(slope.at, along)),
                dashed=True,
                label="Terminal slope",
            ),
            Points(
                tuple(fitted.TIME * scale),
                tuple(fitted.CONC),
                Symbol.DIAMOND,
                label="Its points",
                notes=_notes(fitted),
            ),
        ]
    return marks


def _fit_text(scope: Scope, profile: Profile, short: bool = False) -> str:
    settings, analysis = scope.data.study.pk, analyses(scope.data, scope.rulings).get(profile.id)
    if analysis is None or analysis.slope is None:
        return (
            "no slope" if short else f"No terminal slope: {analysis.no_slope if analysis else profile.fault}"
        )
    slope = analysis.slope
    half_life = f"{amount(settings, slope.half_life, 'h')} {settings.summaries.time_unit}"
    if short:
        return f"t½ {half_life}"
    chosen = " that the statistician chose" if profile.choice else ""
    return f"Half-life {half_life}, from {len(slope.times)} points{chosen}; adjusted R² {fixed(slope.adjusted_r2, 3)}"


def _notes(samples: pd.DataFrame) -> tuple[str, ...]:
    return tuple(
        f"{row.USUBJID}: {row.AVALC} {row.AVALU} at {number(row.TIME)} h. {row.NOTE}".strip()
        for row in samples.itertuples()
    )
