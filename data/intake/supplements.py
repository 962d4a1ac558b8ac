"""Supplemental qualifiers (SUPP--) as further columns of the records they belong to."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from analytics.derive.answers import is_yes
from analytics.findings import Severity
from analytics.study.definition import Study
from analytics.study.mapping import column_name
from data.intake.allow_list import open_columns
from data.intake.distinct import converted
from data.intake.part import Part
from data.intake.problems import Check, Problems

_ORPHAN = Check(
    "orphan-qualifier",
    Severity.ALERT,
    "Supplemental qualifiers that match no record",
    "They were not used, so a flag such as a DLT may be missing. Check IDVAR and IDVARVAL in the SUPP-- file.",
)
_CONFLICT = Check(
    "conflicting-qualifier",
    Severity.WATCH,
    "Supplemental qualifiers that contradict their record or each other",
    "A yes was preferred to any other answer, and otherwise the first. Keep one value for each record.",
)
_LINK = ["USUBJID", "IDVAR", "IDVARVAL"]


def qualifiers_of(supplements: Sequence[Part]) -> pd.DataFrame:
    """All SUPP-- rows: RDOMAIN (lower case), USUBJID, IDVAR, IDVARVAL, QNAM, QVAL."""
    columns = ["RDOMAIN", *_LINK, "QNAM", "QVAL"]
    frames = [
        part.cells.assign(RDOMAIN=part.cells.get("RDOMAIN", _parent_by_name(part))).reindex(columns=columns)
        for part in supplements
    ]
    table = pd.concat(frames or [pd.DataFrame(columns=columns)]).astype("str").fillna("")
    return table[(table.QVAL != "") & (table.QNAM != "")].assign(
        RDOMAIN=lambda rows: rows.RDOMAIN.str.lower(),
        IDVAR=lambda rows: converted(rows.IDVAR, column_name),
        IDVARVAL=lambda rows: converted(rows.IDVARVAL, _comparable),
        QNAM=lambda rows: converted(rows.QNAM, column_name),
    )


def with_qualifiers(
    parts: Sequence[Part], qualifiers: pd.DataFrame, study: Study, problems: Problems
) -> list[Part]:
    merged, used = [], pd.Index([], dtype="int64")
    for part in parts:
        cells = part.cells.copy(deep=False)
        for variable, rows in qualifiers[part.domain == qualifiers.RDOMAIN].groupby("IDVAR"):
            pairs = _pairs(cells, str(variable), rows)
            used = used.union(pairs.QUALIFIER.unique())
            for name, answers in pairs.groupby("QNAM"):
                cells[name] = _filled(part.domain, cells, str(name), answers, problems)
        merged.append(replace(part, cells=cells))
    _report_orphans(
        qualifiers.drop(used), [part.cells for part in parts if part.domain == "dm"], study, problems
    )
    return merged


def _report_orphans(orphans: pd.DataFrame, dms: list[pd.DataFrame], study: Study, problems: Problems) -> None:
    """They have no record of their own, so they are told of under their participant's."""
    if orphans.empty or not dms:
        return
    participants = pd.concat([dm.USUBJID for dm in dms])
    for (domain, name), rows in orphans.groupby(["RDOMAIN", "QNAM"]):
        column = "USUBJID" if open_columns(study, str(domain), [str(name)]) else f"{name} in SUPP--"
        owners = participants.index[participants.isin(rows.USUBJID)]
        problems.note(_ORPHAN, "dm", column, owners, f"The qualifier is {name}.")
    lost = orphans[(orphans.QNAM == "AEDLT") & is_yes(orphans.QVAL) & ~orphans.USUBJID.isin(participants)]
    problems.refuse(lost.index, "this DLT flag matches no event and no participant. Correct its USUBJID.")


def _pairs(cells: pd.DataFrame, variable: str, qualifiers: pd.DataFrame) -> pd.DataFrame:
    records = pd.DataFrame({"ROW": cells.index, "USUBJID": cells.USUBJID.array})
    link = ["USUBJID"]
    if variable:
        values = cells.get(variable, pd.Series("", index=cells.index, dtype="str"))
        records["IDVARVAL"] = converted(values, _comparable).array
        link.append("IDVARVAL")
    return records.merge(qualifiers.assign(QUALIFIER=qualifiers.index), on=link)


def _filled(
    domain: str, cells: pd.DataFrame, name: str, answers: pd.DataFrame, problems: Problems
) -> pd.Series:
    given = answers.set_index("ROW").QVAL
    if name in cells:
        given = pd.concat([cells[name][cells[name] != ""], given])
    capitals = given.str.upper()
    is_affirmed = is_yes(given)
    if given.index.has_duplicates:
        kinds = capitals.mask(is_affirmed, "Y").replace({"NO": "N", "FALSE": "N"}).groupby(level=0).nunique()
        problems.note(_CONFLICT, domain, name, kinds.index[kinds > 1])
    given = pd.concat([given[is_affirmed], given[~is_affirmed]])
    return given[~given.index.duplicated()].reindex(cells.index, fill_value="")


def _comparable(value: str) -> str:
    """Sequence number 1 may arrive as `1`, `1.0` or `001`."""
    return re.sub(r"^0*(\d+)(?:[.,]0*)?$", r"\1", value).upper()


def _parent_by_name(part: Part) -> str:
    match = re.search(r"supp[-_ ]?([a-z]{2})(?!.*supp)", part.name.lower())
    return match[1] if match else ""
