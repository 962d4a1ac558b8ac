"""A part's numbers and results in one spelling, with a decimal point."""

from itertools import filterfalse

from analytics.coded import Column
from analytics.findings import Severity
from analytics.grading.analytes import unit_name
from analytics.sdtm import is_numeric
from analytics.study.definition import Study
from data.files.cells import Cells
from data.intake.allow_list import open_columns
from data.intake.numbers import (
    amount_in,
    is_ambiguous,
    is_plain,
    limits_in,
    marks_shown,
    plain_number,
    read_number,
    without_flag,
)
from data.intake.part import Part
from data.intake.problems import Check, Problems

_UNREAD = Check(
    "unread-number",
    Severity.WATCH,
    "Text where a number belongs",
    "The number counts as missing. Correct it, or leave the cell empty.",
)
_RESULTS = ("ORRES", "ORNRLO", "ORNRHI", "STRESC")
_NO_NUMBER = frozenset({"-", "–", "n/a", "nd", "none", "not done", "unk", "unknown"})


def with_numbers(part: Part, cells: Cells, study: Study, problems: Problems) -> Cells:
    """Numeric columns are left with nothing but Python's spelling of each number."""
    prefix = part.domain.upper()
    cells = _bare(prefix, with_units_apart(cells, f"{prefix}DOSE", f"{prefix}DOSU"))
    cells = with_units_apart(cells, f"{prefix}ORRES", f"{prefix}ORRESU")
    names = [name for name in cells.columns if is_numeric(name) or name[2:] in _RESULTS]
    marks = _decimal_marks(part, {name: cells[name].given for name in names})
    for name, mark in marks.items():
        column = cells[name]
        if mark is None:
            # In a restricted column, the rows with 1,500 would be those on active drug.
            is_open = open_columns(study, part.domain, [name])
            problems.refuse(
                cells.index[column.where(is_ambiguous)] if is_open else cells.index,
                f"the numbers in {name} are ambiguous: they do not settle whether a comma or a point is the "
                'decimal mark. In the study file, set decimal under [mapping] to "," or ".".',
            )
            continue
        unusual = column.given if mark == "," else filterfalse(is_plain, column.given)
        cells = cells.assign({name: column.replaced({text: _plain(text, mark) for text in unusual})})
    for name in filter(is_numeric, names):
        cells = cells.assign(_as_numbers(part.domain, cells, name, problems))
    return cells


def with_units_apart(cells: Cells, amount: str, unit: str) -> Cells:
    """`10 mg` as 10 and mg. A cell stays as it is where the column of units contradicts it."""
    found = {text: parts for text in _worded(cells[amount]) if (parts := amount_in(text))}
    if not found:
        return cells
    beside = cells[amount].mapped(lambda text: found[text][1] if text in found else "")
    units = cells[unit].otherwise(beside)
    agrees = units.mapped(unit_name).equals(beside.mapped(unit_name))
    numbers = cells[amount].replaced({text: number for text, (number, _) in found.items()})
    return cells.assign({amount: cells[amount].overwritten(agrees, numbers), unit: units})


def _bare(prefix: str, cells: Cells) -> Cells:
    """Results without their flags, and each limit in its own column, also where one column holds both."""
    result, low, high = (prefix + name for name in ("ORRES", "ORNRLO", "ORNRHI"))
    if flagged := {text: bare for text in _worded(cells[result]) if (bare := without_flag(text)) != text}:
        cells = cells.assign({result: cells[result].replaced(flagged)})
    ranges = {text: found for text in _worded(cells[high]) if (found := limits_in(text))}
    ranges |= {text: found for text in _worded(cells[low]) if (found := limits_in(text)) and found[0]}
    if not ranges:
        return cells

    def limit(own: str, other: str, end: int) -> Column:
        stated = cells[own].mapped(lambda text: ranges[text][end] if text in ranges else text)
        return stated.otherwise(cells[other].mapped(lambda text: ranges[text][end] if text in ranges else ""))

    return cells.assign({low: limit(low, high, 0), high: limit(high, low, 1)})


def _worded(column: Column) -> list[str]:
    return [*filterfalse(is_plain, column.given)]


def _decimal_marks(part: Part, values: dict[str, list[str]]) -> dict[str, str | None]:
    """A column's own values settle its mark, and failing that the rest of the file's."""
    has_commas = any("," in "".join(texts) for texts in values.values())
    if not has_commas and part.origin != "semicolons" and part.decimal != ",":
        return dict.fromkeys(values, ".")
    shown = {name: marks_shown(texts) for name, texts in values.items()}
    in_file = set().union(*shown.values())
    return {name: _decimal_mark(part, shown[name] or in_file, texts) for name, texts in values.items()}


def _decimal_mark(part: Part, shown: set[str], texts: list[str]) -> str | None:
    """The mark by which to read values like 1,234. None if there are such values and nothing settles it."""
    doubtful = list(filter(is_ambiguous, texts)) if shown != {"."} else []
    has_commas = any("," in text for text in doubtful)
    if part.origin not in ("text", "semicolons") and not has_commas:
        return "."  # such a file's own numbers arrive with a point, whatever was typed into its text cells
    if part.decimal or len(shown) == 1:
        return part.decimal or next(iter(shown))
    if not doubtful or (not shown and not has_commas and part.origin != "semicolons"):
        return "."
    return None


def _plain(text: str, mark: str) -> str:
    return plain_number(text, mark) or plain_number(text, "," if mark == "." else ".") or text


def _as_numbers(domain: str, cells: Cells, name: str, problems: Problems) -> dict[str, Column]:
    column = cells[name]
    numbers = {text: read_number(text) for text in column.given}
    columns = {name: column.replaced({text: repr(n) if n == n else "" for text, n in numbers.items()})}
    unread = {text for text, n in numbers.items() if n != n and text.lower() not in _NO_NUMBER}
    if unread and name[2:] == "STRESN":
        # A bound or a word is a result all the same, and SDTM keeps it as text.
        worded = name[:2] + "STRESC"
        columns[worded] = cells[worded].otherwise(column.mapped(lambda text: text if text in unread else ""))
        unread = {text for text in unread if text[0] not in "<>"}
    if unread:
        problems.note(_UNREAD, domain, name, cells.index[column.among(unread)])
    return columns
