"""Gives every row its participant's USUBJID, as DM spells it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from analytics.derive.answers import first_given
from data.intake.distinct import converted, distinct, folded, replaced
from data.intake.part import Part
from data.intake.problems import Problems

_NO_ONE = ("", ".")


def identified(parts: Sequence[Part], problems: Problems) -> list[Part]:
    """A sheet may name its participants by SUBJID alone. Letter case does not tell participants apart."""
    spelling: dict[str, str] = {}
    by_subject: dict[str, set[str]] = {}
    for dm in (part.cells for part in parts if part.domain == "dm"):
        names = first_given(*(dm[name] for name in ("USUBJID", "SUBJID") if name in dm))
        for name, subject in zip(names, dm.get("SUBJID", names), strict=True):
            by_subject.setdefault(folded(subject), set()).add(spelling.setdefault(folded(name), name))
    return [
        part
        if part.domain == "ts"
        else replace(part, cells=_identify(part.cells, spelling, by_subject, problems))
        for part in parts
    ]


def _identify(
    cells: pd.DataFrame, spelling: dict[str, str], by_subject: dict[str, set[str]], problems: Problems
) -> pd.DataFrame:
    names = cells.get("USUBJID", pd.Series("", index=cells.index, dtype="str"))
    if "SUBJID" in cells and (names == "").any():
        owners = {text: by_subject.get(folded(text), {text}) for text in distinct(cells.SUBJID)}
        is_shared = (names == "") & cells.SUBJID.isin(
            [text for text, found in owners.items() if len(found) > 1]
        )
        problems.refuse(cells.index[is_shared], "several participants in DM have this SUBJID. Add USUBJID.")
        names = first_given(names, converted(cells.SUBJID, lambda text: min(owners.get(text, {""}))))
    names = replaced(names, {text: spelling.get(folded(text), text) for text in distinct(names)})
    is_nameless = names.isin(_NO_ONE)
    problems.refuse(cells.index[is_nameless], "no participant is named. Fill in USUBJID, or remove the row.")
    cells = cells.assign(USUBJID=names)
    return cells[~is_nameless] if is_nameless.any() else cells
