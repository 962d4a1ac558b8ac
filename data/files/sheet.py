"""One table of one file, as trimmed text. Every reader ends here."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import reduce
from operator import or_
from typing import Literal

import numpy as np
import pyarrow as pa

from analytics.coded import Column
from analytics.grading.analytes import is_unit
from analytics.refusal import Refusal
from analytics.study.mapping import column_name
from data.files import limits
from data.files.cells import Cells

Origin = Literal["text", "semicolons", "excel", "sas", "typed"]
HEADER_SEARCH_ROWS = 30
_KNOWN_NAME = re.compile(
    r"USUBJID|SUBJID|STUDYID|DOMAIN|PATNUM|[A-Z]{2}(?:TERM|TESTCD|ORRES|STDTC|DTC|SEQ|TRT)"
)
_LABEL = re.compile(
    r"(?i)(?:unique )?(?:subject|participant|patient)(?: (?:id|identifier|number|no|code)\b.*)?|study (?:id|identifier)"
)
_VALUE = re.compile(r"\d.*|\S*\d\S*")
_BRACKETED = re.compile(r"[(\[].*[^\W\d].*[)\]]")
_UNIT_LIKE = re.compile(r"(?i)[^\d\s]*/[^\s]+|years?|yrs?|[mnµ]?g|fl|pg|ratio|hh:mm|dd\W\w+\W\w+|24 ?h")
_RANGES = re.compile(r"(?i)(?:(?:normal|ref(?:erence|\.)?) )?ranges?:?")
FOOTER = re.compile(r"(?i)totals?\b|end of |(?:exported|generated|printed|created) |page \d|note:|source:")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_BLANKS = " \t\r\n\u00a0\u200b\ufeff\u202f\u3000"


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` is indexed by the row numbers that a user sees in the file, and "" is missing.

    `titles` are the lower-case names it goes by, the most specific first: worksheet or data set, then file.
    `origin` says which conventions for numbers and dates are to be expected.
    """

    name: str
    titles: tuple[str, ...]
    cells: Cells
    origin: Origin
    encoding: str = "UTF-8"


def known_names(row: Sequence[str]) -> int:
    return sum(bool(_KNOWN_NAME.fullmatch(cell.strip().upper())) for cell in row)


def header_position(rows: Sequence[Sequence[str]]) -> int:
    """Which of a file's first rows names the columns: titles may stand above it and labels below."""
    filled = [sum(map(bool, map(str.strip, row))) for row in rows]
    wide = [position for position, count in enumerate(filled) if count > max(filled) * 0.6]
    return max(wide[:3], key=lambda position: known_names(rows[position]), default=0)


def text_cells(name: str, headers: Sequence[str], columns: Sequence[Column], rows: np.ndarray) -> Cells:
    """The columns trimmed and under tidy names, without what is no data: empty rows and columns, labels, a footer."""
    limits.check_shape(name, len(rows), len(headers))
    headers, columns, rows = _under_whole_header(headers, columns, rows)
    table: dict[str, Column] = {}
    for position, (header, raw) in enumerate(zip(headers, columns, strict=True), 1):
        column, label = raw.mapped(_trimmed), column_name(_trimmed(header)) or f"COLUMN_{position}"
        if max(map(len, column.values), default=0) > limits.CELL_LENGTH:
            row = rows[column.numbers(len) > limits.CELL_LENGTH][0]
            raise Refusal(
                f"{name}, row {row}: a cell is longer than the limit of {limits.CELL_LENGTH:,} characters."
            )
        if label in table and column.given and table[label].texts() != column.texts():
            raise Refusal(f"{name} has two columns named {label}. Rename or remove one.")
        if label not in table and (header.strip() or column.given):
            table[label] = column
    cells = Cells(table, rows)
    if not any(all(map(_says_something, column.values)) for column in table.values()):
        filled = (column.where(_says_something) for column in table.values())
        cells = cells.take(reduce(or_, filled, np.zeros(len(rows), bool)))
    return cells.take(_are_records(name, cells)) if len(cells) else cells


