import pytest

from analytics.study.mapping import MappingSettings
from data.drafting.matching import matches, propose
from data.files.delivery import read_files
from data.intake.blind import check_revision
from tests.support.builders import make_study, text_table
from tests.support.transfers import clean_tables, read, write_csv

LAB = "Vol No. | Collected | Analyte | Value | Units | Ref range\n002 | 14/03/2026 | ALT | 20 | U/L | <41"


def sheets_of(folder, text, name="export"):
    return read_files([write_csv(folder, {name: text_table(text)})]).sheets


@pytest.mark.parametrize(
    ("headers", "column", "source"),
    [
        ("ID | Subject | Date | Analyte | Result", "USUBJID", "SUBJECT"),
        ("Patient ref | Date of birth | Date taken | Test | Result", "LBDTC", "DATE_TAKEN"),
        ("Subject | AE # | Description | Onset | Grade", "AETERM", "DESCRIPTION"),
        ("Subject | Event | Onset | Grade | Worst grade", "AETOXGR", "WORST_GRADE"),
        ("Subject | Event | Onset | Related to procedure | Related to KX-214", "AEREL", "RELATED_TO_KX-214"),
        ("Subject | Event | Start date (dd/mm/yyyy) | Grade (CTCAE v5)", "AETOXGR", "GRADE_(CTCAE_V5)"),
        ("Subject | Adverse event (verbatim) | MedDRA PT | Onset", "AETERM", "ADVERSE_EVENT_(VERBATIM)"),
        ("Volunteer | Group | Gender | Age (yrs)", "COHORT", "GROUP"),
    ],
)
def test_the_surest_header_is_taken(tmp_path, headers, column, source):
    [match] = propose(sheets_of(tmp_path, headers))
    assert (match.mapping.columns[column], match.doubts) == (source, ())


def test_two_headers_that_fit_alike_are_a_doubt(tmp_path):
    [match] = propose(sheets_of(tmp_path, "Subject | Event | Onset | Start date | Grade"))
    assert "“Start date” could be ONSET or START DATE" in match.doubts[0]


def test_a_sheet_is_recognised_without_its_column_of_participants(tmp_path):
    [match] = propose(sheets_of(tmp_path, "Who | Event | Onset | Grade | Outcome"))
    assert (match.domain, match.missing) == ("ae", ("USUBJID",))


@pytest.mark.parametrize("unit", ["mg/kg", "µg", "mg/m2"])
def test_the_unit_of_a_dose_may_stand_in_its_header(tmp_path, unit):
    [match] = propose(sheets_of(tmp_path, f"Subject | Date dosed | Dose ({unit})", "dosing"))
    assert match.mapping.build == {"EXDOSU": unit}


def test_a_blood_pressure_is_two_results_and_a_column_left_over_is_named(tmp_path):
    text = "Subject | Date | BP (mmHg) | Pain\n002 | 2026-03-14 | 190/110 | 3"
    [match] = propose(sheets_of(tmp_path, text, "vitals"))
    transfer = read(tmp_path, clean_tables(vs=""), mapping={"tables": [match.mapping]})
    assert transfer.open["vs"][["VSTESTCD", "VSORRES"]].to_numpy().tolist() == [
        ["SYSBP", "190"],
        ["DIABP", "110"],
    ]
    assert "In vitals.csv, the mapping takes no results from PAIN." in transfer.files


@pytest.mark.parametrize(
    "text",
    [
        "Subject | Date | Creatinine | Creatinine unit | Creatinine LLN | Creatinine ULN\n"
        "002 | 2026-03-14 | 80 | µmol/L | 60 | 110",
        "Subject | Date | CREAT_LBORRES | CREAT_LBORRESU | CREAT_LBORNRLO | CREAT_LBORNRHI\n"
        "002 | 2026-03-14 | 80 | µmol/L | 60 | 110",
        "Subject | Date | Creatinine\n | | µmol/L\nNormal range | | 60-110\n002 | 2026-03-14 | 80",
    ],
    ids=["columns beside it", "CDASH names", "rows under the header"],
)
def test_a_wide_sheet_brings_its_units_and_ranges(tmp_path, text):
    [match] = propose(sheets_of(tmp_path, text, "labs"))
    lb = read(tmp_path, clean_tables(lb=""), mapping={"tables": [match.mapping]}).open["lb"]
    names = ["LBTESTCD", "LBORRES", "LBORRESU", "LBORNRLO", "LBORNRHI"]
    assert (lb[names].to_numpy().tolist(), match.doubts) == ([["CREAT", "80", "µmol/L", "60", "110"]], ())


def test_a_wide_sheet_without_ranges_is_a_doubt(tmp_path):
    [match] = propose(sheets_of(tmp_path, "Subject | Date | ALT (U/L)", "labs"))
    assert "has no reference range for ALT" in match.doubts[0]


def test_a_blinded_study_can_take_up_a_sheet_of_concentrations_later(tmp_path):
    text = "Subject | Date | Analyte | Concentration (ng/mL)\n002 | 2026-03-05 | Zorvab | 12"
    [match] = propose(sheets_of(tmp_path, text, "PK"))
    settings = {"blinded": True, "mapping": {"tables": [match.mapping]}}
    check_revision(make_study(blinded=True), make_study(**settings))
    transfer = read(tmp_path, clean_tables(), **settings)
    assert "pc" not in transfer.open
    assert transfer.restricted["pc"].loc[0, ["PCTESTCD", "PCORRESU"]].tolist() == ["ZORVAB", "ng/mL"]


def test_a_blinded_study_reads_a_known_sheet_under_a_new_name(tmp_path):
    first = propose(sheets_of(tmp_path / "1", LAB, "results v1"))[0].mapping
    assert first.file == "results *"
    first = first.model_copy(update={"decimal": "."})
    [match] = matches(
        sheets_of(tmp_path / "2", LAB, "final"), MappingSettings(tables=(first,)), is_first=False
    )
    assert match.mapping == first.model_copy(update={"file": "final"})
    check_revision(
        *(make_study(blinded=True, mapping={"tables": t}) for t in ([first], [first, match.mapping]))
    )


def test_two_versions_of_one_file_are_a_doubt(tmp_path):
    mapping = MappingSettings(tables=(propose(sheets_of(tmp_path, LAB, "results v1"))[0].mapping,))
    old, _ = matches(sheets_of(tmp_path, LAB, "results v2"), mapping, is_first=False)
    assert "The rows of results v2.csv count as well." in old.doubts[0]


def test_only_whoever_has_the_files_of_a_blinded_study_is_told_rows(tmp_path):
    tables = clean_tables()
    tables["ae"].loc[1, "AEENDTC"] = "2026-03-01"
    transfer = read(tmp_path, tables, blinded=True)
    assert "row 3" in transfer.findings_by_row[0].reason
    assert "row" not in transfer.findings[0].reason
