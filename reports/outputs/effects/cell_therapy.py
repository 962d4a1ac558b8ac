"""A cell product: its final count and viability, and its persistence by vector copy number."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.derive.measurement_text import unit_text
from analytics.effects.cell_therapy import persistence, release_results, vector_copies
from analytics.study.effects import CellTherapySettings
from analytics.wording import listed, number
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, Panel
from reports.estimates import not_calculated_cell
from reports.listings import Fields, listed_records, listing
from reports.outputs.effects.groups import lines_by_group, placebo_apart
from reports.results import Cell, NotAssessed, Row, Table
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    count_row,
    decimals_of,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
)

_PERSISTENCE = (
    "Persistence runs from the infusion to the last measurable vector copy number, counting both days."
)
_NO_SAMPLE = "These participants have no vector copy number after the infusion."


def _applies(scope: Scope) -> bool:
    """The product and the vector would both show who is on placebo."""
    return bool(scope.data.study.cell_therapy) and not scope.data.blinded


def _settings(scope: Scope) -> CellTherapySettings:
    return scope.data.study.cell_therapy or CellTherapySettings()


@output("cell-product", "Final cell count and viability", Section.CELLS, 10, applies=_applies)
def cell_product(scope: Scope) -> Table | NotAssessed:
    settings, rows = _settings(scope), []
    for code, bands in ((settings.count, settings.count_bands), (settings.viability, ())):
        results = in_columns(scope, release_results(scope.data, code))
        units = sorted(set(results.AVALU))
        if len(units) > 1:
            rows.append(
                heading_row(
                    f"{results.PARAM.iloc[0]}: not calculated, since it has mixed units ({listed(units)})"
                )
            )
        elif units:
            rows += [
                heading_row(f"{results.PARAM.iloc[0]} ({unit_text(units[0])})".removesuffix(" ()")),
                *statistic_rows(scope, results, "AVAL", decimals_of(results.AVAL)),
                *_band_rows(scope, results, "AVAL", bands),
            ]
    if not rows:
        return NotAssessed(f"These participants have no result of {settings.count} or {settings.viability}.")
    return Table(group_columns(scope, "Product"), tuple(rows), "")


@output(
    "cell-persistence",
    "Persistence by vector copy number",
    Section.CELLS,
    20,
    needs=("pc",),
    applies=_applies,
)
def cell_persistence(scope: Scope) -> Table | NotAssessed:
    found = in_columns(scope, persistence(scope.data, _settings(scope).copies))
    if found.empty:
        return NotAssessed(_NO_SAMPLE)
    rows = [
        heading_row("Days of persistence"),
        *statistic_rows(scope, found, "DAYS", 0),
        *_band_rows(scope, found[found.DAYS.notna()], "DAYS", _settings(scope).persistence_bands),
        count_row(scope, "Still measurable in the last sample", found[found.ONGOING]),
        *(
            count_row(scope, f"Not calculated. {why}", same)
            for why, same in found[found.REASON != ""].groupby("REASON")
        ),
    ]
    notes = (
        _PERSISTENCE,
        "Where the last sample was measurable, it is the least that the persistence can be.",
    )
    return Table(group_columns(scope, "Persistence"), tuple(rows), "", notes)


@output("cell-copies", "Vector copy number over time", Section.CELLS, 30, needs=("pc",), applies=_applies)
def copies_over_time(scope: Scope) -> Chart:
    samples = in_columns(scope, vector_copies(scope.data, _settings(scope).copies))
    samples = samples[samples.MEASURABLE].dropna(subset=["AVAL", "ADY"])
    samples = samples.assign(NOTE=samples.USUBJID + ": " + samples.AVALC + ", " + samples.POINT)
    panels = tuple(
        Panel(
            Axis("Study day"),
            Axis(unit_text(str(unit)), log=True),
            lines_by_group(placebo_apart(scope).groups, same, "ADY", "AVAL"),
        )
        for unit, same in samples.groupby("AVALU")
    )
    empty = "These participants have no measurable vector copy number."
    return Chart(
        panels,
        "Each participant's vector copy number over time.",
        empty,
        footnotes=("Only measurable values are drawn.",),
    )


@output(
    "cell-listing",
    "Each participant's persistence",
    Section.CELLS,
    40,
    needs=("pc",),
    applies=_applies,
    detail=True,
)
def persistence_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Days of persistence": lambda row: (
            not_calculated_cell(row.REASON)
            if row.REASON
            else Cell("At least " * row.ONGOING + number(row.DAYS), row.DAYS)
        ),
    }
    found = listed_records(scope, persistence(scope.data, _settings(scope).copies))
    return listing(found, fields, _NO_SAMPLE, (_PERSISTENCE,))


def _band_rows(scope: Scope, results: pd.DataFrame, column: str, bands: Sequence[float]) -> list[Row]:
    if not bands:
        return []
    limits = sorted(set(bands))
    labels = [
        f"Below {number(limits[0])}",
        *(f"{number(low)} to below {number(high)}" for low, high in pairwise(limits)),
        f"{number(limits[-1])} or more",
    ]
    band = np.array(labels)[np.digitize(results[column], limits)]
    return category_rows(scope, results, pd.Series(band, results.index), labels)
