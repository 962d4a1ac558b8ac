"""Summaries of parameters and of concentrations, with one set of rows per group."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from analytics.pk.names import PER_WEIGHT
from analytics.pk.summaries import Summary, by_time_point, in_window, summary
from analytics.pk.units import with_commas
from analytics.study.pk import PkSettings
from analytics.wording import MISSING, counted, fixed, listed, number, significant
from reports.outputs.pk.profiles import NOBODY
from reports.outputs.pk.view import Series, amount, not_calculated, on_page, pk_output, series_of, with_unit
from reports.results import Cell, Column, Row, Table
from reports.scope import Scope
from reports.summaries import heading_row

_MAIN = """CMAX TMAX CEOI C0 AUCLST AUCIFO AUCTAU CTROUGH ARAUC ARCMAX LAMZHL CLO CLFO CLTAU CLFTAU VZO VZFO VSSO
    VSSFO"""
_FURTHER = "AUCPEO LAMZ MRTIVIFO MRTEVIFO THALFUP TLAG CAVG CMAXD AUCLSTD AUCIFOD AUCTAUD CMAXDW AUCIFODW"
_STATISTICS = ("Mean", "SD", "CV %", "Geometric mean", "Geometric CV %", "Median", "Minimum", "Maximum")
_BLQ_RULES = {"zero": "count as zero", "left_out": "are left out", "half_lloq": "count as half the limit"}


def main_codes(settings: PkSettings) -> list[str]:
    codes = _MAIN.split()
    return [*codes[:4], *(area.code for area in settings.partial_areas), *codes[4:]]


def by_parameter(series: Series, codes: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    shown = series.values[
        series.values.USUBJID.isin([who for _, members in series.groups for who in members])
    ]
    for code in codes:
        if len(own := shown[code == shown.PARAMCD]):
            yield code, own


def parameter_label(settings: PkSettings, values: pd.DataFrame) -> str:
    units = set(values.AVALU[values.AVAL.notna()])
    return with_unit(settings, values.PARAM.iloc[0], units.pop() if len(units) == 1 else "")


def _rules(values: pd.DataFrame) -> tuple[str, ...]:
    out = sorted(set(values.USUBJID[values.AVAL.notna() & ~values.ANLFL]))
    note = f"Flagged or excluded values of {listed(out, most=6)} are left out; the listing gives each reason."
    return ("Active drug only.", *[note] * bool(out))


@pk_output("pk-overview", "Pharmacokinetic parameters", 30)
def overview(scope: Scope) -> Table:
    settings, series, rows, shown = scope.data.study.pk, series_of(scope), [], []
    least = settings.summaries.least_values
    small = listed(label for label, members in series.groups if len(members) < least)
    too_few = f"A summary needs {least} participants with a profile, which is not yet so for {small}."
    series = replace(series, groups=[group for group in series.groups if len(group[1]) >= least])
    for code, values in by_parameter(series, main_codes(settings)):
        mixed = values.AVALU[values.AVAL.notna()].nunique() > 1
        own = (values[values.USUBJID.isin(members) & values.ANLFL] for _, members in series.groups)
        rows.append(
            Row(
                (
                    Cell(parameter_label(settings, values)),
                    *(brief(settings, code, each, mixed) for each in own),
                )
            )
        )
        shown.append(values)
    groups = (Column(f"{label}, N = {len(members)}", numeric=True) for label, members in series.groups)
    how = "Geometric mean (geometric CV); for tmax, median (range). n is given where it is less than N."
    sizes = [len(members) for _, members in series.groups]
    rows = [Row((row.cells[0], *map(_with_n, row.cells[1:], sizes))) for row in rows]
    notes = (how, *_rules(pd.concat(shown)), *[too_few] * bool(small)) if rows else ()
    return Table((Column(series.name), *groups), tuple(rows), too_few if small else NOBODY, notes)


def brief(settings: PkSettings, code: str, values: pd.DataFrame, name_unit: bool) -> Cell:
    found, who = summary(values.AVAL, values.AVALU, settings.summaries.least_values), tuple(values.USUBJID)
    if found.why_not:
        return replace(not_calculated(found.why_not), participants=who)
    plain, unit = found.plain, found.unit
    if code == "TMAX" or not found.geometric_mean > 0:
        middle, low, high = (
            amount(settings, each, unit, code) for each in (plain.median, plain.minimum, plain.maximum)
        )
        text, value = f"{'' if code == 'TMAX' else 'median '}{middle} ({low} to {high})", plain.median
    else:
        spread = f" ({fixed(found.geometric_cv, 1)}%)" if found.n > 1 else ""
        text, value = amount(settings, found.geometric_mean, unit) + spread, found.geometric_mean
    return Cell(
        f"{text} {on_page(settings, unit)[0]}" if name_unit else text, value * on_page(settings, unit)[1], who
    )


def _with_n(cell: Cell, size: int) -> Cell:
    n = len(cell.participants)
    return replace(cell, text=f"{cell.text}, n = {n}") if n < size and cell.value is not None else cell


@pk_output("pk-parameter-statistics", "Statistics of the parameters", 210, detail=True)
def parameter_statistics(scope: Scope) -> Table:
    settings, series, rows, shown = scope.data.study.pk, series_of(scope), [], []
    codes = [*main_codes(settings), *_FURTHER.split(), *(f"{code}W" for code in PER_WEIGHT)]
    for code, values in by_parameter(series, codes):
        rows.append(heading_row(parameter_label(settings, values)))
        shown.append(values)
        for label, members in series.groups:
            own = values[values.USUBJID.isin(members) & values.ANLFL]
            found = summary(own.AVAL, values.AVALU, settings.summaries.least_values)
            numbers = _numbers(found, on_page(settings, found.unit)[1])
            digits = settings.summaries.significant_digits
            cells = _cells(numbers, digits, digits)
            if code == "TMAX":
                cells = [
                    *[Cell("")] * 5,
                    *(Cell(fixed(each, 2), None if found.why_not else each) for each in numbers[5:]),
                ]
            counts = (
                Cell(str(len(members)), len(members), members),
                Cell(str(found.n), found.n, tuple(own.USUBJID)),
            )
            rows.append(Row((Cell(label), *counts, *cells, _remark(found, values.AVALU)), 1))
    columns = (
        Column(series.name),
        *(Column(name, numeric=True) for name in ("N", "n", *_STATISTICS)),
        Column("Remark"),
    )
    return Table(columns, tuple(rows), NOBODY, _rules(pd.concat(shown)) if rows else ())


@pk_output("pk-concentration-statistics", "Concentrations by time point", 130, detail=True)
def concentration_statistics(scope: Scope) -> Table:
    settings, series, rows = scope.data.study.pk, series_of(scope), []
    rules, digits = settings.summaries, settings.summaries.significant_digits
    samples = series.samples[~series.samples.USUBJID.isin(scope.rulings.excluded())]
    measured = samples.AVAL.dropna()
    supplied = max(
        (len(f"{value:.11e}".partition("e")[0].rstrip("0")) - 1 for value in measured), default=digits
    )
    for label, members in series.groups:
        own = samples[samples.USUBJID.isin(members)]
        rows.append(heading_row(f"{label}, N = {len(members)}"))
        for time, found in by_time_point(own, rules).items():
            taken = own[(time == own.NOMINAL) & ~own.EXCLUDED]
            below, name = taken[taken.BLQ], f"{number(time * on_page(settings, 'h')[1])} {rules.time_unit}"
            counts = (
                Cell(str(found.n), found.n, tuple(taken.USUBJID.unique()), tuple(taken.KEY)),
                Cell(str(len(below)), len(below), tuple(below.USUBJID.unique()), tuple(below.KEY)),
            )
            cells = _cells(_numbers(found, 1), min(supplied + 1, digits), min(supplied, digits))
            rows.append(
                Row((Cell(name if time else "Pre-dose"), *counts, *cells, _remark(found, samples.AVALU)), 1)
            )
    units = set(samples.AVALU[samples.AVAL.notna()])
    first = Column(with_unit(settings, series.name, units.pop() if len(units) == 1 else ""))
    columns = (
        first,
        *(Column(name, numeric=True) for name in ("n", "Below the limit", *_STATISTICS)),
        Column("Remark"),
    )
    notes = [
        f"Values below quantification after the dose {_BLQ_RULES[rules.blq]}. A zero leaves no geometric mean."
    ]
    for count, why in (
        (
            (~in_window(samples, rules)).sum(),
            f"more than {number(rules.window_percent)}% off the nominal time",
        ),
        (samples.NOMINAL.isna().sum(), "without a nominal time"),
    ):
        notes += [f"Left out: {counted(count, 'sample')} {why}."] * bool(count)
    return Table(columns, tuple(rows), NOBODY, tuple(notes) if rows else ())


def _numbers(found: Summary, factor: float) -> list[float]:
    plain = found.plain
    spread = (
        plain.mean * factor,
        plain.sd * factor,
        found.cv,
        found.geometric_mean * factor,
        found.geometric_cv,
    )
    return [*spread, *(each * factor for each in (plain.median, plain.minimum, plain.maximum))]


def _cells(numbers: list[float], digits: int, extremes: int) -> list[Cell]:
    texts = (
        fixed(value, 1) if "%" in name else significant(value, extremes if name.endswith("mum") else digits)
        for name, value in zip(_STATISTICS, numbers, strict=True)
    )
    return [
        Cell(with_commas(text), None if text == MISSING else value)
        for text, value in zip(texts, numbers, strict=True)
    ]


def _remark(found: Summary, units: pd.Series) -> Cell:
    if found.why_not:
        return not_calculated(found.why_not)
    return Cell(f"In {found.unit}" if found.unit and units[units != ""].nunique() > 1 else "")
