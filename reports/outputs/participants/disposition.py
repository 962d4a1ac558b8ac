"""From screening to the end of the study."""

from dataclasses import replace

import pandas as pd

from analytics.derive.disposition import dispositions
from analytics.derive.doses import dosing_records
from analytics.derive.participants import participants
from analytics.derive.progress import enrolled, progress
from analytics.derive.terms import one_spelling
from analytics.wording import day, term
from reports.catalogue import Section, output
from reports.listings import Fields, listing
from reports.results import Row, Table
from reports.scope import Group, Scope
from reports.summaries import (
    category_rows,
    count_row,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
    unknown_row,
)

_NO_REASON = "No reason recorded"


@output("disposition", "Disposition of dosed participants", Section.PARTICIPANTS, 10)
def disposition(scope: Scope) -> Table:
    everyone = in_columns(scope, progress(scope.data))
    rows = [count_row(scope, "Dosed", everyone)]
    if scope.data.has("ds"):
        rows += _treatment_rows(scope) + _study_rows(scope, everyone)
    else:
        rows.append(unknown_row(scope, "Completed or left the study"))
    rows += [
        count_row(scope, "Died", everyone[everyone.DTHFL]),
        heading_row("Days on study"),
        *statistic_rows(scope, everyone, "DAYS", 0),
    ]
    footnote = "Days on study run from the first dose to the end of the study or the cut-off."
    return Table(group_columns(scope, "Participants"), tuple(rows), "", (footnote,))


@output("screening", "Screening and enrolment in the whole study", Section.PARTICIPANTS, 15, detail=True)
def screening(scope: Scope) -> Table:
    everyone = progress(scope.data)
    whole = replace(scope, groups=(Group("Screened", tuple(everyone.USUBJID)),))
    is_enrolled, has_left = everyone.USUBJID.isin(enrolled(scope.data)), everyone.ENDED
    failed, undosed = everyone[~is_enrolled & has_left], everyone[is_enrolled & ~everyone.SAFFL & has_left]
    records = dosing_records(scope.data)
    prepared = undosed[undosed.USUBJID.isin(records.USUBJID[records.GIVEN])]
    rows = (
        count_row(whole, "Left before enrolment", failed),
        *category_rows(whole, failed, _reasons(failed.EOSREAS)),
        count_row(whole, "Not enrolled, with no outcome recorded", everyone[~is_enrolled & ~has_left]),
        count_row(whole, "Enrolled", everyone[is_enrolled]),
        count_row(whole, "Dosed", everyone[everyone.SAFFL], 1),
        count_row(
            whole, "Waiting for the first dose", everyone[is_enrolled & ~everyone.SAFFL & ~has_left], 1
        ),
        count_row(whole, "Left before the first dose", undosed, 1),
        *category_rows(whole, undosed, _reasons(undosed.EOSREAS), indent=2),
        *([count_row(whole, "Of these, after background treatment", prepared, 2)] if len(prepared) else []),
    )
    footnote = "Enrolled: recorded as randomised or enrolled, or given any treatment, background included."
    return Table(group_columns(whole, "Participants"), rows, "", (footnote,))


@output("disposition-listing", "Listing of participants", Section.PARTICIPANTS, 20, detail=True)
def disposition_listing(scope: Scope) -> Table:
    unknown = "On study" if scope.data.has("ds") else "Not assessed"
    fields: Fields = {
        "First dose": lambda who: day(who.TRTSDT) if who.SAFFL else "Not dosed",
        "Last dose": lambda who: day(who.TRTEDT),
        "Status": lambda who: term(who.EOSREAS) or unknown,
        "End of study": lambda who: day(who.EOSDT),
        "Died": lambda who: day(who.DTHDT),
        "Remarks": lambda who: who.NOTE,
    }
    return listing(dosed_or_not(scope, participants(scope.data)), fields, "There are no participants.")


def dosed_or_not(scope: Scope, records: pd.DataFrame) -> pd.DataFrame:
    """The records of everyone in the cohort or, for the whole study, of everyone screened."""
    return records if scope.cohort is None else records[scope.cohort == records.COHORT]


def _treatment_rows(scope: Scope) -> list[Row]:
    ended = in_columns(scope, dispositions(scope.data))
    ended = ended[~ended.ENDS_STUDY].drop_duplicates("USUBJID", keep="last")
    if ended.empty:
        return []
    return [count_row(scope, "Ended treatment", ended), *category_rows(scope, ended, _reasons(ended.REASON))]


def _study_rows(scope: Scope, everyone: pd.DataFrame) -> list[Row]:
    everyone = everyone.assign(KEY=everyone.ENDKEY)
    left = everyone[everyone.ENDED & ~everyone.COMPLETED]
    return [
        count_row(scope, "On study", everyone[~everyone.ENDED]),
        count_row(scope, "Completed the study", everyone[everyone.COMPLETED]),
        count_row(scope, "Left the study early", left),
        *category_rows(scope, left, _reasons(left.EOSREAS)),
    ]


def _reasons(recorded: pd.Series) -> pd.Series:
    return one_spelling(recorded).replace("", _NO_REASON)
