"""Each participant's cohort, as the study file names it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytics.study.definition import Study
from analytics.wording import listed
from data.files.cells import Cells, folded
from data.intake.part import quoted
from data.intake.problems import Problems

_LOOKS_LIKE_COHORT = re.compile(r"(?i)(?:cohort|c)?\s*\d{1,2}[a-z]?")


class _Statement(NamedTuple):
    row: int
    participant: str
    named: str


def with_cohorts(
    tables: Mapping[str, Cells], sheets: Sequence[Cells], study: Study, problems: Problems
) -> Cells:
    """DM with COHORT. Someone who was dosed must be in DM, and in exactly one of the study's cohorts."""
    dm, column = tables["dm"], study.cohort_column
    if not study.cohort_members and not any(column in table for table in (dm, *sheets)):
        problems.errors.append(
            f"{listed(problems.files_of(dm)) or 'DM'}: there is no column {column}, which the study file names as its "
            "cohort_column. Add it to DM or SUPPDM, deliver it in a sheet with USUBJID, or list cohort_members."
        )
        return dm
    given = _statements(tables["ex"].take(~tables["ex"]["EXOCCUR"].among(["N"])), "USUBJID")
    dosed = {record.participant for record in given}
    stated = _stated(dm, sheets, study)
    ids = {named: _cohort_id(study, named) for named in {statement.named for statement in stated}}
    cohorts: dict[str, set[str]] = defaultdict(set)
    for statement in stated:
        cohorts[statement.participant] |= {ids[statement.named]} - {""}

    def refuse(faulty: list[_Statement], cause: str) -> None:
        names = sorted({statement.participant for statement in faulty})
        rows = np.array([statement.row for statement in faulty], dtype=int)
        problems.refuse(rows, f"{listed(names, most=5)} {'was' if len(names) == 1 else 'were'} {cause}")

    unlisted = [one for one in stated if one.participant in dosed and not ids[one.named]]
    refuse(unlisted, _not_listed(study, {one.named for one in unlisted}))
    refuse(
        [one for one in stated if len(cohorts[one.participant]) > 1], "put in more than one cohort. Keep one."
    )
    unplaced = dosed - cohorts.keys()
    everyone = _statements(dm, "USUBJID")
    remedy = (
        "Add them to cohort_members, as DM spells them." if study.cohort_members else f"Fill in {column}."
    )
    refuse([one for one in everyone if one.participant in unplaced], f"dosed without a cohort. {remedy}")
    strangers = dosed.difference(dm["USUBJID"].values)
    refuse(
        [one for one in given if one.participant in strangers],
        "dosed, but DM has no such USUBJID. Add or correct it.",
    )
    return dm.assign({"COHORT": dm["USUBJID"].mapped(lambda one: min(cohorts[one], default=""))})


def _statements(table: Cells, column: str) -> list[_Statement]:
    rows = map(_Statement, table.index.tolist(), table["USUBJID"].texts(), table[column].texts())
    return [statement for statement in rows if statement.named]


def _stated(dm: Cells, sheets: Sequence[Cells], study: Study) -> list[_Statement]:
    """Every statement of a cohort: in DM, in sheets of their own, in the study file."""
    members = {folded(one): cohort for cohort, group in study.cohort_members.items() for one in group}
    column = study.cohort_column
    lists = [
        dm.assign({column: dm[name].mapped(lambda one: members.get(folded(one), ""))})
        for name in ("USUBJID", "SUBJID")
    ]
    return [statement for table in (dm, *sheets, *lists) for statement in _statements(table, column)]


def _cohort_id(study: Study, named: str) -> str:
    for same in (folded, _comparable):
        matches = [cohort.id for cohort in study.cohorts if same(cohort.id) == same(named)]
        if len(matches) == 1:
            return matches[0]
    return ""


def _comparable(cohort: str) -> str:
    """`Cohort 1`, `01` and `1.0` are all cohort 1."""
    return re.sub(r"^0*(\d+)(?:\.0+)?$", r"\1", folded(cohort).removeprefix("cohort").strip())


def _not_listed(study: Study, names: set[str]) -> str:
    # In a blinded study the column could hold arms by mistake, so only what looks like a cohort is quoted.
    shown = [name for name in names if not study.blinded or _LOOKS_LIKE_COHORT.fullmatch(name)]
    known = listed(f'"{cohort.id}"' for cohort in study.cohorts)
    return (
        f"dosed in a cohort that the study file does not list{f' ({quoted(shown)})' if shown else ''}. "
        f"It lists {known}. Add the cohort, or correct {study.cohort_column}."
    )
