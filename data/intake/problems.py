"""What is wrong with a transfer, gathered so that it can be told all at once."""

from dataclasses import dataclass, field

import numpy as np

from analytics.findings import Severity
from analytics.refusal import Refusal
from analytics.wording import counted, listed
from data.files.cells import Cells

_ROWS_NAMED = 8


class FaultyTransfer(Refusal):
    """Each of `errors` starts with its file's name, if it has one."""

    def __init__(self, errors: list[str]) -> None:
        heading = f"The transfer cannot be imported. It has {counted(len(errors), 'problem')}:"
        super().__init__("\n".join([heading, *(f"- {error}" for error in errors)]))
        self.errors = errors


@dataclass(frozen=True)
class Check:
    """One kind of odd content. `advice` says what became of such records, and what to do about them."""

    name: str
    severity: Severity
    title: str
    advice: str


@dataclass(frozen=True, eq=False)
class Oddity:
    """The rows of a domain that a check found odd in one column. `detail` may quote that column only."""

    check: Check
    domain: str
    column: str
    rows: np.ndarray
    detail: str = ""


def _spans(rows: list[int], most: int) -> str:
    """`3 and 7`, or `12 to 19`."""
    is_one_span = len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1
    return f"{rows[0]} to {rows[-1]}" if is_one_span else listed(map(str, rows), most=most)


@dataclass
class Problems:
    """Errors stop the import, oddities become findings. Tables are indexed by the labels that `label` hands out.

    `passed_over` has the domains that a sheet is named after, though it could not be used.
    """

    errors: list[str] = field(default_factory=list)
    oddities: list[Oddity] = field(default_factory=list)
    passed_over: set[str] = field(default_factory=set)
    _starts: list[int] = field(default_factory=lambda: [0])
    _files: list[tuple[str, np.ndarray]] = field(default_factory=list)

    def label(self, name: str, cells: Cells) -> Cells:
        """The cells on an index that is unique in the transfer, and that leads back to file and row."""
        start = self._starts[-1]
        self._starts.append(start + len(cells))
        self._files.append((name, cells.index))
        return Cells(cells.columns, np.arange(start, start + len(cells)))

    def places(self, rows: np.ndarray, most: int = _ROWS_NAMED) -> list[str]:
        """For each file, `ae.csv, rows 3 and 7`."""
        places = []
        labels = np.sort(rows)
        for start, (name, numbers) in zip(self._starts, self._files, strict=False):
            own = labels[labels.searchsorted(start) : labels.searchsorted(start + len(numbers))]
            if not len(own):
                continue
            found = sorted(set(numbers[own - start].tolist()))
            places.append(f"{name}, {'row' if len(found) == 1 else 'rows'} {_spans(found, most)}")
        return places

    def files_of(self, table: Cells) -> list[str]:
        files = np.unique(np.searchsorted(self._starts, table.index, side="right") - 1)
        return sorted({self._files[file][0] for file in files})

    def refuse(self, rows: np.ndarray, cause: str) -> None:
        self.errors += [f"{place}: {cause}" for place in self.places(rows)]

    def note(self, check: Check, domain: str, column: str, rows: np.ndarray, detail: str = "") -> None:
        if len(rows):
            self.oddities.append(Oddity(check, domain, column, rows, detail))

    def raise_errors(self) -> None:
        errors = sorted(set(self.errors))
        if errors:
            raise FaultyTransfer(errors)
