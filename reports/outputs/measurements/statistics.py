"""Values and changes by time point, rounded as the study says."""

from collections.abc import Callable, Iterator
from math import floor, log10

import numpy as np
import pandas as pd

from analytics.derive.measured import ECG
from analytics.derive.results.values import keys_behind
from analytics.safety.by_visit import last_results
from analytics.statistics.descriptives import descriptives
from analytics.wording import MISSING, counted, fixed, significant
from reports.outputs.measurements.choices import Chosen
from reports.results import Cell, Column, Row, Table
from reports.scope import Group, Scope
from reports.summaries import heading_of, heading_row, in_columns, summarised

_MOST_COLLECTED, _MOST_SHOWN, _SIGNIFICANT = 3, 4, 3
_NOISE = 1e-12  # what floating point leaves of a mean change of zero
_STATISTICS = ("n", "Mean (SD)", "Median (Q1, Q3)", "Min, max")
_TERMS = (
    "SD: standard deviation. Half of the values lie between the quartiles Q1 and Q3. "
    "CI: confidence interval; one that includes 0 is compatible with no change."
)
# Writes a statistic with this many more decimals than the data have.
Writer = Callable[[float, int], str]


def confidence_for(chosen: Chosen) -> float:
    """ICH E14 reads ECG intervals against a two-sided 90% interval."""
    return 0.9 if chosen.measured is ECG else 0.95


def statistics_by_visit(scope: Scope, chosen: Chosen) -> Table:
    points = pd.concat([chosen.visits, last_results(scope.data, chosen.results[chosen.results.AVAL.notna()])])
    points = in_columns(scope, points).dropna(subset="AVAL")
    write, confidence = writer(chosen), confidence_for(chosen)
    rows = []
    for group in scope.groups:
        rows.append(heading_row(heading_of(group)))
        for point, own in at_each_point(points, group):
            change = descriptives(own.CHG)
            low, high = change.mean_interval(confidence)
            interval = _pair(write(low, 1), write(high, 1), " to ")
            cells = (*_cells(own, "AVAL", write), *_cells(own, "CHG", write), Cell(interval))
            rows.append(Row((Cell(point), *cells), indent=1))
    change_titles = (*_STATISTICS, f"{confidence:.0%} CI of mean")
    columns = (
        Column("Time point"),
        *(Column(title, chosen.with_unit(chosen.name), numeric=True) for title in _STATISTICS),
        *(Column(title, "Change from baseline", numeric=True) for title in change_titles),
    )
    empty = f"There is no scheduled result of {chosen.name}."
    return Table(columns, tuple(rows) if len(points) else (), empty, (_TERMS, *visit_notes(scope, chosen)))


def at_each_point(points: pd.DataFrame, group: Group) -> Iterator[tuple[str, pd.DataFrame]]:
    needed = [name for name in ("USUBJID", "KEY", "KEYS", "POINT", "AVAL", "CHG") if name in points]
    yield from points.loc[points.USUBJID.isin(group.participants), needed].groupby("POINT", sort=False)


def visit_notes(scope: Scope, chosen: Chosen) -> tuple[str, ...]:
    settings = scope.data.study.measurements
    results, shown = chosen.results, chosen.results.USUBJID.isin(summarised(scope))
    notes = [f"Time points leave out unscheduled visits, and use the {settings.repeats} of repeated results."]
    if bounds := int((shown & (results.LEAST < results.MOST)).sum()):
        fate = "counted at the bound" if settings.bounded_results == "use_bound" else "left out"
        notes.append(f"{counted(bounds, 'result')} given as a bound: {fate}.")
    if odd := int((shown & results.ODD_UNIT).sum()):
        notes.append(f"{counted(odd, 'result')} in a unit that does not convert: left out.")
    if chosen.position is not None and not chosen.measured.settings(scope.data.study).baseline_by:
        notes.append("Baseline is the last reading before the first dose, in whichever position.")
    return tuple(notes)


def writer(chosen: Chosen) -> Writer:
    if chosen.data.study.measurements.rounding == "significant":
        return lambda value, _: significant(0 if abs(value) < _NOISE else value, _SIGNIFICANT)
    decimals = 0 if chosen.measured is ECG else _decimals(chosen.results.AVAL.dropna().to_numpy())
    return lambda value, more: fixed(value, min(decimals + more, _MOST_SHOWN))


def _decimals(values: np.ndarray) -> int:
    """As collected. A converted or calculated value has endless decimals, and gets three significant figures."""
    for decimals in range(_MOST_COLLECTED + 1):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-9):
            return decimals
    return min(max(_SIGNIFICANT - 1 - floor(log10(np.abs(values).mean())), 0), _MOST_COLLECTED)


def _cells(rows: pd.DataFrame, column: str, write: Writer) -> tuple[Cell, ...]:
    known = rows[rows[column].notna()]
    if known.empty:
        return (Cell(MISSING),) * len(_STATISTICS)
    found = descriptives(known[column])
    return (
        Cell(str(found.n), found.n, tuple(known.USUBJID.tolist()), keys_behind(known)),
        Cell(f"{write(found.mean, 1)} ({write(found.sd, 2)})", found.mean),
        Cell(f"{write(found.median, 1)} ({write(found.q1, 1)}, {write(found.q3, 1)})", found.median),
        Cell(_pair(write(found.minimum, 0), write(found.maximum, 0), ", ")),
    )


def _pair(low: str, high: str, between: str) -> str:
    return MISSING if low == MISSING else f"{low}{between}{high}"
