"""A file that cannot be read is refused with its name and the cause."""

import gzip
import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from analytics.refusal import Refusal
from data.files import limits
from data.files.delivery import read_files
from tests.support.reference import reference_path

CSV = b"USUBJID,AETERM,AESTDTC\n001,Rash,2026-03-05\n002,Cough,2026-03-06\n003,Fever,2026-03-07\n"


def zipped(entries, flags=0):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in entries.items():
            archive.writestr(name, data)
            archive.getinfo(name).flag_bits |= flags
    return content.getvalue()


def workbook(row=1, column=1):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "USUBJID")
        sheet.write(row, column, 1)
    return content.getvalue()


def fault(folder, name, content):
    (folder / name).write_bytes(content)
    try:
        [message] = read_files([folder]).errors
    except Refusal as refusal:
        message = str(refusal)
    assert name in message
    return message


FAULTS = [
    ("ae.csv", b"", "is empty"),
    ("ae.csv", CSV[:-16], "row 4 has 2 cells where the header has 3. The file may be truncated"),
    ("ae.csv", CSV.replace(b"Rash", b"Rash, mild"), "row 2 has 4 cells"),
    ("ae.csv", CSV.replace(b"2026-03-05", b'"2026-03-05'), "quotation mark"),
    ("ae.csv", CSV.replace(b"2026-03-07\n", b'"2026-03'), "row 4: a quotation mark is never closed"),
    ("ae.csv", CSV.replace(b"AESTDTC", b"aeterm"), "two columns named AETERM"),
    ("ae.csv", CSV.replace(b"Cough", b"x" * 20_001), "row 3: a cell is longer than the limit"),
    ("ae.csv", b"a," * 1001 + b"\n", "more than 1,000 columns"),
    ("ae.csv", CSV + b"1,2,3\n" * 2_000_100, "more than 2,000,000 rows"),
    ("ae.csv", bytes(range(256)), "is not text"),
    ("ae.csv", CSV.replace(b"Cough", "Кашель".encode("cp1251")), "line 3 is not text in UTF-8"),
    ("ae.csv", workbook(), "is an Excel workbook"),
    ("ae.csv", b"<!DOCTYPE html><p>Sign in</p>", "is a web page"),
    ("ae.csv.gz", gzip.compress(CSV)[:-12], "truncated"),
    ("ae.xpt", CSV, "not a SAS transport file"),
    ("ae.sas7bdat", CSV, "not a SAS file"),
    ("ae.parquet", pd.DataFrame({"A": [1]}).to_parquet()[:-9], "truncated"),
    ("ae.json", b'{"columns": [{"name": "A"}], "rows": [[1], [', "line 1 is truncated"),
    ("ae.json", b'{"columns": 3}', "structure of Dataset-JSON"),
    ("ae.json", b'{"rows": [' + b"[1]," * 2_000_000, "more than 2,000,000 rows"),
    ("ae.ndjson", b'{"records": 2, "columns": [{"name": "A"}]}\n[1]\n', "states 2 records but holds 1"),
    ("ae.xlsx", workbook()[:-99], "truncated"),
    ("ae.xlsx", CSV, "not an Excel workbook"),
    ("ae.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    ("ae.xlsx", workbook(1_000_000, 999), "limit"),
    ("all.zip", zipped({"ae.csv": CSV})[:-30], "truncated"),
    ("all.zip", zipped({"ae.csv": CSV}, flags=1), "encrypted"),
    ("all.zip", zipped({"../ae.csv": CSV}), "points outside the archive"),
    ("all.zip", zipped({f"{n}.csv": b"" for n in range(501)}), "more than 500 files"),
]


@pytest.mark.parametrize(
    ("name", "content", "cause"), FAULTS, ids=[f"{case[0]} {case[2]}" for case in FAULTS]
)
def test_faults(tmp_path, name, content, cause):
    assert cause in fault(tmp_path, name, content)


@pytest.mark.parametrize(
    ("name", "pack"), [("all.zip", lambda data: zipped({"ae.csv": data})), ("ae.csv.gz", gzip.compress)]
)
def test_an_archive_may_not_unpack_past_the_limit(tmp_path, monkeypatch, name, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    assert "unpacks to more than 1 MB" in fault(tmp_path, name, pack(CSV * 20_000))


def test_a_file_may_mix_utf_8_and_windows_1252(tmp_path):
    (tmp_path / "ae.csv").write_bytes(CSV.replace(b"Rash", "Ödem".encode()).replace(b"Cough", b"\xdcbelkeit"))
    assert read_files([tmp_path]).sheets[0].cells["AETERM"].texts() == ["Ödem", "Übelkeit", "Fever"]


def test_a_table_may_have_one_column(tmp_path):
    (tmp_path / "dm.csv").write_text("USUBJID\n001\n002")
    assert read_files([tmp_path]).sheets[0].cells["USUBJID"].texts() == ["001", "002"]


def test_files_past_the_size_limit_are_not_opened(tmp_path):
    with (tmp_path / "lb.csv").open("wb") as file:
        file.truncate(limits.UPLOAD_BYTES + 1)
    with pytest.raises(Refusal, match="larger than 500 MB"):
        read_files([tmp_path])


@pytest.mark.parametrize(
    ("path", "kept"),
    [("pilot/xpt/ae.xpt", 800_000), ("pilot/xpt/ae.xpt", 799_999), ("sas7bdat/dm.sas7bdat", 70_000)],
)
def test_a_truncated_sas_file(tmp_path, path, kept):
    source = reference_path(path)
    assert "truncated" in fault(tmp_path, source.name, source.read_bytes()[:kept])


@pytest.mark.parametrize(
    ("path", "shape"),
    [
        ("sas7bdat/dm.sas7bdat", (162, 27)),
        ("sas7bdat/ex.sas7bdat", (159, 20)),
        ("dataset-json/ae.ndjson", (74, 37)),
        ("dataset-json/lb.json", (3488, 23)),
        ("pilot/xpt/ts.xpt", (33, 6)),
    ],
)
def test_files_written_by_others_are_read_whole(path, shape):
    [sheet] = read_files([reference_path(path)]).sheets
    assert (len(sheet.cells), len(sheet.cells.columns)) == shape


@pytest.mark.parametrize("ahead", [0, 30, 1000])
def test_files_keep_their_order_however_many_are_read_at_once(tmp_path, monkeypatch, ahead):
    monkeypatch.setattr("data.files.delivery._MOST_BYTES_AHEAD", ahead)
    table = b"USUBJID,AGE\n001,30\n"
    files = {"a.csv": b"", "b.csv": table, "c.zip": b"PK", "d.xlsx": workbook(), "e.csv": table, "f.csv": b""}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    delivery = read_files([tmp_path])
    assert [sheet.name for sheet in delivery.sheets] == ["b.csv", "d.xlsx", "e.csv"]
    assert [error.split()[0] for error in delivery.errors] == ["a.csv", "c.zip", "f.csv"]
