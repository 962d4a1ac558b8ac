"""Suicidality and depression: all the answers of anyone whose answers give concern."""

from dataclasses import replace

import pandas as pd

from analytics.derive.other_findings import other_observations
from analytics.safety.scales import HADS_LIMIT, depression_scores, is_cssrs, is_hads, suicidality
from analytics.wording import counted
from reports.catalogue import Section, output
from reports.listings import listed_records
from reports.outputs.other.examinations import has
from reports.outputs.other.general import observation_listing
from reports.results import Row, Table, Tone
from reports.scope import Scope


@output(
    "c-ssrs",
    "Suicidal ideation or behaviour (C-SSRS)",
    Section.OTHER,
    60,
    applies=has(is_cssrs),
    planned_as="C-SSRS",
)
def cssrs(scope: Scope) -> Table:
    results = listed_records(scope, other_observations(scope.data))
    answers = results[is_cssrs(results)]
    asked = f"{answers.USUBJID.nunique()} of {counted(len(scope.participants), 'participant')} answered"
    yes = suicidality(scope.data)
    return _marked_first(
        answers[answers.USUBJID.isin(yes.USUBJID)],
        yes.KEY,
        Tone.ALERT,
        f"{asked}, and no answer was yes." if len(answers) else "Not assessed in these participants.",
        f"{asked}. All the answers are listed of anyone who ever answered yes.",
    )


@output(
    "hads",
    f"Depression score of {HADS_LIMIT} or more (HADS)",
    Section.OTHER,
    62,
    applies=has(is_hads),
    planned_as="HADS",
)
def hads(scope: Scope) -> Table:
    results = listed_records(scope, other_observations(scope.data))
    scores = listed_records(scope, depression_scores(scope.data))
    scored = scores[scores.COMPLETE].USUBJID.nunique()
    asked = f"{scored} of {counted(len(scope.participants), 'participant')} had a complete depression score"
    high = scores[scores.AVAL >= HADS_LIMIT]
    return _marked_first(
        results[is_hads(results) & results.USUBJID.isin(high.USUBJID)],
        high.KEY[high.KEY.isin(results.KEY[results.AVAL >= HADS_LIMIT])],  # A sum has no record of its own.
        Tone.WATCH,
        f"{asked}, and none reached {HADS_LIMIT}."
        if scored
        else "Not assessed: nobody has a complete score.",
        f"{asked}. All the items are listed of anyone who ever reached {HADS_LIMIT}.",
    )


def _marked_first(results: pd.DataFrame, keys: pd.Series, tone: Tone, empty: str, footnote: str) -> Table:
    """The listing, led by the records that give concern."""
    concerning = results.KEY.isin(keys)
    table = observation_listing(pd.concat([results[concerning], results[~concerning]]), empty, footnote)

    def marked(row: Row) -> Row:
        cells = zip(table.columns, row.cells, strict=True)
        return Row(
            tuple(replace(cell, tone=tone) if column.title == "Result" else cell for column, cell in cells)
        )

    count = int(concerning.sum())
    return replace(table, rows=(*map(marked, table.rows[:count]), *table.rows[count:]))