def _under_whole_header(
    headers: Sequence[str], columns: Sequence[Column], rows: np.ndarray
) -> tuple[Sequence[str], Sequence[Column], np.ndarray]:
    """A row of units goes into the names, and a row of reference ranges into columns such as `ALT range`."""
    names = headers
    ranges: dict[str, str] = {}
    for _ in rows[:2]:
        first = [_trimmed(raw.values[raw.codes[0]]) for raw in columns]
        if names is headers and _are_units(first):
            names = [*map(_with_unit, headers, first)]
        elif not ranges and _RANGES.fullmatch(next(filter(None, first), "")):
            given = zip(headers, first, strict=True)
            ranges = {f"{header} range": text for header, text in given if any(map(str.isdigit, text))}
        else:
            break
        columns, rows = [raw.take(np.arange(1, len(rows))) for raw in columns], rows[1:]
    return (
        [*names, *ranges],
        [*columns, *(Column.constant(text, len(rows)) for text in ranges.values())],
        rows,
    )


def _says_something(text: str) -> bool:
    """Unlike the dashes that underline a header, or SAS's point for a missing number."""
    return bool(text.strip("-–=_."))


def _are_units(row: Sequence[str]) -> bool:
    """A record names its participant, so it never consists of units alone."""
    filled = [*filter(_says_something, row)]
    known = [cell for cell in filled if is_unit(cell) or _BRACKETED.fullmatch(cell)]
    return bool(known) and not row[0] and all(cell in known or _UNIT_LIKE.fullmatch(cell) for cell in filled)


def _with_unit(header: str, unit: str) -> str:
    """`ALT` over `U/L` is `ALT (U/L)`. SDTM names stay as they are."""
    is_named_so = re.fullmatch(r"AGE|(?:AE|CM|DM|DS|EG|EX|LB|MH|VS)[A-Z]{3,6}", header.strip().upper())
    return f"{header} ({unit.strip('()[]')})" if _says_something(unit) and not is_named_so else header


def _trimmed(text: str) -> str:
    """Letters that look the same are made the same: a Mac's accents, and the digits of a Japanese keyboard."""
    text = text.strip(_BLANKS)
    if text.startswith('="') and text.endswith('"'):  # how an export keeps Excel from dropping zeros
        text = text[2:-1]
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)


def _are_records(name: str, cells: Cells) -> np.ndarray:
    is_record = ~_repeat_the_header(name, cells)
    is_record[0] &= not _starts_with_labels(cells)
    for position in reversed(range(len(cells))):
        row = cells.row(position)
        if not FOOTER.match(row[0]) or (any(row[2:]) and row[0].lower() != "total"):
            break
        is_record[position] = False
    return is_record


def _starts_with_labels(cells: Cells) -> bool:
    """The first row is all words, and calls its participant `Subject` or, unlike every other row, by no number."""
    first = cells.row(0)
    if any(map(_VALUE.fullmatch, first)):
        return False
    has_number = cells["USUBJID"].otherwise(cells["SUBJID"]).where(_VALUE.fullmatch)
    return any(map(_LABEL.fullmatch, first)) or (all(first) and len(cells) > 1 and all(has_number[1:]))


def _repeat_the_header(name: str, cells: Cells) -> np.ndarray:
    """As in files that were pasted together. Their columns must be the same, but for units and ranges."""
    headers = list(cells.columns)
    repeats = [cells[one].where(lambda text: column_name(text) in cells) for one in headers[:2]]
    is_header = repeats[0] & repeats[-1]
    for position in np.flatnonzero(is_header).tolist():
        again = zip(map(column_name, cells.row(position)), headers, strict=True)
        if not all(own.startswith(said) or own.endswith("_RANGE") for said, own in again):
            raise Refusal(
                f"{name}, row {cells.index[position]} starts a second table with other columns. "
                "Put it in a file of its own."
            )
    return is_header


def cell_text(value: object) -> str:
    """A typed cell as a text file would have held it. Midnight is how spreadsheets store a date without a time."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime):
        has_time = value.time() != time() or value.tzinfo
        return value.isoformat(timespec="seconds") if has_time else value.date().isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value)


def arrow_column(column: pa.ChunkedArray) -> Column:
    chunks = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    encoded = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
    values, codes = encoded.dictionary, encoded.indices
    if pa.types.is_float32(values.type):
        values = values.cast(pa.string()).cast(pa.float64())
    is_text = pa.types.is_string(values.type) and not values.null_count
    texts = (
        values.to_numpy(zero_copy_only=False).tolist() if is_text else [*map(cell_text, values.to_pylist())]
    )
    if codes.null_count:
        texts, codes = [*texts, ""], codes.cast(pa.int32()).fill_null(len(texts))
    return Column.coded(texts, codes.to_numpy().astype("int32", copy=False))
