import csv
import io

import openpyxl
import pytest

from reports.results import Cell, Column, Row, Table
from reports.spreadsheet import Book, as_csv, as_xlsx

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "  =1+1", "\t1", "\uff1d1+1"]
EVENTS = Table(
    (Column("Term"), Column("n", "Cohort 1", numeric=True), Column("Change", "Cohort 1", numeric=True)),
    (
        Row((Cell("Nervous system"),), heading=True),
        Row((Cell("007"), Cell("3/12 (25.0%)", 3), Cell("-2.50", -2.4999)), indent=1),
    ),
    "No events.",
    ("Counts are participants.",),
)


def holding(text):
    return Table((Column(text, group=text), Column("Other", group=text)), (Row((Cell(text),)),), "", (text,))


def csv_rows(table):
    return list(csv.reader(io.StringIO(as_csv(table).decode("utf-8-sig"), newline="")))


def sheet_of(table, title="Events"):
    return openpyxl.load_workbook(io.BytesIO(as_xlsx(title, table))).active


def test_csv_is_rectangular_and_names_each_column_with_its_group():
    assert csv_rows(EVENTS) == [
        ["Term", "Cohort 1: n", "Cohort 1: Change"],
        ["Nervous system", "", ""],
        ["  007", "3/12 (25.0%)", "-2.50"],
    ]


@pytest.mark.parametrize("text", FORMULAS)
def test_csv_disarms_formulas(text):
    headings, row = csv_rows(holding(text))
    assert row[0] == f"'{text}"
    assert headings[0].startswith("'")


@pytest.mark.parametrize("text", [*FORMULAS, "{=1+1}", "<r><t>bold</t></r>", "mailto:monitor"])
def test_excel_stores_formulas_markup_and_links_as_text(text):
    cells = [cell for row in sheet_of(holding(text), text).iter_rows() for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}
    assert not any(cell.hyperlink for cell in cells)
    assert [cell.value.rstrip() for cell in cells].count(text) == 5


def test_excel_holds_numbers_as_shown_and_identifiers_as_text():
    sheet = sheet_of(EVENTS)
    assert [cell.value for cell in sheet[6]] == ["007", "3/12 (25.0%)", -2.5]
    assert sheet["C6"].number_format == "0.00"
    assert sheet["A8"].value == "Counts are participants."


def test_an_empty_table_says_what_did_not_occur():
    table = Table(EVENTS.columns, (), "No events.", listing=True)
    assert csv_rows(table)[1] == ["No events.", "", ""]
    assert sheet_of(table)["A5"].value == "No events."


def test_sheet_names_are_legal_and_distinct():
    book = Book()
    titles = ["ALT / AST [× ULN]", "alt ast × uln", "History", "'?'", "x" * 40, "x" * 41]
    assert [book.add_sheet(title).worksheet.name for title in titles] == [
        "ALT AST × ULN",
        "alt ast × uln (2)",
        "History (2)",
        "Table",
        "x" * 31,
        "x" * 25 + " (2)",
    ]
