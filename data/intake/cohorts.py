"""Each participant's cohort, as the study file names it."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from analytics.derive.answers import is_no
from analytics.study.definition import Study
from analytics.wording import listed
from data.intake.distinct import converted, folded
from data.intake.part import Part, quoted
from data.intake.problems import Problems


def with_cohorts(
    tables: Mapping[str, pd.DataFrame], sheets: Sequence[Part], study: Study, problems: Problems
) -> pd.DataFrame:
    """DM with COHORT. Someone who was dosed must be in exactly one of the study's cohorts."""
    dm, ex, column = tables["dm"], tables["ex"], study.cohort_column
    stated = _stated(dm, sheets, study)
    if not study.cohort_members and not any(column in table for table in (dm, *(s.cells for s in sheets))):
        problems.errors.append(
            f"{problems.file_of(dm) or 'DM'}: there is no column {column}, which the study file names as its "
            "cohort_column. Add it to DM or SUPPDM, deliver it in a sheet with USUBJID, or list cohort_members."
        )
        return dm
    known = {_comparable(cohort.id): cohort.id for cohort in study.cohorts}
    known |= {folded(cohort.id): cohort.id for cohort in study.cohorts}
    ids = converted(stated.NAMED, lambda text: known.get(folded(text)) or known.get(_comparable(text), ""))
    given = ex[~is_no(ex.EXOCCUR)] if "EXOCCUR" in ex else ex
    is_dosed = stated.USUBJID.isin(given.USUBJID.unique())
    cohorts = listed(f'"{cohort.id}"' for cohort in study.cohorts)
    if len(unlisted := stated[is_dosed & (ids == "")]):
        # In a blinded study the column could hold arms by mistake, so only what looks like a cohort is quoted.
        names = unlisted.NAMED
        names = names[names.str.fullmatch(r"(?i)(?:cohort|c)?\s*\d{1,2}[a-z]?")] if study.blinded else names
        problems.refuse(
            unlisted.index,
            f"{_participants(unlisted)} dosed in a cohort that the study file does not list"
            f"{f' ({quoted(names)})' if len(names) else ''}. It lists {cohorts}. Add the cohort, or correct {column}.",
        )
    by_participant = ids[ids != ""].groupby(stated.USUBJID[ids != ""].array)
    if len(torn := stated[stated.USUBJID.map(by_participant.nunique()) > 1]):
        problems.refuse(torn.index, f"{_participants(torn)} put in more than one cohort. Keep one for each.")
    if len(without := dm[dm.USUBJID.isin(given.USUBJID.unique()) & ~dm.USUBJID.isin(stated.USUBJID)]):
        problems.refuse(without.index, f"{_participants(without)} dosed without a cohort. Fill in {column}.")
    if len(strangers := given[~given.USUBJID.isin(dm.USUBJID)]):
        problems.refuse(
            strangers.index,
            f"{_participants(strangers)} dosed but cannot be found in DM. Add or correct the USUBJID.",
        )
    return dm.assign(COHORT=dm.USUBJID.map(by_participant.first()).astype("str").fillna(""))


def _stated(dm: pd.DataFrame, sheets: Sequence[Part], study: Study) -> pd.DataFrame:
    """USUBJID and NAMED for every statement of a cohort: in DM, in sheets of their own, in the study file."""
    column = study.cohort_column
    statements = [
        pd.DataFrame({"USUBJID": table.USUBJID, "NAMED": table[column].astype("str").fillna("")})
        for table in (dm, *(sheet.cells for sheet in sheets))
        if column in table
    ]
    members = {folded(one): cohort for cohort, group in study.cohort_members.items() for one in group}
    for name in ("USUBJID", "SUBJID"):
        if name in dm:
            named = converted(dm[name], lambda one: members.get(folded(one), ""))
            statements.append(pd.DataFrame({"USUBJID": dm.USUBJID, "NAMED": named}))
    stated = pd.concat(statements)
    return stated[stated.NAMED != ""]


def _comparable(cohort: str) -> str:
    """`Cohort 1`, `01` and `1.0` are all cohort 1."""
    return re.sub(r"^0*(\d+)(?:\.0+)?$", r"\1", folded(cohort).removeprefix("cohort").strip())


def _participants(rows: pd.DataFrame) -> str:
    names = sorted(set(rows.USUBJID))
    return f"{listed(names, most=5)} {'was' if len(names) == 1 else 'were'}"
