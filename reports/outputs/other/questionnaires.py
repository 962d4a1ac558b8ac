"""Suicidality and depression: all the answers of anyone whose answers give concern."""

from analytics.derive.other_findings import other_observations
from analytics.safety.scales import HADS_LIMIT, depression_scores, is_cssrs, is_hads, suicidality
from analytics.wording import counted
from reports.catalogue import Section, output
from reports.listings import listed_records
from reports.outputs.other.examinations import has
from reports.outputs.other.general import observation_listing
from reports.results import Table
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
    return observation_listing(
        answers[answers.USUBJID.isin(suicidality(scope.data).USUBJID)],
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
    return observation_listing(
        results[is_hads(results) & results.USUBJID.isin(scores.USUBJID[scores.AVAL >= HADS_LIMIT])],
        f"{asked}, and none reached {HADS_LIMIT}."
        if scored
        else "Not assessed: nobody has a complete score.",
        f"{asked}. All the items are listed of anyone who ever reached {HADS_LIMIT}.",
    )
