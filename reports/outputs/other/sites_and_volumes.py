"""Injection-site reactions and urine volumes."""

import pandas as pd

from analytics.derive.other_findings import other_observations
from analytics.derive.site_reactions import (
    PAIN_BANDS,
    SEVERITIES,
    is_site_assessment,
    pain_scores,
    reaction_areas,
    reaction_severities,
    signs_of_reaction,
)
from analytics.derive.urine import urine_flow
from reports.catalogue import Section, output
from reports.outputs.other.examinations import has
from reports.outputs.other.general import by_time_point
from reports.results import NotAssessed, Table
from reports.scope import Scope
from reports.summaries import category_rows, count_row, group_columns, heading_row, in_columns

_PAIN_FOOTNOTE = (
    "Pain is scaled to a line of 100 mm where the printed line's length is recorded, and is 0 where there is "
    "no tenderness and no score. Mild is up to 30 mm, moderate up to 70 mm."
)


@output(
    "site-reactions",
    "Injection-site reactions at their worst",
    Section.OTHER,
    40,
    applies=has(is_site_assessment),
    planned_as="injection sites",
)
def site_reactions(scope: Scope) -> Table | NotAssessed:
    severities, pain = reaction_severities(scope.data), pain_scores(scope.data)
    results = in_columns(scope, other_observations(scope.data))
    if not (is_site_assessment(results) & results.POSTFL).any():
        return NotAssessed("These participants have no injection-site assessment after dosing.")
    found = in_columns(scope, signs_of_reaction(scope.data))
    rows = [count_row(scope, "Any reaction: rated, measured or painful", found)]
    worst = _worst(scope, severities)
    for reaction, same in worst.groupby("PARAM"):
        rows += [heading_row(str(reaction)), *category_rows(scope, same, same.AVALC, SEVERITIES)]
    worst = _worst(scope, pain)
    if not worst.empty:
        rows += [heading_row("Pain score"), *category_rows(scope, worst, worst.AVALC, PAIN_BANDS)]
    footnotes = ("Severity is as the investigator rated it.", *(() if worst.empty else (_PAIN_FOOTNOTE,)))
    return Table(group_columns(scope, "Reaction"), tuple(rows), "", footnotes)


def _measures(scope: Scope) -> dict[str, pd.DataFrame]:
    pain = pain_scores(scope.data)
    tables = {
        "Area": reaction_areas(scope.data),
        "Pain score": pain,
        "Pain category": pain.assign(AVAL=float("nan"), AVALU=""),
        "Severity": reaction_severities(scope.data).assign(AVAL=float("nan")),
    }
    return {name: table for name, table in tables.items() if not table.empty}


@output(
    "site-reactions-by-time",
    "Injection-site areas, pain and severity by time point",
    Section.OTHER,
    42,
    applies=lambda scope: bool(_measures(scope)),
    choices=lambda scope: {name: name for name in _measures(scope)},
    detail=True,
)
def site_reactions_by_time(scope: Scope) -> Table:
    measures = _measures(scope)
    name = scope.choice or next(iter(measures))
    footnotes = {
        "Area": "The area is that of an ellipse on the longest and shortest diameters, and 0 where there is none.",
        "Severity": "Severity is as the investigator rated it.",
    }
    return by_time_point(scope, measures[name], footnotes.get(name, _PAIN_FOOTNOTE))


@output(
    "urine-volume",
    "Urine volume",
    Section.OTHER,
    50,
    applies=lambda scope: not urine_flow(scope.data).empty,
    planned_as="urine volumes",
    choices=lambda scope: {"1": "Per hour", "4": "Per 4 hours", "12": "Per 12 hours"},
    detail=True,
)
def urine_volume(scope: Scope) -> Table:
    hours = int(scope.choice or 1)
    flow = urine_flow(scope.data)
    flow = flow.assign(AVAL=flow.AVAL * hours, AVALU="mL/h" if hours == 1 else f"mL per {hours} h")
    untimed = len(in_columns(scope, flow[flow.AVAL.isna()]))
    return by_time_point(
        scope,
        flow[flow.AVAL.notna()],
        "Each volume is divided by the hours from the start of its collection to the end.",
        *(
            (f"Not assessed, for want of a time or a known unit: {untimed} of the collections.",)
            if untimed
            else ()
        ),
    )


def _worst(scope: Scope, results: pd.DataFrame) -> pd.DataFrame:
    after = in_columns(scope, results[results.POSTFL])
    return after.sort_values("AVAL", kind="stable").drop_duplicates(["USUBJID", "PARAM"], keep="last")
