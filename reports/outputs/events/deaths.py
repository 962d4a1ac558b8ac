"""Deaths by period and cause. Those who died before their first dose are listed too."""

import pandas as pd

from analytics.derive.deaths import death_periods, death_summary
from analytics.wording import as_collected
from reports.catalogue import Section, output
from reports.listings import day_cell, listing, number_cell
from reports.results import Table
from reports.scope import Scope
from reports.summaries import category_rows, count_row, group_columns, heading_row, in_columns

_OPEN_RECORD = "A dosing record without an end runs to discontinuation or death."


@output("deaths", "Deaths by period and cause", Section.EVENTS, 80, detail=True)
def deaths_by_period(scope: Scope) -> Table:
    died = in_columns(scope, death_summary(scope.data))
    rows = [
        count_row(scope, "Died", died),
        *category_rows(scope, died, died.PERIOD, death_periods(scope.data.study)),
        heading_row("Cause"),
        *category_rows(scope, died, died.CAUSE),
    ]
    undosed = len(_undosed(scope))
    footnotes = (
        (f"Not counted here, but listed: {undosed} who died before any study treatment.",) if undosed else ()
    )
    return Table(group_columns(scope, "Deaths"), () if died.empty else tuple(rows), _none(scope), footnotes)


@output(
    "deaths-listing", "Listing of deaths", Section.EVENTS, 15, applies=lambda scope: not _listed(scope).empty
)
def death_listing(scope: Scope) -> Table:
    fields = {
        "Date": lambda death: as_collected(death.DTC),
        "Day": lambda death: day_cell(death.DTC, death.ADY),
        "Days after the last dose": lambda death: number_cell(death.SINCE_DOSE),
        "Period": lambda death: death.PERIOD,
        "Cause": lambda death: death.CAUSE,
    }
    return listing(_listed(scope), fields, _none(scope), (_OPEN_RECORD,))


def _undosed(scope: Scope) -> pd.DataFrame:
    died = death_summary(scope.data)
    return died[~died.SAFFL & ((scope.cohort is None) | died.COHORT.isin([scope.cohort, ""]))]


def _listed(scope: Scope) -> pd.DataFrame:
    died = death_summary(scope.data)
    return pd.concat([died[died.USUBJID.isin(scope.participants) & died.SAFFL], _undosed(scope)])


def _none(scope: Scope) -> str:
    absent = [name for domain, name in (("ae", "event"), ("ds", "disposition")) if not scope.data.has(domain)]
    unseen = f" This cut has no {' or '.join(absent)} data, which could report one." if absent else ""
    return f"No death of a dosed participant is recorded.{unseen}"
