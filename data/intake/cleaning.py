"""A part's missing values, dates, numbers and terms, each in one spelling."""

import re
from dataclasses import replace

from analytics.study.definition import Study
from data.files.cells import Cells
from data.intake.allow_list import DLT_FLAGS, open_columns
from data.intake.date_columns import with_iso_dates
from data.intake.number_columns import with_numbers
from data.intake.part import Part
from data.intake.problems import Problems
from data.intake.terms import has_spellings, is_flag, spellings

_MISSING = (".", "NA", "NaN", "nan", "NULL", "null", "#N/A", "<NA>", "\\N")
# NA is sodium, and may be someone's initials.
_NEVER_MISSING = ("TESTCD", "TEST", "SUBJID")
_NO_EVENT = re.compile(r"(?i)(?:none|nil|no (?:aes?|(?:adverse )?events?))(?: reported)?\.?")
_OF_AN_EVENT = ("AEDECOD", "AELLT", "AEMODIFY", "AESTDTC", "AEENDTC", "AETOXGR", "AESEV", "AEOUT")


def clean(part: Part, study: Study, problems: Problems) -> Cells:
    columns = {
        name: column.replaced(dict.fromkeys(_MISSING[:1] if name.endswith(_NEVER_MISSING) else _MISSING, ""))
        for name, column in part.cells.columns.items()
    }
    cells = part.cells.assign(columns)
    for name in open_columns(study, "ae", DLT_FLAGS[1:]) if part.domain == "ae" else ():
        if name in cells:
            cells = cells.assign({"AEDLT": cells["AEDLT"].otherwise(cells[name])})
    part = replace(part, cells=cells)
    return with_numbers(part, with_iso_dates(part, study, problems), study, problems)


def with_standard_terms(table: Cells) -> Cells:
    names = filter(has_spellings, table.columns)
    return table.assign({name: table[name].replaced(spellings(name, table[name].given)) for name in names})


def only_events(ae: Cells) -> Cells:
    """An EDC export has a row for each participant who, when asked, had no event. It says nothing more."""
    is_denial = ae["AETERM"].where(_NO_EVENT.fullmatch) | (ae["AEYN"].among(["N"]) & ~ae["AETERM"].where())
    for name in ae.columns:
        if name in _OF_AN_EVENT or is_flag(name):
            is_denial &= ae[name].among(["", "N"])
    return ae.take(~is_denial)
