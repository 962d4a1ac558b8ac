"""Medical history, prior therapy and medication."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from analytics.derive.analysis_sets import prior_therapy
from analytics.derive.answers import first_given
from analytics.derive.occurrences import is_premedication, occurrences
from analytics.derive.terms import one_spelling
from reports.catalogue import Section, output
from reports.listings import listed_records
from reports.outputs.other.general import occurrence_listing
from reports.results import Table
from reports.scope import Scope
from reports.summaries import (
    class_and_term_rows,
    counts,
    group_columns,
    heading_row,
    in_columns,
    statistic_rows,
)

_ONCE = "A participant counts once in each row."
_PHASES = {"concomitant": "Concomitant", "prior": "Prior", "premedication": "Premedication"}
_PHASE_FOOTNOTE = (
    "Prior: begun before the first dose. Concomitant: taken at or after it. "
    "A medicine can be both, and is if its dates cannot tell."
)


@output("medical-history", "Medical history", Section.PARTICIPANTS, 50, needs=("mh",), detail=True)
def medical_history(scope: Scope) -> Table:
    history = in_columns(scope, occurrences(scope.data, "mh"))
    rows = class_and_term_rows(history, "CLASS", partial(counts, scope), "Any history")
    return Table(
        group_columns(scope, "Organ class and term"), rows, "No medical history is recorded.", (_ONCE,)
    )


@output(
    "medical-history-listing",
    "Listing of medical history",
    Section.PARTICIPANTS,
    52,
    needs=("mh",),
    detail=True,
)
def history_listing(scope: Scope) -> Table:
    history = listed_records(scope, occurrences(scope.data, "mh"))
    return occurrence_listing(history, "Condition", "No medical history is recorded.")


def _has_prior_therapy(scope: Scope) -> bool:
    return not prior_therapy(scope.data).empty


@output(
    "prior-therapy",
    "Prior therapy",
    Section.PARTICIPANTS,
    55,
    applies=_has_prior_therapy,
    planned_as="prior therapy",
    detail=True,
)
def therapy_summary(scope: Scope) -> Table:
    therapy = in_columns(scope, prior_therapy(scope.data))
    therapy = therapy.assign(CLASS=one_spelling(first_given(therapy.SCAT, therapy.CAT)))
    rows = class_and_term_rows(therapy, "CLASS", partial(counts, scope), "Any prior therapy")
    if rows:
        numbers = therapy.groupby("USUBJID", as_index=False).agg(KEY=("KEY", "first"), N=("KEY", "size"))
        rows += (heading_row("Therapies, among those with any"), *statistic_rows(scope, numbers, "N", 0))
    return Table(group_columns(scope, "Kind and therapy"), rows, "No prior therapy is recorded.", (_ONCE,))


@output(
    "prior-therapy-listing",
    "Listing of prior therapy",
    Section.PARTICIPANTS,
    57,
    applies=_has_prior_therapy,
    detail=True,
)
def therapy_listing(scope: Scope) -> Table:
    therapy = listed_records(scope, prior_therapy(scope.data)).sort_values("USUBJID", kind="stable")
    return occurrence_listing(therapy, "Therapy", "No prior therapy is recorded.")


def _phases(scope: Scope) -> dict[str, str]:
    offered = is_premedication(occurrences(scope.data, "cm")).any()
    return {key: label for key, label in _PHASES.items() if offered or key != "premedication"}


@output(
    "medication",
    "Medication by drug class",
    Section.PARTICIPANTS,
    60,
    needs=("cm",),
    choices=_phases,
    detail=True,
)
def medication(scope: Scope) -> Table:
    taken, name = _medication(scope)
    rows = class_and_term_rows(in_columns(scope, taken), "CLASS", partial(counts, scope), f"Any {name}")
    notes = (_PHASE_FOOTNOTE, _ONCE, *_dictionary(scope))
    return Table(group_columns(scope, "ATC class and drug"), rows, f"No {name} is recorded.", notes)


@output(
    "medication-listing",
    "Listing of medication",
    Section.PARTICIPANTS,
    62,
    needs=("cm",),
    choices=lambda scope: {"all": "All medication"} | _phases(scope),
    detail=True,
)
def medication_listing(scope: Scope) -> Table:
    taken, name = _medication(scope)
    # Some transfers repeat a medicine at every visit at which it was still being taken.
    taken = taken.drop_duplicates(
        ["USUBJID", "REPORTED", "DOSE", "DOSFRQ", "ROUTE", "INDC", "STDTC", "ENDTC"]
    )
    return occurrence_listing(
        listed_records(scope, taken), "Medicine", f"No {name} is recorded.", *_dictionary(scope)
    )


def _dictionary(scope: Scope) -> Iterator[str]:
    return filter(None, [scope.data.study.participants.medication_footnote])


def _medication(scope: Scope) -> tuple[pd.DataFrame, str]:
    taken = occurrences(scope.data, "cm")
    match scope.choice:
        case "all":
            return taken, "medication"
        case "prior":
            return taken[taken.PRIOR & ~taken.KEY.isin(prior_therapy(scope.data).KEY)], "prior medication"
        case "premedication":
            return taken[is_premedication(taken)], "premedication"
    return taken[taken.CONCOMITANT], "concomitant medication"
