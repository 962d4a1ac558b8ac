"""From a reader's choices to the scope of an output, and on to its cached result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from analytics.derive.allocation import ACTIVE, PLACEBO, UNKNOWN, allocation
from analytics.derive.demographics import NOT_RECORDED
from analytics.derive.participants import dosed, participants
from analytics.derive.record_text import SEXES
from analytics.refusal import Refusal
from analytics.study.ladder import Cohort
from analytics.study_data import StudyData, derived
from analytics.wording import term
from reports.catalogue import Output, Result, Section, outputs_in
from reports.scope import Group, Scope
from review.reading import Reading

THIS_COHORT, COHORTS = "cohort", "cohorts"
_LEVELS, _NAMED_GROUPS, _TREATMENT, _SUBGROUP = "levels", "groups", "treatment", "by-"
_AGAINST_PLACEBO = "Dose against pooled placebo"
_RESULTS_IN_MEMORY = 400


def column_choices(reading: Reading, cohort_id: str | None) -> dict[str, str]:
    """The ways to split summaries into columns, as id to label. The first is the default."""
    study = reading.study
    choices = (
        {THIS_COHORT: "This cohort", COHORTS: "With earlier cohorts"} if cohort_id else {COHORTS: "By cohort"}
    )
    if reading.locked:
        choices = {_TREATMENT: _AGAINST_PLACEBO} | choices
    choices[_LEVELS] = "By dose level"
    if study.cohort_groups:
        choices[_NAMED_GROUPS] = "By group of cohorts"
    if study.blinded and not reading.data.blinded:
        choices[_TREATMENT] = _AGAINST_PLACEBO
    return choices | {_SUBGROUP + split.column: f"By {split.name.lower()}" for split in study.subgroups}


def cohort_scope(reading: Reading, cohort_id: str, columns: str | None = None) -> Scope:
    """Listings show this cohort alone, whatever stands beside it in summaries."""
    cohort, listed = reading.study.cohort(cohort_id), reading.study.cohorts
    columns = _known(columns, column_choices(reading, cohort_id))
    alone = columns == THIS_COHORT or columns.startswith(_SUBGROUP)
    shown = (cohort,) if alone else listed[: listed.index(cohort) + 1]
    groups = _groups(reading.data, shown, columns)
    return Scope(reading.data, reading.record, cohort_id, _members(reading.data, (cohort.id,)), groups)


def study_scope(reading: Reading, columns: str | None = None) -> Scope:
    """All cohorts so far, with a column for their total."""
    cohorts = reading.study.cohorts
    everyone = _members(reading.data, tuple(cohort.id for cohort in cohorts))
    groups = _groups(reading.data, cohorts, _known(columns, column_choices(reading, None)))
    total = (Group("All", everyone),) if len(groups) > 1 else ()
    return Scope(reading.data, reading.record, None, everyone, groups + total)


def participant_scope(reading: Reading, participant: str) -> Scope:
    everyone = participants(reading.data)
    cohorts = everyone.COHORT[participant == everyone.USUBJID]
    if cohorts.empty:
        raise Refusal(f'This data cut has no participant "{participant}".')
    alone = (participant,)
    return Scope(reading.data, reading.record, cohorts.iloc[0] or None, alone, (Group(participant, alone),))


def result_of(output: Output, scope: Scope, choice: str | None = None) -> Result:
    """The result for this variant, or for the output's first if it has no such variant."""
    if output.choices:
        scope = replace(scope, choice=_known(choice or scope.choice, output.variants(scope)) or None)
    return _cached(scope.data)(output, scope)


@derived
def _cached(data: StudyData) -> Callable[[Output, Scope], Result]:
    # One cache for each cut, study-file version and side of the blind, which goes when they go.
    return lru_cache(maxsize=_RESULTS_IN_MEMORY)(Output.result)


def offered_outputs(section: Section, scope: Scope) -> Sequence[Output]:
    """`outputs_in`, cached: whether an output applies can depend on the data."""
    return _cached_offers(scope.data)(section, scope)


@derived
def _cached_offers(data: StudyData) -> Callable[[Section, Scope], Sequence[Output]]:
    return lru_cache(maxsize=_RESULTS_IN_MEMORY)(outputs_in)


def _known(choice: str | None, choices: Iterable[str]) -> str:
    ids = list(choices)
    return choice if choice is not None and choice in ids else next(iter(ids), "")


@derived
def _members(data: StudyData, cohort_ids: tuple[str, ...]) -> tuple[str, ...]:
    everyone = dosed(data)
    return tuple(everyone.USUBJID[everyone.COHORT.isin(cohort_ids)])


@derived
def _groups(data: StudyData, cohorts: tuple[Cohort, ...], columns: str) -> tuple[Group, ...]:
    """Groups without a dosed participant are left out, but there is always one."""
    everyone = dosed(data).set_index("USUBJID")
    shown = everyone[everyone.COHORT.isin([cohort.id for cohort in cohorts])]
    if columns == _LEVELS:
        groups = _by_level(data, shown)
    elif columns == _NAMED_GROUPS:
        groups = _by_named_group(data, cohorts, shown)
    elif columns == _TREATMENT:
        groups = _by_treatment(data, shown)
    elif columns.startswith(_SUBGROUP):
        groups = _by_value(data, shown, columns.removeprefix(_SUBGROUP))
    else:
        groups = _by_cohort(data, cohorts, shown)
    return tuple(group for group in groups if group.participants) or (Group(cohorts[-1].label, ()),)


def _by_cohort(data: StudyData, cohorts: Sequence[Cohort], shown: pd.DataFrame) -> list[Group]:
    return [
        _group(f"{cohort.label} ({data.study.level(cohort.dose_level).amount})", cohort.id == shown.COHORT)
        for cohort in cohorts
    ]


def _by_level(data: StudyData, shown: pd.DataFrame) -> list[Group]:
    return [_group(level.label, level.id == shown.LEVEL) for level in data.study.dose_levels]


def _by_named_group(data: StudyData, cohorts: Sequence[Cohort], shown: pd.DataFrame) -> list[Group]:
    named = data.study.cohort_groups
    rest = [cohort for cohort in cohorts if not any(cohort.id in group.cohorts for group in named)]
    groups = [_group(group.name, shown.COHORT.isin(group.cohorts)) for group in named]
    return groups + _by_cohort(data, rest, shown)


def _by_treatment(data: StudyData, shown: pd.DataFrame) -> list[Group]:
    received = allocation(data)[shown.index]
    return [
        _group("Pooled placebo", received == PLACEBO),
        *_by_level(data, shown[received == ACTIVE]),
        _group("Treatment not recorded", received == UNKNOWN),
    ]


def _by_value(data: StudyData, shown: pd.DataFrame, column: str) -> list[Group]:
    values = data.table("dm", column).set_index("USUBJID")[column][shown.index].astype("str").fillna("")
    words = {"": NOT_RECORDED} | (SEXES if column == "SEX" else {})
    return [_group(words.get(value, term(value)), values == value) for value in sorted(set(values))]


def _group(label: str, chosen: pd.Series) -> Group:
    return Group(label, tuple(chosen.index[chosen]))
