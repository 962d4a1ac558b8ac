"""What people put into spreadsheets is read, or refused, and never dropped."""

from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from data.files.delivery import read_files


def read_rows(path, *rows, merged=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    book.save(path / "sheet.xlsx")
    return read_files([path])


def table(delivery):
    return {name: column.texts() for name, column in delivery.sheets[0].cells.columns.items()}


@pytest.mark.parametrize("words", ["Patient", "Subject no longer has it"])
def test_a_first_record_is_not_taken_for_a_row_of_labels(tmp_path, words):
    read = read_rows(tmp_path, ["Who", "Event", "Onset", "Note"], ["S001", "Rash", "14-Mar-2026", words])
    assert table(read)["EVENT"] == ["Rash"]


def test_a_row_of_units_joins_the_header(tmp_path):
    read = read_rows(tmp_path, ["Who", "ALT", "MCV"], [None, "U/L", "(fL)"], ["1", 20, 90])
    assert table(read) == {"WHO": ["1"], "ALT_(U/L)": ["20"], "MCV_(FL)": ["90"]}
    assert read.sheets[0].cells.index.tolist() == [3]


def test_a_header_that_is_repeated_further_down_is_no_record(tmp_path):
    header = ["Vol No.", "Result"]
    assert table(read_rows(tmp_path, header, ["1", 5], header, ["2", 6]))["RESULT"] == ["5", "6"]


def test_a_second_table_with_its_columns_in_another_order_is_refused(tmp_path):
    read = read_rows(
        tmp_path, ["Who", "Event", "No", "Grade"], [1, "Rash", 1, 2], ["Who", "Event", "Grade", "No"]
    )
    assert "row 3 starts a second table" in read.errors[0]


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize(
    ("shown", "day", "onset"),
    [
        ("mmm-yy", 1, "2026-03"),
        ("[$-409]mmmm\\ yyyy;@", 1, "2026-03"),
        ("yyyy-mm", 1, "2026-03"),
        ("mmm-yy", 5, "2026-03-05"),
        ("d-mmm-yy", 1, "2026-03-01"),
    ],
)
def test_a_month_is_not_taken_for_its_first_day(tmp_path, epoch, shown, day, onset):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Who", "Onset"])
    book.active.append([1, date(2026, 3, day)])
    book.active["B2"].number_format = shown
    book.save(tmp_path / "sheet.xlsx")
    assert table(read_files([tmp_path])) == {"WHO": ["1"], "ONSET": [onset]}


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    read = read_rows(tmp_path, ["Who", "Test"], ["1", "ALT"], [None, "AST"], [None, "K"], merged="A2:A3")
    assert table(read)["WHO"] == ["1", "1", ""]


def test_an_error_in_a_cell_is_not_an_empty_cell(tmp_path):
    assert table(read_rows(tmp_path, ["Who", "ALT"], ["1", "#DIV/0!"]))["ALT"] == ["#DIV/0!"]


def test_a_formula_without_a_result_is_refused(tmp_path):
    [error] = read_rows(tmp_path, ["Who", "ALT"], ["1", "=20*40"]).errors
    assert "never calculated, as in cell B2" in error
