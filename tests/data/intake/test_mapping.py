"""Raw exports under a mapping, above all the pilot's against its SDTM."""

from pathlib import Path

import pandas as pd
import pytest

from analytics.derive.adverse_events import adverse_events
from analytics.derive.participants import dosed
from analytics.safety.events import event_counts
from analytics.study_data import StudyData
from data.intake.transfer import read_transfer
from data.study_file import read_study
from tests.support.pilot import pilot_data, pilot_study
from tests.support.reference import reference_path
from tests.support.transfers import NOW, clean_tables, read, refusal


@pytest.fixture(scope="module")
def raw():
    text = (
        reference_path("pilot", "study.toml").read_bytes()
        + Path(__file__).with_name("pilot_mapping.toml").read_bytes()
    )
    study = read_study(text, "study.toml").study
    transfer = read_transfer([reference_path("pilot", "raw-edc")], study, cutoff=pilot_data().cutoff, now=NOW)
    return StudyData(study, transfer.cutoff, transfer.open, blinded=False)


def counts(data):
    cohorts = dosed(data).groupby("COHORT").USUBJID
    return {cohort: (len(members), event_counts(data, tuple(members))) for cohort, members in cohorts}


def test_the_raw_export_gives_the_sdtms_event_counts(raw):
    """The export leaves the 15 onsets empty that are known to the month. An event without an onset is emergent."""
    sdtm = pilot_data()
    ae = sdtm.domains["ae"]
    to_the_month = ae.AESTDTC.str.len() == len("2026-03")
    emptied = dict(sdtm.domains) | {"ae": ae.assign(AESTDTC=ae.AESTDTC.mask(to_the_month, ""))}
    expected = StudyData(sdtm.study, sdtm.cutoff, emptied, blinded=False)
    assert to_the_month.sum() == 15
    assert counts(raw) == counts(expected)
    emergent = [
        adverse_events(data).query("TRTEMFL").groupby(["USUBJID", "TERM"]).size() for data in (raw, expected)
    ]
    pd.testing.assert_series_equal(*emergent)


def test_the_raw_export_gives_the_sdtms_vital_signs(raw):
    """It has no rows for the 8 readings that were not done, and no units to compare."""

    def results(data):
        vs = data.domains["vs"].query("VSORRES != ''")
        columns = [vs.USUBJID, vs.VSTESTCD, vs.VSDTC, vs.VISIT.str.upper(), vs.VSTPT.str.upper(), vs.VSPOS]
        return sorted(zip(*(column.tolist() for column in columns), vs.VSORRES.astype(float), strict=True))

    assert results(raw) == results(pilot_data())


def test_transport_files_hold_what_the_csv_files_do():
    transfer = read_transfer([reference_path("pilot", "xpt")], pilot_study(), cutoff=None, now=NOW)
    pd.testing.assert_frame_equal(transfer.open["ex"], pilot_data().domains["ex"])
    pd.testing.assert_frame_equal(transfer.open["ae"], pilot_data().domains["ae"].drop(columns="AETRTEM"))


def test_a_wide_laboratory_sheet_with_its_own_units_and_ranges(tmp_path):
    sheet = """
        Pt | Drawn      | Time | GPT  | GPT top | Krea | Unit
        2  | 03.04.2026 | 7:30 | 88,5 | 40      | .    |
        3  | 04.04.2026 |      |      |         | 1,1  | mg/dl"""
    table = {
        "file": "Central lab*",
        "domain": "LB",
        "date_formats": {"LBDTC": "day-month-year"},
        "build": {"USUBJID": "00{Pt}"},
        "columns": {"LBDTC": "drawn", "LBTIM": "time"},
        "tests": [
            {"column": "GPT", "code": "ALT", "unit": "U/L", "high": "{GPT top}"},
            {"column": "Krea", "code": "CREAT", "unit": "{Unit}", "low": 0.6, "high": 1.2},
        ],
    }
    lb = read(tmp_path, clean_tables(lb="", **{"central lab 12": sheet}), mapping={"tables": [table]}).open[
        "lb"
    ]
    assert lb[["USUBJID", "LBTESTCD", "LBORRES", "LBORRESU", "LBORNRHI", "LBDTC"]].to_numpy().tolist() == [
        ["002", "ALT", "88.5", "U/L", "40", "2026-04-03T07:30"],
        ["003", "CREAT", "1.1", "mg/dl", "1.2", "2026-04-04"],
    ]


def test_a_column_that_the_file_lacks_is_named_with_the_nearest(tmp_path):
    table = {"file": "ae.csv", "domain": "ae", "columns": {"AEDECOD": "AETEM"}}
    assert "AETEM (nearest: AETERM)" in refusal(tmp_path, clean_tables(), mapping={"tables": [table]})
