"""Excel workbooks, one sheet of text for each worksheet."""

import io
import re
import zipfile
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from analytics.coded import Column
from analytics.refusal import Refusal
from data.files import limits
from data.files.excel_months import first_day, month_styles, with_months_as_text
from data.files.sheet import HEADER_SEARCH_ROWS, Sheet, cell_text, header_position, text_cells
from data.files.sources import ARCHIVE_FAULTS, Source

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>/]*>')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*?\bt=)"e"')
_NOT_CALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_CHUNK = 1 << 22


def read_excel(source: Source) -> list[Sheet]:
    content = source.content
    try:
        if content.startswith(b"PK"):
            content = _as_shown(content, has_errors=_check_cells(source))
        elif _ENCRYPTED_PACKAGE in source.content:
            raise PasswordError
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            return [_sheet(source, book, title, is_alone=len(titles) == 1) for title in titles]
    except PasswordError:
        raise Refusal(f"{source.name} is encrypted. Save a copy without a password.") from None
    except (CalamineError, *ARCHIVE_FAULTS):
        raise Refusal(
            f"{source.name} is truncated, damaged or not an Excel workbook. Save it again."
        ) from None


def _check_cells(source: Source) -> bool:
    """Whether any cell shows an error.

    The reader holds a worksheet as one rectangle, so a single far-off cell could take all memory. It also takes
    a formula without a stored result for an empty cell.
    """
    has_errors = False
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        limits.check_file(source.name, sum(entry.file_size for entry in archive.infolist()))
        for entry in (entry for entry in archive.infolist() if "worksheets/" in entry.filename):
            rows = columns = unnumbered = 0
            with archive.open(entry) as stream:
                while chunk := stream.read(_CHUNK):
                    cells = _FILLED_CELL.findall(chunk)
                    rows = max([rows, *(int(row) for _, row in cells[-1:])])
                    columns = max([columns, *map(_column_number, {letters for letters, _ in cells})])
                    unnumbered += chunk.count(b"<row>")
                    limits.check_shape(source.name, max(rows, unnumbered), columns)
                    has_errors |= b' t="e"' in chunk
                    if b"</f>" in chunk and (formula := _NOT_CALCULATED.search(chunk)):
                        raise Refusal(
                            f"{source.name} has formulas that were never calculated, as in cell "
                            f"{formula[1].decode()}. Open it in Excel, and save it again."
                        )
    return has_errors


def _as_shown(content: bytes, has_errors: bool) -> bytes:
    """The reader takes `#DIV/0!` for an empty cell, and a month for its first day. Both become text."""
    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(mended, "w") as copy:
        styles, epoch = month_styles(archive), first_day(archive)
        if not has_errors and not styles:
            return content
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if "worksheets/" in name:
                part = with_months_as_text(_ERROR_CELL.sub(rb'\1"str"', part), styles, epoch)
            copy.writestr(name, part)
    return mended.getvalue()


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet(source: Source, book: CalamineWorkbook, title: str, is_alone: bool) -> Sheet:
    name = source.name if is_alone else f"{source.name}, worksheet {title}"
    worksheet = book.get_sheet_by_name(title)
    limits.check_shape(name, worksheet.height, worksheet.width)
    rows = worksheet.to_python()
    first_rows = [list(map(_text, row)) for row in rows[:HEADER_SEARCH_ROWS]]
    position = header_position(first_rows)
    _fill_merged(worksheet, rows, below=position)
    headers, body = first_rows[position] if rows else [], rows[position + 1 :]
    columns = [Column.of(_text(row[n]) for row in body) for n in range(len(headers))]
    numbers = np.arange(len(body)) + (worksheet.start or (0, 0))[0] + position + 2
    # A workbook of one worksheet goes by its file's name; one of several is named for the study.
    titles = (source.file_name.stem, title.strip().lower()) if is_alone else (title.strip().lower(),)
    return Sheet(name, titles, text_cells(name, headers, columns, numbers), "excel")


def _fill_merged(worksheet: CalamineSheet, rows: list[list[Any]], below: int) -> None:
    """A participant or a date that is merged over several rows is that of each."""
    top, left = worksheet.start or (0, 0)
    for (first, column), (last, _) in worksheet.merged_cell_ranges or ():
        if first - top > below and 0 <= column - left < worksheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]


def _text(value: object) -> str:
    if isinstance(value, datetime):  # 08:00 may be stored a hair before it
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    return cell_text(value)
