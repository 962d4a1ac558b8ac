"""A part's numbers as numbers, and its results with a decimal point."""

import pandas as pd

from analytics.findings import Severity
from analytics.sdtm import is_numeric
from data.intake.distinct import converted, distinct, replaced
from data.intake.numbers import is_ambiguous, marks_shown, plain_number, read_number
from data.intake.part import Part
from data.intake.problems import Check, Problems

_UNREAD = Check(
    "unread-number",
    Severity.WATCH,
    "Text where a number belongs",
    "The number counts as missing. Correct it, or leave the cell empty.",
)
_RESULTS = ("ORRES", "ORNRLO", "ORNRHI", "STRESC")
_NO_NUMBER = frozenset({"", "-", "–", "n/a", "nd", "not done", "unk", "unknown"})


def with_numbers(part: Part, cells: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    values = {name: distinct(cells[name]) for name in cells if is_numeric(name) or name[2:] in _RESULTS}
    marks = {name: marks_shown(texts) for name, texts in values.items()}
    in_file = set().union(*marks.values())
    cells = cells.copy(deep=False)
    for name, texts in values.items():
        mark = _decimal_mark(part, marks[name] or in_file, texts)
        if mark is None:
            problems.refuse(
                cells.index[cells[name].isin(list(filter(is_ambiguous, texts)))],
                f"the numbers in {name} are ambiguous: they do not settle whether a comma or a point is the "
                'decimal mark. In the study file, set decimal under [mapping] to "," or ".".',
            )
        elif mark == "," or not all(
            text.replace(".", "", 1).isdecimal() and text[0] != "." for text in texts
        ):
            cells[name] = replaced(cells[name], {text: _plain(text, mark) for text in texts})
    for name in filter(is_numeric, values):
        _make_numeric(part.domain, cells, name, problems)
    return cells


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


def _make_numeric(domain: str, cells: pd.DataFrame, name: str, problems: Problems) -> None:
    texts = cells[name]
    cells[name] = converted(texts, read_number, "float64")
    unread = texts[cells[name].isna() & (texts != "")]
    unread = unread[~unread.str.lower().isin(_NO_NUMBER)]
    if len(unread) and name[2:] == "STRESN":
        # A bound or a word is a result all the same, and SDTM keeps it as text.
        worded = name[:2] + "STRESC"
        given = cells.get(worded, pd.Series("", index=cells.index, dtype="str"))
        cells[worded] = given.mask((given == "") & given.index.isin(unread.index), texts)
        unread = unread[~unread.str.match("[<>]")]
    problems.note(_UNREAD, domain, name, unread.index)
