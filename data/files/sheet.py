"""One table of one file, as trimmed text. Every reader ends here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.refusal import Refusal
from analytics.study.mapping import column_name
from data.files import limits

Origin = Literal["text", "semicolons", "excel", "sas", "typed"]
HEADER_SEARCH_ROWS = 30
_KNOWN_NAME = re.compile(
    r"USUBJID|SUBJID|STUDYID|DOMAIN|PATNUM|[A-Z]{2}(?:TERM|TESTCD|ORRES|STDTC|DTC|SEQ|TRT)"
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` is indexed by the row numbers that a user sees in the file, and "" is missing.

    `titles` are the lower-case names it goes by, the most specific first: worksheet or data set, then file.
    `origin` says which conventions for numbers and dates are to be expected.
    """

    name: str
    titles: tuple[str, ...]
    cells: pd.DataFrame
    origin: Origin
    encoding: str = "UTF-8"


def header_position(rows: Sequence[Sequence[str]]) -> int:
    """Which of a file's first rows names the columns: titles may stand above it and labels below."""
    known = [sum(bool(_KNOWN_NAME.fullmatch(column_name(cell))) for cell in row) for row in rows]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    wide = [position for position, count in enumerate(filled) if count > max(filled) * 0.6]
    if not wide:
        return 0
    named = [position for position in wide if known[position]]
    return max(named, key=known.__getitem__) if named else wide[0]


def text_cells(
    name: str, headers: Sequence[str], columns: Sequence[pa.ChunkedArray | pa.Array], rows: np.ndarray
) -> pd.DataFrame:
    """The columns as text under tidy names, without empty rows and without empty nameless columns."""
    limits.check_shape(name, len(rows), len(headers))
    table: dict[str, pa.Array] = {}
    is_filled = np.zeros(len(rows), dtype=bool)
    for position, (header, column) in enumerate(zip(headers, columns, strict=True), 1):
        text = pc.utf8_trim(_as_text(column).fill_null(""), " \t\r\n\u00a0\u200b\ufeff\u202f\u3000")
        lengths = pc.binary_length(text).to_numpy()
        if lengths.max(initial=0) > limits.CELL_LENGTH or len(header) > limits.CELL_LENGTH:
            row = rows[lengths.argmax()] if len(rows) else 1
            raise Refusal(
                f"{name}, row {row}: a cell is longer than the limit of {limits.CELL_LENGTH:,} characters."
            )
        label = column_name(header) or f"COLUMN_{position}"
        if label in table and lengths.any() and not table[label].equals(text):
            raise Refusal(f"{name} has two columns named {label}. Rename or remove one.")
        if label not in table and (header.strip() or lengths.any()):
            table[label] = text
        is_filled |= lengths > 0
    cells = pd.DataFrame(
        {label: pd.array(text, dtype="str") for label, text in table.items()}, rows, copy=False
    )
    return cells if is_filled.all() else cells[is_filled]


def cell_text(value: object) -> str:
    """A typed cell as a text file would have held it. Midnight is how spreadsheets store a date without a time."""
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


def _as_text(column: pa.ChunkedArray | pa.Array) -> pa.ChunkedArray | pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if (
        pa.types.is_string(column.type)
        or pa.types.is_large_string(column.type)
        or pa.types.is_null(column.type)
    ):
        return column.cast(pa.large_string())
    if pa.types.is_float32(column.type):
        column = column.cast(pa.string()).cast(pa.float64())
    distinct = pc.unique(column)
    texts = pa.array([cell_text(value) for value in distinct.to_pylist()], pa.large_string())
    return texts.take(pc.index_in(column, distinct))
