import pytest

from analytics.refusal import Refusal
from data.study_file import read_study
from tests.support.small_study import STUDY_FILE

TEXT = """format = 1
id = "TEST-1"
title = "Première dose"
blinded = true
cohort_column = "COHORT"
dose_levels = [{ id = "DL1", dose = 2, unit = "µg" }]
cohorts = [{ id = "1", dose_level = "DL1", size = 8 }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    study_file = read_study(TEXT.replace("\n", line_end).encode(encoding), "study.toml")
    assert (study_file.text, study_file.study.dose_levels[0].unit) == (TEXT, "µg")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TEXT + "[sentinel]\nhour = 4",
            'line 9, sentinel.hour: There is no such key. The nearest known key is "hours".',
        ),
        (
            TEXT.replace("size", "sise"),
            'line 7, cohorts (entry 1).sise: There is no such key. The nearest known key is "size".',
        ),
        (TEXT.replace("blinded = true\n", ""), "blinded: This key is required."),
        (TEXT.replace("8", '"eight"'), "line 7, cohorts (entry 1).size: Write a whole number."),
        (TEXT.replace('"COHORT"', '"actarm"'), "cannot use ACTARM as its cohort_column"),
        (TEXT + 'timezone = "Mars"', 'line 8, timezone: There is no time zone "Mars".'),
        (TEXT + '[blind]\nopen_columns = ["EXTRT"]', "EXTRT shows the allocation"),
        (TEXT + "title", "is not valid TOML"),
    ],
)
def test_an_error_names_its_place(text, message):
    with pytest.raises(Refusal, match=r"^study\.toml") as raised:
        read_study(text.encode(), "study.toml")
    assert message in str(raised.value)


def test_no_break_spaces_are_spaces():
    assert read_study(STUDY_FILE.replace(" ", "\u00a0").encode(), "study.toml").study.id == "SMALL-1"
