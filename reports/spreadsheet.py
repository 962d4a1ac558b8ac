"""Tables as CSV and Excel. No cell can run as a formula, whatever its text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from textwrap import wrap
from typing import Any

import pandas as pd
import xlsxwriter

from reports import palette
from reports.headings import column_groups
from reports.results import Cell, Column, Row, Table

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.(?P<decimals>[0-9]{1,8}))?")
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f\s]+")
_LONGEST_SHEET_NAME = 31
_LONGEST_CELL = 32_000
_NARROWEST, _WIDEST = 10, 60  # characters
LINE_HEIGHT, _HIGHEST_ROW = 15, 409  # points
_A4 = 9


def as_csv(table: Table) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs. Text that could run gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(inert(": ".join(filter(None, (column.group, column.title)))) for column in table.columns)
    for row in table.rows or (Row((Cell(table.empty),)),):
        first, *others = [inert(cell.text) for cell in row.cells] or [""]
        padding = [""] * (len(table.columns) - 1 - len(others))
        writer.writerow(["  " * row.indent + first, *others, *padding])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def frame_as_csv(table: pd.DataFrame) -> str:
    """A data set for programs, with twelve digits."""
    texts = table.select_dtypes(exclude="number")
    safe = {
        name: texts[name].map({text: inert(text) for text in texts[name].dropna().unique()}) for name in texts
    }
    return table.assign(**safe).to_csv(index=False, float_format="%.12g", lineterminator="\n")


def as_xlsx(title: str, table: Table) -> bytes:
    book = Book()
    sheet = book.add_sheet(title)
    sheet.line(title, bold=True, font_size=13)
    sheet.skip()
    sheet.table(table)
    return book.content()


def inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


class Book:
    """A workbook in memory. Its bytes depend on nothing but what is written and `created`."""

    def __init__(self, created: datetime = datetime(2000, 1, 1), title: str = "") -> None:
        self._file = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._workbook.set_properties({"created": created, "title": title})
        self._styles: dict[frozenset[tuple[str, object]], Any] = {}

    def add_sheet(self, title: str) -> "Sheet":
        """Named after the title, as far as Excel's rules for names allow."""
        stem = _NOT_IN_SHEET_NAME.sub(" ", title).strip() or "Table"
        taken = {"history", *(sheet.name.casefold() for sheet in self._workbook.worksheets())}
        name, repeat = stem[:_LONGEST_SHEET_NAME].strip(), 1
        while name.casefold() in taken:
            repeat += 1
            name = f"{stem[: _LONGEST_SHEET_NAME - 6]} ({repeat})"
        return Sheet(self, self._workbook.add_worksheet(name))

    def style(self, **properties: object) -> Any:
        key = frozenset(properties.items())
        if key not in self._styles:
            self._styles[key] = self._workbook.add_format({"valign": "top", **properties})
        return self._styles[key]

    def content(self) -> bytes:
        self._workbook.close()
        return self._file.getvalue()


