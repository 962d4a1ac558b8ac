"""Gives every row its participant's USUBJID, as DM spells it."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analytics.coded import Column
from analytics.findings import Severity
from data.files.cells import Cells, folded
from data.intake.part import Part
from data.intake.problems import Check, Problems

_MISTAKEN = Check(
    "mistaken-identity",
    Severity.ALERT,
    "Records that may be another participant's",
    "Their SUBJID or SITEID is not what DM has for the participant under whom they count. Correct the identifiers.",
)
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
        sites = zip(names.texts(), dm["SITEID"].texts(), strict=True)
        self._sites = {self.spelling(name): _gist(site) for name, site in sites if site not in _NO_ONE}

    def is_elsewhere(self, name: str, site: str) -> bool:
        return site not in _NO_ONE and self._sites.get(name, _gist(site)) != _gist(site)

    def is_anothers(self, name: str, subject: str) -> bool:
        return subject not in _NO_ONE and name not in self._by_gist.get(_gist(subject), {name})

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
        part if part.domain == "ts" else replace(part, cells=_identify(part, register, problems))
        for part in parts
    ]


def _identify(part: Part, register: _Register, problems: Problems) -> Cells:
    cells = part.cells
    names, subjects = cells["USUBJID"], cells["SUBJID"]
    if "" in names.values:
        owners = {text: register.with_subject(text) for text in subjects.given}
        is_shared = ~names.where() & subjects.where(lambda text: len(owners.get(text, ())) > 1)
        problems.refuse(cells.index[is_shared], "several participants in DM have this SUBJID. Add USUBJID.")
        names = names.otherwise(subjects.replaced({text: min(found) for text, found in owners.items()}))
    names = names.mapped(register.spelling)
    is_nameless = names.among(_NO_ONE)
    problems.refuse(cells.index[is_nameless], "no participant is named. Fill in USUBJID, or remove the row.")
    _check_identifiers(part, names, register, problems)
    return cells.assign({"USUBJID": names}).take(~is_nameless)


def _check_identifiers(part: Part, names: Column, register: _Register, problems: Problems) -> None:
    """Sites often number their participants alike, so a SUBJID alone does not say that two rows are of one person."""
    cells = part.cells

    def failing(test: Callable[[str, str], bool], column: str) -> np.ndarray:
        if column not in cells:
            return np.zeros(len(cells), bool)
        return names.paired(cells[column], lambda name, value: "Y" * test(name, value)).where()

    is_elsewhere = failing(register.is_elsewhere, "SITEID") & ~cells["USUBJID"].where()
    if part.domain == "dm":
        is_shared = names.among(names.take(is_elsewhere).values)
        problems.refuse(
            cells.index[is_shared], "participants of several sites have this SUBJID. Add USUBJID."
        )
    else:
        is_mistaken = is_elsewhere | failing(register.is_anothers, "SUBJID")
        problems.note(_MISTAKEN, part.domain, "USUBJID", cells.index[is_mistaken])


def _gist(name: str) -> str:
    """A spreadsheet makes 1 of 001."""
    number = _AS_A_NUMBER.fullmatch(name)
    return number[1] if number else folded(name)
