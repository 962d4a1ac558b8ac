"""Gives every row its participant's USUBJID, as DM spells it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from data.files.cells import Cells, folded
from data.intake.part import Part
from data.intake.problems import Problems

_NO_ONE = ("", ".")
_AS_A_NUMBER = re.compile(r"'?0*(\d+)(?:\.0)?")


class _Register:
    """DM's participants. Letter case does not tell them apart."""

    def __init__(self, dm: Cells) -> None:
        self._spellings: dict[str, str] = {}
        self._by_subject: dict[str, set[str]] = defaultdict(set)
        self._by_gist: dict[str, set[str]] = defaultdict(set)
        names = dm["USUBJID"].otherwise(dm["SUBJID"])
        for name, subject in zip(names.texts(), dm["SUBJID"].otherwise(names).texts(), strict=True):
            spelling = self._spellings.setdefault(folded(name), name)
            self._by_subject[folded(subject)].add(spelling)
            self._by_gist[_gist(name)].add(spelling)
            self._by_gist[_gist(subject)].add(spelling)

    def with_subject(self, subject: str) -> set[str]:
        return self._by_subject.get(folded(subject), {subject})

    def spelling(self, name: str) -> str:
        """A name that is no USUBJID is that of the one participant whom it can mean, and else stays as it is."""
        if name in _NO_ONE:
            return name
        if spelling := self._spellings.get(folded(name)):
            return spelling
        meant = self._by_gist.get(_gist(name), ())
        return min(meant) if len(meant) == 1 else name


def identified(parts: Sequence[Part], problems: Problems) -> list[Part]:
    """A sheet may name its participants by SUBJID alone."""
    register = _Register(Cells.stacked([part.cells for part in parts if part.domain == "dm"]))
    return [
        part if part.domain == "ts" else replace(part, cells=_identify(part.cells, register, problems))
        for part in parts
    ]


def _identify(cells: Cells, register: _Register, problems: Problems) -> Cells:
    names, subjects = cells["USUBJID"], cells["SUBJID"]
    if "" in names.values:
        owners = {text: register.with_subject(text) for text in subjects.given}
        is_shared = ~names.where() & subjects.where(lambda text: len(owners.get(text, ())) > 1)
        problems.refuse(cells.index[is_shared], "several participants in DM have this SUBJID. Add USUBJID.")
        names = names.otherwise(subjects.replaced({text: min(found) for text, found in owners.items()}))
    names = names.mapped(register.spelling)
    is_nameless = names.among(_NO_ONE)
    problems.refuse(cells.index[is_nameless], "no participant is named. Fill in USUBJID, or remove the row.")
    return cells.assign({"USUBJID": names}).take(~is_nameless)


def _gist(name: str) -> str:
    """A spreadsheet makes 1 of 001."""
    number = _AS_A_NUMBER.fullmatch(name)
    return number[1] if number else folded(name)