class Sheet:
    """Written from top to bottom; `row` is the next free one."""

    def __init__(self, book: Book, worksheet: Any) -> None:
        self.book = book
        self.worksheet = worksheet
        self.row = 0
        self._widths: Sequence[int] = ()
        worksheet.hide_gridlines(2)
        worksheet.set_paper(_A4)
        worksheet.set_landscape()
        worksheet.set_footer("&RPage &P of &N")
        worksheet.fit_to_pages(1, 0)

    def skip(self, rows: int = 1) -> None:
        self.row += rows

    def line(self, text: str, **style: object) -> None:
        self.text(0, text, **style)
        if "bold" in style and "font_size" in style:
            self.worksheet.set_row(self.row, 1.5 * LINE_HEIGHT)
        self.skip()

    def text(self, column: int, text: str, **style: object) -> None:
        if len(text) > _LONGEST_CELL:
            text = f"{text[:_LONGEST_CELL]} [shortened: longer than a cell can hold]"
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # else XlsxWriter takes it for ready-made XML
        self.worksheet.write_string(self.row, column, text, self.book.style(**style))

    def link(self, text: str, target: "Sheet") -> None:
        self.worksheet.write_url(self.row, 0, f"internal:'{target.worksheet.name}'!A1")
        self.line(text, font_color=palette.ACCENT, underline=True, indent=1)

    def mark(self, warning: str, colour: str) -> None:
        """Put our own warning across the sheet, on its tab and on every printed page."""
        style: dict[str, object] = {"bold": True, "font_color": palette.PAPER, "bg_color": colour}
        self.worksheet.set_row(self.row, None, self.book.style(**style))
        self.worksheet.set_tab_color(colour)
        self.worksheet.set_header(f"&C&B{warning}")
        self.line(warning, **style)

    def set_widths(self, characters: Sequence[int]) -> None:
        self._widths = characters
        for column, width in enumerate(characters):
            self.worksheet.set_column(column, column, width)

    def fit_row(self, texts: Iterable[str], widths: Iterable[int] | None = None) -> None:
        """Make the row as high as its wrapped texts, which not every spreadsheet program does by itself."""
        cells = zip(texts, widths or self._widths, strict=False)
        if (lines := max((_lines(text, width - 2) for text, width in cells), default=1)) > 1:
            self.worksheet.set_row(self.row, min(lines * LINE_HEIGHT, _HIGHEST_ROW))

    def table(self, table: Table) -> None:
        """The headings stay in view, and a listing gets filters."""
        self.set_widths([_width(table, index) for index in range(len(table.columns))])
        first = self.row
        self._headings(table.columns)
        headings = self.row - 1
        for row in table.rows:
            for index, (column, cell) in enumerate(zip(table.columns, row.cells, strict=False)):
                self._cell(index, column, cell, row)
            self.fit_row(cell.text for cell in row.cells if len(row.cells) > 1)
            self.skip()
        if table.rows:
            self.worksheet.freeze_panes(headings + 1, 1)
            self.worksheet.repeat_rows(first, headings)
            if table.listing:
                self.worksheet.autofilter(headings, 0, self.row - 1, len(table.columns) - 1)
        else:
            self.line(table.empty, italic=True)
        self.footnotes(table.footnotes)

    def footnotes(self, footnotes: tuple[str, ...]) -> None:
        self.skip(bool(footnotes))
        for footnote in footnotes:
            self.line(footnote, font_color=palette.MUTED, font_size=9)

    def _headings(self, columns: tuple[Column, ...]) -> None:
        style = {"bold": True, "bg_color": palette.SURFACE, "text_wrap": True}
        if any(column.group for column in columns):
            first, widths = 0, []
            for group, span in column_groups(columns):
                if span > 1:
                    self.worksheet.merge_range(self.row, first, self.row, first + span - 1, "")
                self.text(first, group, align="center", **style)
                widths.append(sum(self._widths[first : first + span]))
                first += span
            self.fit_row((group for group, _ in column_groups(columns)), widths)
            self.skip()
        for index, column in enumerate(columns):
            self.text(index, column.title, bottom=1, align="right" if column.numeric else "left", **style)
        self.fit_row(column.title for column in columns)
        self.skip()

    def _cell(self, index: int, column: Column, cell: Cell, row: Row) -> None:
        swatch = palette.cell_swatch(cell)
        style: dict[str, object] = {
            "bold": row.heading,
            "align": "right" if column.numeric else "left",
            "indent": 0 if index else row.indent,
            "text_wrap": len(row.cells) > 1,
            "font_color": swatch.text,
            "bottom": 1,
            "bottom_color": palette.GRID,
        }
        if swatch.fill != palette.PAPER:
            style["bg_color"] = swatch.fill
        number = _NUMBER.fullmatch(cell.text) if column.numeric or cell.value is not None else None
        if number:
            shown = f"0.{'0' * len(number['decimals'])}" if number["decimals"] else "0"
            self.worksheet.write_number(
                self.row, index, float(cell.text), self.book.style(num_format=shown, **style)
            )
        else:
            self.text(index, cell.text, **style)


def _width(table: Table, index: int) -> int:
    rows = (row for row in table.rows if index < len(row.cells))
    longest = max((len(row.cells[index].text) + 2 * row.indent * (not index) for row in rows), default=0)
    return min(max(min(len(table.columns[index].title), 22) + 4, longest + 4, _NARROWEST), _WIDEST)


def _lines(text: str, width: int) -> int:
    return sum(len(wrap(line, width)) if len(line) > width else 1 for line in text.split("\n"))
