"""The examples' study: a 3+3 on three levels. Its data pass through the same import as a real transfer."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from analytics.study_data import StudyData
from data.intake.transfer import read_transfer
from data.study_file import StudyFile, read_study
from review.site import utc_now

STUDY_ID = "EXAMPLE"
DOSED = "2024-03-04T08:00"
BEFORE, AFTER = "2024-03-03", "2024-03-12"
CUTOFF = datetime(2024, 3, 20)

_STUDY_FILE = f"""
format = 1
id = "{STUDY_ID}"
simulated = true
blinded = false
cohort_column = "COHORT"
dose_levels = [
  {{ id = "DL1", dose = 10, unit = "mg" }},
  {{ id = "DL2", dose = 20, unit = "mg" }},
  {{ id = "DL3", dose = 40, unit = "mg" }},
]
cohorts = [{{ id = "1", dose_level = "DL1", size = 3 }}]
design.method = "3+3"
dlt.window_days = 7

[[dlt.rules]]
name = "A related event of grade 3 or more"
when = {{ source = "ae", min_grade = 3, related = true }}

[[stopping_rules]]
name = "A related serious event"
scope = "study"
action = "pause"
when = {{ source = "ae", serious = true, related = true }}
"""
_HEADERS = {
    "dm": "USUBJID,COHORT,SEX,AGE",
    "ex": "USUBJID,EXTRT,EXDOSE,EXDOSU,EXROUTE,EXSTDTC,EXENDTC",
    "ae": "USUBJID,AETERM,AESTDTC,AETOXGR,AEREL,AESER,AEDLT",
    "lb": "USUBJID,LBDTC,LBTESTCD,LBSTRESN,LBSTRESU,LBSTNRLO,LBSTNRHI",
    "vs": "USUBJID,VSDTC,VSTESTCD,VSSTRESN,VSSTRESU",
    "eg": "USUBJID,EGDTC,EGREPNUM,EGTESTCD,EGSTRESN,EGSTRESU",
    "pc": "USUBJID,PCDTC,PCTESTCD,PCSTRESN,PCSTRESU",
}


def study_file() -> StudyFile:
    return read_study(_STUDY_FILE.encode(), "study.toml")


def write_transfer(folder: Path, participants: Sequence[str], **rows: Sequence[str]) -> None:
    """Everyone has one dose, at `DOSED`. `rows` are CSV lines by domain."""
    tables = {
        "dm": [f"{who},1,F,40" for who in participants],
        "ex": [f"{who},Example,10,mg,ORAL,{DOSED},{DOSED}" for who in participants],
        **rows,
    }
    folder.mkdir(exist_ok=True)
    for domain, lines in tables.items():
        (folder / f"{domain}.csv").write_text("\n".join((_HEADERS[domain], *lines, "")), encoding="utf-8")


def imported(participants: Sequence[str], **rows: Sequence[str]) -> StudyData:
    study = study_file().study
    with TemporaryDirectory() as folder:
        write_transfer(Path(folder), participants, **rows)
        transfer = read_transfer([Path(folder)], study, cutoff=CUTOFF, now=utc_now())
    return StudyData(study, CUTOFF, {**transfer.open, **transfer.restricted}, blinded=False)
