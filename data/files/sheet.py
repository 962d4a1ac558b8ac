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
_LABEL = re.compile(
    r"(?i)(?:unique )?(?:subject|participant|patient)(?: (?:id|identifier|number|no|code)\b.*)?|study (?:id|identifier)"
)
_FOOTER = re.compile(r"(?i)totals?\b|end of |(?:exported|generated|printed|created) |page \d|note:|source:")
_BLANKS = " \t\r\n\u00a0\u200b\ufeff\u202f\u3000"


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


def known_names(row: Sequence[str]) -> int:
    return sum(bool(_KNOWN_NAME.fullmatch(cell.strip().upper())) for cell in row)


def header_position(rows: Sequence[Sequence[str]]) -> int:
    """Which of a file's first rows names the columns: titles may stand above it and labels below."""
    filled = [sum(map(bool, map(str.strip, row))) for row in rows]
    wide = [position for position, count in enumerate(filled) if count > max(filled) * 0.6]
    return max(wide[:3], key=lambda position: known_names(rows[position]), default=0)


def text_cells(
    name: str, headers: Sequence[str], columns: Sequence[pa.ChunkedArray | pa.Array], rows: np.ndarray
) -> pd.DataFrame:
    """The columns as text under tidy names, without what is no data: empty rows and columns, labels, a footer."""
    limits.check_shape(name, len(rows), len(headers))
    table: dict[str, pa.Array] = {}
    filled = np.zeros(len(rows), dtype="int16")
    size = 0
    for position, (header, column) in enumerate(zip(headers, columns, strict=True), 1):
        values, codes = _distinct_texts(column)
        lengths = pc.utf8_length(values).to_numpy().take(codes)
        if lengths.max(initial=0) > limits.CELL_LENGTH:
            raise Refusal(
                f"{name}, row {rows[lengths.argmax()]}: a cell is longer than the limit of "
                f"{limits.CELL_LENGTH:,} characters."
            )
        limits.check_unpacked(name, size := size + int(lengths.sum()))
        text, label = values.take(codes), column_name(header) or f"COLUMN_{position}"
        if label in table and lengths.any() and not table[label].equals(text):
            raise Refusal(f"{name} has two columns named {label}. Rename or remove one.")
        if label not in table and (header.strip() or lengths.any()):
            table[label] = text
        filled += lengths > 0
    cells = pd.DataFrame(
        {label: pd.array(text, dtype="str") for label, text in table.items()}, rows, copy=False
    )
    return _without_trimmings(cells if filled.all() else cells[filled > 0])


def _without_trimmings(cells: pd.DataFrame) -> pd.DataFrame:
    if cells.empty:
        return cells
    first = cells.iloc[0].tolist()
    if any(map(_LABEL.fullmatch, first)) and not any(re.fullmatch(r"[\d\W]+", cell) for cell in first):
        cells = cells.iloc[1:]
    # Files that were pasted together repeat their header.
    is_header = cells.iloc[:, 0] == cells.columns[0]
    if is_header.any() and cells.shape[1] > 1:
        cells = cells[~(is_header & (cells.iloc[:, 1] == cells.columns[1]))]
    while len(cells) and _FOOTER.match(cells.iat[-1, 0]) and not any(cells.iloc[-1].tolist()[2:]):
        cells = cells.iloc[:-1]
    return cells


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


def _distinct_texts(column: pa.ChunkedArray | pa.Array) -> tuple[pa.Array, np.ndarray]:
    """A column's distinct values as trimmed text, and each row's position among them."""
    if pa.types.is_null(column.type):
        column = column.cast(pa.string())
    encoded = column.dictionary_encode()
    encoded = encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded
    values, codes = encoded.dictionary, encoded.indices
    if pa.types.is_float32(values.type):
        values = values.cast(pa.string()).cast(pa.float64())
    if not pa.types.is_string(values.type) and not pa.types.is_large_string(values.type):
        values = pa.array(map(cell_text, values.to_pylist()), pa.string())
    values = pc.utf8_trim(values.cast(pa.large_string()), _BLANKS)
    if codes.null_count or values.null_count:
        codes = codes.cast(pa.int32()).fill_null(len(values))
        values = pa.concat_arrays([values.fill_null(""), pa.array([""], pa.large_string())])
    return values, codes.to_numpy()
