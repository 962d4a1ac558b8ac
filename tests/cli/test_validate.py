"""That a failure is reported. All the examples run, and pass, in `tests/test_installation.py`."""

import pytest

from cli.main import main
from cli.validation import designs


@pytest.fixture(autouse=True)
def only_boin(monkeypatch, tmp_path):
    monkeypatch.setattr("cli.validation.report.SUBJECTS", {"BOIN": designs.boin})
    monkeypatch.chdir(tmp_path)


def test_a_wrong_calculation_fails_and_the_report_says_which(monkeypatch, tmp_path):
    monkeypatch.setattr("analytics.designs.boin._boundary", lambda lower, higher: (lower + higher) / 2)
    assert main(["validate", "--output", "report.txt"]) == 1
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert 'Expected "0.236491 0.358519", found "0.240000 0.360000"' in report
    assert "examples FAILED" in report and "pandas 3" in report
    assert [path.name for path in tmp_path.iterdir()] == ["report.txt"]


def test_a_copy_that_crashes_and_cannot_make_a_pdf_still_reports(monkeypatch, tmp_path):
    monkeypatch.setattr("analytics.designs.boin._boundary", lambda *_: 1 / 0)
    monkeypatch.setattr("cli.commands.validate.as_pdf", lambda _: 1 / 0)
    assert main(["validate"]) == 1
    (report,) = tmp_path.glob("cohortgate-validation-????-??-??-*.txt")
    assert "ZeroDivisionError" in report.read_text(encoding="utf-8")


def test_an_earlier_report_is_kept(tmp_path):
    (tmp_path / "report.txt").write_text("Earlier")
    assert main(["validate", "--output", "report.txt"]) == 2
    assert (tmp_path / "report.txt").read_text() == "Earlier"
