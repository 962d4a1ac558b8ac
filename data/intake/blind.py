"""What a blinded study's file may not say, at first or in any revision."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from analytics.coded import Column
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study.intake import BlindSettings, shows_allocation
from analytics.study.mapping import TableMapping
from analytics.wording import listed
from data.files.cells import Cells
from data.intake.allow_list import ASSAYS, open_columns, standard_columns
from data.intake.date_columns import stored_name

# These decide which rows are withheld and which words are masked.
_GUARDS = ("TESTCD", "TEST", "CAT", "EXTRT", "ECTRT", "ARM")
_PLACEBO_ARM = re.compile(r"(?i)^(?!.*(?:\bor\b|/|blind)).*\b(?:placebo|pbo)\b")
_MAY_BE_PLACEBO = r"placebo|pbo|blind|mask|dummy|study|investigational|\bimp\b"


def check_mapping(study: Study) -> None:
    """No mapping may copy a column that holds the allocation into an open one."""
    if not study.blinded:
        return
    tables = study.mapping.tables
    hidden = {
        (table.file.casefold(), source)
        for table in tables
        for target, sources in table.sources.items()
        for source in sources
        if shows_allocation(target)
    }
    for file, _, source in sorted(_open_sources(study, tables)):
        if shows_allocation(source) or (file, source) in hidden:
            raise Refusal(
                f"The mapping of {file} copies {source}, which shows the allocation, into a column that blinded "
                "readers see. Take that column from another."
            )


def check_placebo_doses(study: Study, tables: Mapping[str, Cells]) -> None:
    """Some exports leave placebo out of EX. Whoever counted as dosed would then be on the drug."""
    if not study.blinded:
        return
    dm = tables["dm"]
    is_placebo = dm["ACTARM"].otherwise(dm["ARM"]).where(_PLACEBO_ARM.search)
    is_dosed = dm["USUBJID"].among(tables["ex"]["USUBJID"].values)
    if (is_placebo & is_dosed).any():
        return
    peers = ~is_placebo & dm["COHORT"].among(dm["COHORT"].take(is_placebo).given)
    # One participant on placebo may simply be the last to be dosed.
    are_passed_over = is_placebo.sum() > 1 and peers.any() and is_dosed[peers].all()
    is_unrecorded = ~is_dosed & _were_dosed(tables)
    if not is_placebo.any():
        are_passed_over = _fit_the_plan(study, dm["COHORT"].take(is_unrecorded), tables["ex"])
    if are_passed_over or (is_placebo & is_unrecorded).any():
        raise Refusal(
            "The dosing records (EX) leave out placebo, so blinded readers could tell who had it. "
            "Deliver a record of every dose, with EXTRT = PLACEBO and EXDOSE = 0 for placebo."
        )


def _were_dosed(tables: Mapping[str, Cells]) -> np.ndarray:
    """For each row of DM, whether it has a date of first dose, or a result elsewhere at a time point after one."""
    measured: set[str] = set()
    for prefix in ("EG", "LB", "VS"):
        table = tables.get(prefix.lower(), Cells.empty())
        has_result = table[f"{prefix}ORRES"].where() | table[f"{prefix}STRESN"].where()
        measured.update(
            table["USUBJID"].take(has_result & table[f"{prefix}TPT"].mentions("post.?dos")).values
        )
    return tables["dm"]["RFXSTDTC"].where() | tables["dm"]["USUBJID"].among(measured)


def _fit_the_plan(study: Study, unrecorded: Column, ex: Cells) -> bool:
    """Whether every dosing record is of the drug, and no cohort lacks more of them than it plans placebos."""
    is_drug = ex["EXTRT"].where() & ~ex["EXTRT"].mentions(_MAY_BE_PLACEBO) & (ex["EXDOSE"].numbers() != 0)
    planned = {cohort.id: cohort.placebo or 0 for cohort in study.cohorts}
    lacking = Counter(filter(None, unrecorded.texts()))
    is_all_drug = bool(len(ex) and is_drug.all())
    return is_all_drug and bool(lacking) and all(count <= planned[one] for one, count in lacking.items())


def check_cohorts(study: Study, dm: Cells, ex: Cells) -> None:
    """Under whatever name, a cohort column is an arm column if it keeps placebo and active drug apart."""
    if not study.blinded:
        return
    is_placebo = ex["EXTRT"].where(re.compile(r"(?i)(?:matching )?(?:placebo|pbo)\b").match)
    active = set(ex["USUBJID"].take(~is_placebo & ex["EXTRT"].where()).values)
    placebo = set(ex["USUBJID"].take(is_placebo).values) - active
    with_active = dm["COHORT"].take(dm["USUBJID"].among(active)).values
    with_placebo = dm["COHORT"].take(dm["USUBJID"].among(placebo))
    # One participant alone in a cohort may be its first sentinel.
    is_apart = len(with_placebo.values) < len(placebo) and set(with_active).isdisjoint(with_placebo.values)
    is_named_so = len({"placebo" in cohort.id.lower() for cohort in study.cohorts}) > 1
    if is_named_so or (with_active and is_apart):
        raise Refusal(
            f"A blinded study cannot take its cohorts from {study.cohort_column}, or from such a list: they would "
            "show the allocation. Each cohort must hold its participants on active drug and on placebo together."
        )


def check_revision(old: Study, new: Study) -> None:
    """Refuses an edit that would unblind the study or free anything restricted."""
    if old.blinded and not new.blinded:
        raise Refusal("A blinded study cannot be unblinded by editing its study file.")
    if new.blinded and not old.blinded:
        raise Refusal(
            "An open-label study cannot become blinded: its stored data cuts are open to every reader."
        )
    if not old.blinded:
        return
    check_mapping(new)
    # A transfer may bring a known sheet under a new name, which is then read exactly as before.
    known = [table.model_dump(exclude={"file"}) for table in old.mapping.tables]
    changed = [table for table in new.mapping.tables if table.model_dump(exclude={"file"}) not in known]
    freed = {
        *set(old.blind.restricted_tests).difference(new.blind.restricted_tests),
        *set(old.blind.restricted_columns).difference(new.blind.restricted_columns),
        *set(new.blind.open_columns).difference(old.blind.open_columns),
        *{new.cohort_column}.difference([old.cohort_column], open_columns(old, "dm", standard_columns("dm"))),
        *(
            source
            for _, domain, source in _open_sources(new, changed) - _open_sources(old, old.mapping.tables)
            if not open_columns(old, domain, [source])
        ),
    }
    if set(new.exposure.background).difference(old.exposure.background):
        freed.add("the categories of dosing records (EXCAT)")
    if _guards(new) != _guards(old):
        freed.add("tests or treatments under other names")
    if freed:
        raise Refusal(
            f"This edit would show blinded readers what is restricted now: {listed(sorted(freed))}. "
            "No edit of a blinded study's file can do that."
        )


def also_restricting(study: Study, other: Study) -> Study:
    """`study`, withholding whatever either of the two withholds."""
    own, more = study.blind, other.blind
    blind = BlindSettings(
        restricted_tests=tuple(dict.fromkeys((*own.restricted_tests, *more.restricted_tests))),
        restricted_columns=tuple(dict.fromkeys((*own.restricted_columns, *more.restricted_columns))),
        open_columns=tuple(name for name in own.open_columns if name in more.open_columns),
    )
    return study.model_copy(update={"blind": blind})


def _open_sources(study: Study, tables: Sequence[TableMapping]) -> set[tuple[str, str, str]]:
    """File, domain and column of everything that these entries lead into an open column."""
    return {
        (table.file.casefold(), table.domain, source)
        for table in tables
        for target, sources in table.sources.items()
        if open_columns(study, table.domain, [stored_name(target)]) or target == study.cohort_column
        for source in sources
    }


def _guards(study: Study) -> set[tuple[str, str, str]]:
    return {
        (table.domain, target, repr(setting))
        for table in study.mapping.tables
        for target, setting in (
            *table.columns.items(),
            *table.build.items(),
            *((target, sorted(values.items())) for target, values in table.recode.items()),
            *(("TESTCD", (test.column, test.code)) for test in table.tests),
        )
        if target.endswith(_GUARDS) and table.domain not in ASSAYS
    }
