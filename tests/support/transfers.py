"""A small clean transfer, as tables of text that a test can spoil before it writes and reads them."""

from datetime import UTC, datetime

import pytest

from analytics.refusal import Refusal
from data.intake.cutoff import parse_cutoff
from data.intake.transfer import read_transfer
from tests.support.builders import make_study, text_table

NOW = datetime(2026, 6, 1, 12, tzinfo=UTC)
_TABLES = {
    "dm": """
        USUBJID | COHORT | AGE | SEX | ARM           | DTHDTC
        001     | 1      | 34  | F   | Placebo       |
        002     | 1      | 51  | M   | Zorvab-12     |
        003     | 1      | 28  | M   | Zorvab-12     |
        004     | 2      | 45  | F   | Zorvab-12     |""",
    "ex": """
        USUBJID | EXSEQ | EXTRT     | EXDOSE | EXDOSU | EXSTDTC          | EXENDTC
        001     | 1     | PLACEBO   | 0      | mg     | 2026-03-05T08:00 | 2026-03-05T09:00
        002     | 1     | ZORVAB-12 | 10     | mg     | 2026-03-05T08:30 | 2026-03-05T09:30
        003     | 1     | ZORVAB-12 | 10     | mg     | 2026-03-16T08:00 | 2026-03-16T09:00
        004     | 1     | ZORVAB-12 | 20     | mg     | 2026-04-13T08:00 | 2026-04-13T09:00""",
    "ae": """
        USUBJID | AESEQ | AETERM            | AETOXGR | AESER | AEREL    | AEOUT     | AESTDTC          | AEENDTC
        001     | 1     | Headache, frontal | 1       | N     | POSSIBLE | RECOVERED | 2026-03-05T07:15 | 2026-03-06
        002     | 1     | Ménière's disease | 3       | Y     | RELATED  | RECOVERED | 2026-03-14T13:45 | 2026-04-20
        003     | 1     | Nausea            | 2       | N     |          | UNKNOWN   | 2026-03          |""",
    "lb": """
        USUBJID | LBSEQ | LBTESTCD | LBORRES | LBORRESU | LBORNRLO | LBORNRHI | LBDTC
        002     | 1     | ALT      | 22      | U/L      | 0        | 40       | 2026-03-04T07:30
        002     | 2     | ALT      | 1250    | U/L      | 0        | 40       | 2026-03-14T07:30
        002     | 3     | BILI     | 10.5    | µmol/L   | 3.4      | 20.5     | 2026-03-04T07:30
        002     | 4     | BILI     | <3.4    | µmol/L   | 3.4      | 20.5     | 2026-03-14T07:30
        003     | 1     | NA       | 128     | mmol/L   | 135      | 145      | 2026-03-18T07:30
        003     | 2     | EOS      | 0       | 10^9/L   | 0        | 0.5      | 2026-03-18T07:30
        003     | 3     | PLAT     | 48      | 10^9/L   | 150      | 400      | 2026-03-18T07:30
        003     | 4     | K        |         | mmol/L   | 3.5      | 5.1      | 2026-03-18T07:30""",
    "vs": """
        USUBJID | VSSEQ | VSTESTCD | VSORRES | VSORRESU | VSDTC
        002     | 1     | SYSBP    | 118     | mmHg     | 2026-03-05T07:00
        002     | 2     | TEMP     | 36.6    | C        | 2026-03-05T07:00
        002     | 3     | SYSBP    | 152     | mmHg     | 2026-03-15T12:00
        002     | 4     | TEMP     | 38.6    | C        | 2026-03-15T12:00""",
    "eg": """
        USUBJID | EGSEQ | EGTESTCD | EGORRES | EGORRESU  | EGDTC
        002     | 1     | QT       | 400     | ms        | 2026-03-15T12:00
        002     | 2     | RR       | 1000    | ms        | 2026-03-15T12:00
        002     | 3     | HR       | 60      | beats/min | 2026-03-15T12:00""",
}


def clean_tables(**replacements):
    tables = {name: text_table(text) for name, text in (_TABLES | replacements).items() if text}
    for table in tables.values():
        table.insert(0, "STUDYID", "TEST-1")
    return tables


def changed(domain, row, tables=None, **values):
    """The clean tables with other values in one row, which is counted from 0 and added if it is the next."""
    tables = tables or clean_tables()
    table = tables[domain]
    if row == len(table):
        table.loc[row] = table.iloc[-1]
    for column, value in values.items():
        table.loc[row, column] = value
    tables[domain] = table.fillna("")
    return tables


def write_csv(folder, tables, suffix=".csv", **options):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}{suffix}", index=False, **options)
    return folder


def read(folder, tables=None, cutoff=None, previous=None, **settings):
    """Read the folder, after writing `tables` into it, under the default study with these settings."""
    write_csv(folder, tables or {})
    cutoff = cutoff and parse_cutoff(cutoff)
    return read_transfer([folder], make_study(**settings), cutoff=cutoff, now=NOW, previous=previous)


def refusal(folder, tables=None, **settings):
    with pytest.raises(Refusal) as raised:
        read(folder, tables, **settings)
    return str(raised.value)
