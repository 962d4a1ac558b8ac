"""Text with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from analytics.refusal import Refusal
from analytics.wording import counted
from data.files import limits
from data.files.cells import Cells
from data.files.sheet import (
    FOOTER,
    HEADER_SEARCH_ROWS,
    Origin,
    Sheet,
    arrow_column,
    header_position,
    known_names,
    text_cells,
)
from data.files.sources import Source
from data.files.text import decode

_SAMPLE_BYTES = 500_000
_TEXT = pa.dictionary(pa.int32(), pa.string())
_MOST_UNEVEN_ROWS = 100_000
_SPACED_QUOTATION = rb'(?m)(?:^|(?<=%b)) *+("[^"]*+(?:""[^"]*+)*+")'


def read_delimited(source: Source) -> list[Sheet]:
    content, encoding = source.content, "UTF-8"
    if not content.isascii() or b"\0" in content:
        limits.check_shape(source.name, _most_rows(content), 1)  # before decoding, which takes far longer
        text, encoding = decode(content, source.name)
        content = text.encode()
    content = content.rstrip(b"\x1a")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content += b"" if content.endswith(b"\n") else b"\n"
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    if re.match(r"(?i)\s*<(?:!doctype|html|\?xml)", sample):
        raise Refusal(f"{source.name} is a web page or XML, not delimited text. Export it again as CSV.")
    marks = [mark for mark in ",;\t|" if mark in sample] or [","]
    split = {mark: _first_rows(source.name, sample, mark) for mark in marks}
    delimiter = max(split, key=lambda mark: _header_width(split[mark]))
    if f'{delimiter} "' in sample:  # Arrow sees a quotation mark only at the very start of a cell
        content = re.sub(_SPACED_QUOTATION % re.escape(delimiter.encode()), rb"\1", content)
    rows = split[delimiter]
    position = header_position(rows)
    headers = rows[position] if rows else []
    is_prose = source.file_name.suffix == ".txt" and len({len(row) for row in rows[position:] if row}) > 1
    if (is_prose or len(headers) < 2) and not known_names(headers):
        return [Sheet(source.name, (source.file_name.stem,), Cells.empty(), "text")]
    limits.check_shape(source.name, _most_rows(content), len(headers))
    # A quoted header may hold line ends of its own.
    lines = sum("".join(row).count("\n") + 1 for row in rows[: position + 1])
    body = memoryview(content)[len(b"".join(islice(io.BytesIO(content), lines))) :]
    table, numbers = _parse(source.name, body, delimiter, len(headers), position + 1)
    if len(table) and table[-1][-1].as_py().endswith("\n") and not content.rstrip().endswith(b'"'):
        raise Refusal(
            f"{source.name}, row {numbers[-1]}: a quotation mark is never closed. The file may be truncated: "
            "correct the row, or export the file again."
        )
    cells = text_cells(source.name, headers, list(map(arrow_column, table.columns)), numbers)
    _check_quotes(source.name, cells, delimiter)
    origin: Origin = "semicolons" if delimiter == ";" else "text"
    return [Sheet(source.name, (source.file_name.stem,), cells, origin, encoding)]


def _most_rows(content: bytes) -> int:
    pieces = np.array_split(np.frombuffer(content, "uint8"), len(content) // _SAMPLE_BYTES + 1)
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces) - HEADER_SEARCH_ROWS


def _first_rows(name: str, sample: str, delimiter: str) -> list[list[str]]:
    try:
        lines = (line[0] for line in re.finditer(r".*\n|.+", sample))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return list(islice(reader, HEADER_SEARCH_ROWS))
    except csv.Error:
        raise Refusal(
            f"{name} has a cell longer than the limit of {limits.CELL_LENGTH:,} characters, or a quotation "
            "mark that is never closed."
        ) from None


def _header_width(rows: list[list[str]]) -> int:
    """The right delimiter splits the most cells off the rows that agree in their number."""
    widths = [len(row) - 1 for row in rows if row]
    return max((width * widths.count(width) for width in widths), default=0)


def _parse(
    name: str, body: memoryview, delimiter: str, width: int, header_row: int
) -> tuple[pa.Table, np.ndarray]:
    """The rows under the header, and their numbers."""
    uneven: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        uneven[header_row + row.number] = row.text
        return "skip" if len(uneven) < _MOST_UNEVEN_ROWS else "error"

    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body or b"\n"),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, _TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        raise Refusal(
            f"{name} is not a table: its rows differ in their number of cells, a quotation mark is never "
            f"closed, or a cell is longer than the limit of {limits.CELL_LENGTH:,} characters."
        ) from None
    first = header_row + 1
    numbers = np.delete(first + np.arange(len(table) + len(uneven)), [number - first for number in uneven])
    if mended := _mended(name, uneven, delimiter, width):
        extra = pa.table(list(zip(*mended.values(), strict=True)), schema=table.schema)
        numbers = np.append(numbers, list(mended))
        table, numbers = pa.concat_tables([table, extra]).take(numbers.argsort()), np.sort(numbers)
    return table, numbers


def _mended(name: str, uneven: dict[int, str], delimiter: str, width: int) -> dict[int, list[str]]:
    """Rows that only have empty cells to spare. A row with cells missing or left over cannot be trusted."""
    mended, faulty = {}, []
    for number, text in uneven.items():
        cells = next(iter(_first_rows(name, text, delimiter)), [])
        if len(cells) >= width and not "".join(cells[width:]).strip():
            mended[number] = cells[:width]
        elif "".join(cells).strip() and not (len(cells) <= 2 and FOOTER.match(text)):
            faulty.append((number, len(cells)))
    if faulty:
        number, count = faulty[0]
        cause = (
            "A delimiter in a value needs quotation marks" if count > width else "The file may be truncated"
        )
        others = f" So it is with {len(faulty) - 1} more." if len(faulty) > 1 else ""
        raise Refusal(
            f"{name}, row {number} has {counted(count, 'cell')} where the header has {width}.{others} {cause}: "
            "correct the row, or export the file again."
        )
    return mended


def _check_quotes(name: str, cells: Cells, delimiter: str) -> None:
    """A quotation mark that is never closed swallows the rows after it without breaking the table's shape."""

    def holds_rows(text: str) -> bool:
        return any(line.count(delimiter) >= min(len(cells.columns) - 1, 8) for line in text.split("\n")[1:])

    for column in cells.columns.values():
        if "\n" in "".join(column.values) and len(rows := cells.index[column.where(holds_rows)]):
            raise Refusal(f"{name}, row {rows[0]}: a quotation mark is never closed. Correct the row.")
