import openpyxl
import pandas as pd
import pytest

from cli.main import main
from data.drafting.draft import Answers, draft_study
from data.drafting.fields import fields
from data.drafting.matching import propose
from data.drafting.study_templates import TEMPLATES
from data.files.delivery import read_files
from data.intake.transfer import read_transfer
from data.study_file import read_study
from tests.support.builders import text_table
from tests.support.reference import reference_path
from tests.support.transfers import NOW, changed, clean_tables, write_csv

MESSY = {
    "Subjects": "Subject ID | Dose cohort | Age (years) | Gender\n001 | A | 34 | Female\n002 | B | 51 | Male",
    "Dosing": """
        Subject ID | Dose date  | Dose time | Dose | Unit
        001        | 14.03.2026 | 8:00      | 2,5  | mg
        002        | 02.04.2026 | 8:00      | 5    | mg""",
    "Sheet3": """
        Patient | Adverse event | Onset date | End date   | CTCAE grade | Serious?
        001     | Rash          | 15.03.2026 | 01.04.2026 | Grade 2     | No""",
    "Vital signs": "Subject ID | Date | Systolic BP | Temperature (°C)\n001 | 15.03.2026 | 120 | 36,6",
    "Contacts": "Name | Phone\nSite | 1",
}


def drafted(folder, **answers):
    sheets = read_files([folder]).sheets
    return draft_study(sheets, propose(sheets), Answers(**answers))


def study_of(draft):
    return read_study(draft.text.encode(), "draft").study


def test_a_messy_workbook_imports_under_its_draft(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        for title, text in MESSY.items():
            text_table(text).to_excel(book, sheet_name=title, index=False, startrow=2)
    proposals = propose(read_files([tmp_path]).sheets)
    assert [(found.domain, found.missing) for found in proposals] == [
        (d, ()) for d in ("dm", "ex", "ae", "vs", None)
    ]
    study = study_of(drafted(tmp_path, study_id='My "study"'))
    assert [(cohort.id, study.level(cohort.dose_level).amount) for cohort in study.cohorts] == [
        ("A", "2.5 mg"),
        ("B", "5 mg"),
    ]
    transfer = read_transfer([tmp_path], study, cutoff=None, now=NOW)
    assert transfer.findings == ()
    assert transfer.open["ex"].EXSTDTC.tolist() == ["2026-03-14T08:00", "2026-04-02T08:00"]
    assert transfer.open["ae"].loc[0, ["AETOXGR", "AESER", "AEENDTC"]].tolist() == ["2", "N", "2026-04-01"]
    assert transfer.open["vs"].VSORRES.tolist() == ["120", "36.6"]


@pytest.mark.parametrize(("template", "method"), [*zip(TEMPLATES, ("committee", "boin", "3+3"), strict=True)])
def test_each_template_gives_a_valid_study_file(tmp_path, template, method):
    study = study_of(drafted(write_csv(tmp_path, clean_tables()), template=template, blinded=False))
    assert (study.id, study.design.method, [level.dose for level in study.dose_levels]) == (
        "TEST-1",
        method,
        [10, 20],
    )
    assert study.mapping.tables == ()


def test_a_blinded_draft_does_not_tell_what_a_lone_participant_received(tmp_path):
    on_placebo = changed("ex", 3, EXTRT="PLACEBO", EXDOSE="0")
    drafts = [drafted(write_csv(tmp_path, tables)) for tables in (clean_tables(), on_placebo)]
    assert drafts[0] == drafts[1]
    assert study_of(drafts[0]).blinded


def test_init_and_check_from_the_command_line(tmp_path, capsys):
    folder, study = (
        str(write_csv(tmp_path / "data", changed("ae", 2, AEOUT="FATAL"))),
        str(tmp_path / "study.toml"),
    )
    assert main(["init", folder, "--output", study, "--no-blinded"]) == 0
    assert main(["init", folder, "--output", study]) == 2
    assert main(["check", folder, "--study", study]) == 0
    assert "not marked serious" in capsys.readouterr().out
    assert not (tmp_path / "home").exists()
    assert main(["import", folder, "--study", study]) == 0
    (tmp_path / "data" / "eg.csv").unlink()
    assert main(["check", folder, "--study", study]) == 2
    report = "".join(capsys.readouterr())
    assert "The transfer has no ECGs (EG)" in report
    assert "3 of adverse events (AE); the last cut had 3" in report


def test_the_blank_workbook_imports_once_it_is_filled_in(tmp_path):
    path = tmp_path / "data.xlsx"
    assert main(["init", "--workbook", "--output", str(path)]) == 0
    book = openpyxl.load_workbook(path)
    for domain, table in clean_tables().items():
        rows = table.rename(columns={"VSTESTCD": "VSTEST", "EGTESTCD": "EGTEST"}).to_dict("records")
        for row in rows:
            book[domain.upper()].append([row.get(field.column) for field in fields()[domain]])
    book.save(path)
    transfer = read_transfer([path], study_of(drafted(path, blinded=False)), cutoff=None, now=NOW)
    assert transfer.findings == ()
    assert [len(transfer.open[domain]) for domain in ("dm", "ae", "lb", "vs", "cm")] == [4, 3, 8, 4, 0]


def test_a_blinded_draft_of_a_raw_export_is_one_that_the_import_accepts():
    folder = reference_path("pilot", "raw-edc")
    study = study_of(drafted(folder))
    assert study.blinded
    assert len(read_transfer([folder], study, cutoff=None, now=NOW).open["ae"]) == 1191
