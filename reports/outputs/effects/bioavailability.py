"""Each formulation against the reference: ratios of geometric means, and the shift in tmax."""

from collections.abc import Iterator

import pandas as pd

from analytics.derive.participants import dosed
from analytics.statistics.estimates import NotCalculated
from analytics.statistics.rank_sum import rank_sum
from analytics.statistics.ratios import geometric_ratio
from analytics.study.effects import FormulationSettings
from analytics.wording import MISSING, counted, fixed, significant
from reports.catalogue import Section, output
from reports.estimates import interval_cell, n_cell, not_calculated_cell, p_cell
from reports.outputs.pk.exclusions import both_ways
from reports.outputs.pk.view import first_dose_parameters, on_page, with_unit
from reports.results import Cell, Column, NotAssessed, Row, Table
from reports.scope import Scope
from reports.summaries import heading_row

_CONFIDENCE = 0.9
_NO_PROFILE = NotAssessed("No participant has a concentration profile.")


def _applies(scope: Scope) -> bool:
    return bool(scope.data.study.formulations) and not scope.data.blinded


@output(
    "bioavailability", "Relative bioavailability", Section.FORMULATIONS, 10, needs=("pc",), applies=_applies
)
def bioavailability(scope: Scope) -> Table | NotAssessed:
    settings, found = scope.data.study.formulations, first_dose_parameters(scope)
    if settings is None or found.empty:
        return _NO_PROFILE
    rows, notes = [], []
    for code in ("CMAX", "AUCLST", "AUCIFO"):
        values = found[code == found.PARAMCD]
        if values.empty:
            continue
        name, used = values.PARAM.iloc[0], values[values.ANLFL]
        pk, unit = scope.data.study.pk, values.AVALU.max()
        rows.append(heading_row(with_unit(pk, name, unit)))
        shown = used.assign(AVAL=used.AVAL * on_page(pk, unit)[1])
        for test, (first, second) in _comparisons(scope, settings, used):
            counts = [n_cell(side.USUBJID) for side in (first, second)]
            means, result = _ratio_cells(
                shown, test, settings, scope.data.study.pk.summaries.significant_digits
            )
            rows.append(Row((Cell(test), counts[0], means[0], counts[1], means[1], *result), 1))
        if len(used) < len(values):
            notes.append(
                f"{name} is not calculated or left out for {counted(len(values) - len(used), 'participant')}."
            )
    variance = (
        "one variance for all formulations"
        if settings.variance == "pooled"
        else "a variance for each (Welch)"
    )
    how = f"Linear model of the logarithms in all cohorts, with {variance}. Nothing is adjusted for multiplicity."
    return Table(_columns(settings, "Geometric mean", "Ratio (90% CI)", "p"), tuple(rows), "", (how, *notes))


@output(
    "bioavailability-with-and-without",
    "Relative bioavailability with and without the doubtful values",
    Section.FORMULATIONS,
    25,
    needs=("pc",),
    applies=_applies,
    detail=True,
)
def with_and_without(scope: Scope) -> Table | NotAssessed:
    full, reduced = map(bioavailability, both_ways(scope, set(dosed(scope.data).USUBJID)))
    if not (isinstance(full, Table) and isinstance(reduced, Table)):
        return _NO_PROFILE
    # Of each side, the counts of test and reference, and the ratio.
    rows = tuple(
        one if one.heading else Row((one.cells[0], *one.cells[1::2], *other.cells[1::2]), 1)
        for one, other in zip(full.rows, reduced.rows, strict=True)
    )
    titles = ("n, test", "n, reference", "Ratio (90% CI)")
    sides = (Column(title, side, True) for side in ("With them", "Without them") for title in titles)
    return Table(
        (full.columns[0], *sides), rows, "", ("Doubtful: every exclusion, and every value to look at again.",)
    )


@output(
    "tmax-shift",
    "Time of the peak against the reference",
    Section.FORMULATIONS,
    20,
    needs=("pc",),
    applies=_applies,
)
def tmax_shift(scope: Scope) -> Table | NotAssessed:
    settings, found = scope.data.study.formulations, first_dose_parameters(scope)
    if settings is None or found.empty:
        return _NO_PROFILE
    rows, unit = [], scope.data.study.pk.summaries.time_unit
    times = found[(found.PARAMCD == "TMAX") & found.ANLFL]
    times = times.assign(AVAL=times.AVAL / (24 if unit == "day" else 1))
    for test, sides in _comparisons(scope, settings, times):
        cells = [
            cell for side in sides for cell in (n_cell(side.USUBJID), Cell(fixed(side.AVAL.median(), 2)))
        ]
        try:
            shift = rank_sum(sides[0].AVAL, sides[1].AVAL, _CONFIDENCE)
            exact = Cell(MISSING) if shift.exact_p is None else p_cell(shift.exact_p)
            cells += [
                Cell(fixed(shift.difference_of_medians, 2)),
                interval_cell(shift.shift, 2),
                p_cell(shift.p),
                exact,
            ]
        except NotCalculated as reason:
            cells += [Cell(MISSING), not_calculated_cell(reason), Cell(MISSING), Cell(MISSING)]
        rows.append(Row((Cell(test), *cells)))
    columns = _columns(
        settings, f"Median ({unit})", "Difference of medians", "Shift (90% CI)", "p", "Exact p"
    )
    how = (
        "The shift is the Hodges-Lehmann estimate, the median of all differences between a test and a reference "
        "value, with the Moses interval. p is from Wilcoxon's rank-sum test with continuity correction."
    )
    return Table(columns, tuple(rows), "The study has no other formulation.", (how,))


def _comparisons(
    scope: Scope, settings: FormulationSettings, values: pd.DataFrame
) -> Iterator[tuple[str, tuple[pd.DataFrame, pd.DataFrame]]]:
    for level in scope.data.study.dose_levels:
        if level.id != settings.reference:
            yield level.id, (values[level.id == values.LEVEL], values[settings.reference == values.LEVEL])


def _ratio_cells(
    values: pd.DataFrame, test: str, settings: FormulationSettings, digits: int
) -> tuple[list[Cell], list[Cell]]:
    try:
        if values.AVALU.nunique() > 1:
            raise NotCalculated("The values have mixed units.")
        groups = {str(level): own.AVAL for level, own in values.groupby("LEVEL")}
        ratio = geometric_ratio(groups, test, settings.reference, settings.variance == "pooled")
    except NotCalculated as reason:
        return [Cell(MISSING)] * 2, [not_calculated_cell(reason), Cell(MISSING)]
    means = [Cell(significant(mean, digits), mean) for mean in (ratio.test, ratio.reference)]
    return means, [interval_cell(ratio.interval(_CONFIDENCE), 3), p_cell(ratio.log.p)]


def _columns(settings: FormulationSettings, centre: str, *results: str) -> tuple[Column, ...]:
    return (
        Column("Formulation"),
        *(Column(title, side, True) for side in ("Test", settings.reference) for title in ("n", centre)),
        *(Column(title, numeric=True) for title in results),
    )
