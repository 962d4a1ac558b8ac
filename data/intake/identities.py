"""Gives every row its participant's USUBJID, as DM spells it."""

from collections.abc import Sequence
from dataclasses import replace

from data.files.cells import Cells, folded
from data.intake.part import Part
from data.intake.problems import Problems

_NO_ONE = ("", ".")


def identified(parts: Sequence[Part], problems: Problems) -> list[Part]:
    """A sheet may name its participants by SUBJID alone. Letter case does not tell participants apart."""
    spelling: dict[str, str] = {}
    by_subject: dict[str, set[str]] = {}
    for dm in (part.cells for part in parts if part.domain == "dm"):
        names = dm["USUBJID"].otherwise(dm["SUBJID"])
        for name, subject in zip(names.texts(), dm["SUBJID"].otherwise(names).texts(), strict=True):
            by_subject.setdefault(folded(subject), set()).add(spelling.setdefault(folded(name), name))
    return [
        part
        if part.domain == "ts"
        else replace(part, cells=_identify(part.cells, spelling, by_subject, problems))
        for part in parts
    ]


def _identify(
    cells: Cells, spelling: dict[str, str], by_subject: dict[str, set[str]], problems: Problems
) -> Cells:
    names, subjects = cells["USUBJID"], cells["SUBJID"]
    if "" in names.values:
        owners = {text: by_subject.get(folded(text), {text}) for text in subjects.given}
        is_shared = ~names.where() & subjects.where(lambda text: len(owners.get(text, ())) > 1)
        problems.refuse(cells.index[is_shared], "several participants in DM have this SUBJID. Add USUBJID.")
        names = names.otherwise(subjects.replaced({text: min(found) for text, found in owners.items()}))
    names = names.mapped(lambda text: spelling.get(folded(text), text))
    is_nameless = names.among(_NO_ONE)
    problems.refuse(cells.index[is_nameless], "no participant is named. Fill in USUBJID, or remove the row.")
    return cells.assign({"USUBJID": names}).take(~is_nameless)
