"""The analysis sets, and who is excluded from each."""

from analytics.derive.analysis_sets import FULL, PER_PROTOCOL, SAFETY
from analytics.gate.dose_determining import DOSE_DETERMINING, all_analysis_sets
from reports.catalogue import Section, output
from reports.listings import Fields, listing
from reports.outputs.participants.disposition import dosed_or_not
from reports.results import Row, Table
from reports.scope import Scope
from reports.summaries import category_rows, count_row, group_columns, in_columns, unknown_row

_DEFINITIONS = (
    "Safety: received any study treatment. Full analysis: also has a lab, vital-sign or ECG result after it. "
    "Per protocol: dosed, without a major deviation. Dose-determining: evaluable for DLTs.",
)


@output("analysis-sets", "Analysis sets", Section.PARTICIPANTS, 22, detail=True)
def set_summary(scope: Scope) -> Table:
    sets = in_columns(scope, all_analysis_sets(scope.data, scope.record))
    rows: list[Row] = []
    for name in (SAFETY, FULL, PER_PROTOCOL, DOSE_DETERMINING):
        same = sets[name == sets.SET]
        if same.empty:
            rows.append(unknown_row(scope, name))
            continue
        excluded = same[same.REASON != ""]
        rows += [
            count_row(scope, name, same[same.REASON == ""]),
            *category_rows(scope, excluded, "Excluded: " + excluded.REASON.str.lower()),
        ]
    return Table(group_columns(scope, "Set"), tuple(rows), "", _DEFINITIONS)


@output("analysis-set-exclusions", "Exclusions from analysis sets", Section.PARTICIPANTS, 24, detail=True)
def exclusions(scope: Scope) -> Table:
    sets = dosed_or_not(scope, all_analysis_sets(scope.data, scope.record))
    excluded = (
        sets[sets.REASON != ""]
        .groupby(["USUBJID", "KEY", "COHORT", "REASON"], as_index=False)
        .SET.agg(", ".join)
    )
    fields: Fields = {"Excluded from": lambda row: row.SET, "Reason": lambda row: row.REASON}
    return listing(excluded, fields, "Nobody is excluded from a set that can be assessed.", _DEFINITIONS)
