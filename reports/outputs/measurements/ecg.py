"""The ECG section."""

from collections.abc import Iterable, Iterator
from functools import partial

import pandas as pd

from analytics.boundaries import above, below
from analytics.derive.answers import INTERPRETATIONS
from analytics.derive.measured import ECG
from analytics.rows import each_row
from analytics.safety.by_visit import last_results
from analytics.safety.qtcf import CATEGORIES, in_any_category
from analytics.wording import number
from reports.catalogue import Result, Section, output
from reports.outputs.measurements import plots
from reports.outputs.measurements.choices import any_test, per_test_output
from reports.outputs.measurements.counts import (
    NOT_ASSESSED,
    Shift,
    assessed_row,
    records_by_participant,
    shift_table,
    unassessed_rows,
)
from reports.outputs.measurements.listings import all_results, selected_results
from reports.outputs.measurements.participant_lines import participant_lines
from reports.outputs.measurements.statistics import statistics_by_visit
from reports.results import NotAssessed, Row, Table, Tone
from reports.scope import Scope
from reports.summaries import group_columns, heading_row, summarised

_output = partial(output, section=Section.ECG, needs=("eg",))
_detail = partial(_output, detail=True)
_per_test = partial(per_test_output, ECG, Section.ECG)
_TONES = {"over_500": Tone.ALERT, "rise_over_60": Tone.ALERT}
_CUMULATIVE = "Participants with any such time point after the first dose. The categories are cumulative."


@_output("qtcf-categories", "QTcF categories", order=10)
def qtcf_categories(scope: Scope) -> Result:
    qtcf = _after_dose(scope, "QTCF")
    if qtcf.LEAST.isna().all():
        return NotAssessed(
            "These participants have no QTcF after the first dose, nor QT with RR or heart rate."
        )
    exponent = scope.data.study.ecg.qtcf_exponent
    power = "1/3" if exponent == 1 / 3 else number(exponent)
    how = f"QTcF is as collected, else QT divided by RR to the power of {power}. Replicates are averaged."
    return Table(
        group_columns(scope, "Category"), tuple(_qtc_rows(scope, "QTcF", qtcf)), "", (_CUMULATIVE, how)
    )


@_detail("ecg-categories", "PR, QRS, heart rate and QTcB categories", order=40)
def other_categories(scope: Scope) -> Result:
    settings = scope.data.study.ecg
    slowest, fastest = settings.heart_rate_range
    pr, qrs, rate = (_after_dose(scope, code) for code in ("PR", "QRS", "HR"))
    rows = (
        *_limit_rows(scope, "PR interval", pr, _over(pr, settings.pr_limits, "ms")),
        *_limit_rows(scope, "QRS duration", qrs, _over(qrs, settings.qrs_limits, "ms")),
        *_limit_rows(
            scope,
            "Heart rate",
            rate,
            {f"Under {number(slowest)} beats/min": below(rate.MOST, slowest)}
            | _over(rate, [fastest], "beats/min"),
        ),
        *_qtc_rows(scope, "QTcB", _after_dose(scope, "QTCB")),
    )
    return Table(group_columns(scope, "Category"), rows, "", (_CUMULATIVE,))


@_detail("ecg-interpretation-shifts", "Shift in interpretation", order=50)
def interpretation_shifts(scope: Scope) -> Result:
    results = _after_dose(scope, "INTP")
    results = results[results.AVALC.isin(INTERPRETATIONS)]
    if results.empty:
        return NotAssessed("No ECG after the first dose was interpreted as normal or abnormal.")
    worst = results.sort_values("AVALC", key=lambda words: words.map(INTERPRETATIONS.index), kind="stable")
    points = [
        ("Worst", worst.drop_duplicates("USUBJID", keep="last")),
        *last_results(scope.data, results).groupby("POINT", sort=False),
    ]
    unqualified = (results.AVALC == "Abnormal").any() or (results.BASEC == "Abnormal").any()
    categories = [words for words in INTERPRETATIONS if unqualified or words != "Abnormal"]
    return shift_table(
        scope, [(point, _shifts(own)) for point, own in points], categories, "After the first dose"
    )


@_detail("ecg-notable", "Prolonged QTcF and abnormal ECGs", order=80)
def notable_results(scope: Scope) -> Result:
    def notable(results: pd.DataFrame) -> pd.Series:
        in_category = in_any_category(results)
        return (
            (results.PARAMCD == "QTCF") & in_category
            | results.AVALC.isin(INTERPRETATIONS[1:])
            | results.CLSIG
        )

    return selected_results(scope, ECG, notable, "No QTcF is in a category, and no ECG was called abnormal.")


def _after_dose(scope: Scope, code: str) -> pd.DataFrame:
    results = ECG.results(scope.data)
    return results[(code == results.PARAMCD) & results.POSTFL & results.USUBJID.isin(summarised(scope))]


def _qtc_rows(scope: Scope, name: str, results: pd.DataFrame) -> Iterator[Row]:
    for title, rise in ((name, False), (f"Change in {name} from baseline", True)):
        yield heading_row(title)
        for category in (category for category in CATEGORIES if category.rise == rise):
            assessed = set(results.USUBJID[category.assessed(results)].unique())
            found = records_by_participant(results[category.met(results)])
            yield assessed_row(
                scope, category.label, found, assessed, tone=_TONES.get(category.id, Tone.WATCH)
            )
        yield from unassessed_rows(scope, assessed)


def _over(results: pd.DataFrame, limits: Iterable[float], unit: str) -> dict[str, pd.Series]:
    return {f"Over {number(limit)} {unit}": above(results.LEAST, limit) for limit in limits}


def _limit_rows(
    scope: Scope, title: str, results: pd.DataFrame, categories: dict[str, pd.Series]
) -> Iterator[Row]:
    assessed = set(results.USUBJID[results.LEAST.notna()].unique())
    yield heading_row(title)
    for label, met in categories.items():
        yield assessed_row(scope, label, records_by_participant(results[met]), assessed, tone=Tone.WATCH)
    yield from unassessed_rows(scope, assessed)


def _shifts(results: pd.DataFrame) -> Iterator[Shift]:
    for row in each_row(results):
        before = row.BASEC if row.BASEC in INTERPRETATIONS else NOT_ASSESSED
        yield Shift(row.USUBJID, before, row.AVALC, (*filter(None, [row.BASEKEY]), *row.KEYS))


_per_test("ecg-lines", "Each participant over time", 20, participant_lines)
_per_test("ecg-mean-change", "Mean change from baseline", 30, plots.mean_changes)
_per_test("ecg-by-visit", "Values and changes by time point", 60, statistics_by_visit, detail=True)
_per_test("ecg-mean", "Mean and SD over time", 70, plots.mean_values, detail=True)
_per_test("ecg-listing", "All time points of a parameter", 90, all_results, any_test, detail=True)
