"""From a part's text to a table as `analytics.sdtm` describes it."""

from dataclasses import replace

import pandas as pd

from analytics.study.definition import Study
from data.intake.date_columns import with_iso_dates
from data.intake.distinct import distinct, replaced
from data.intake.number_columns import with_numbers
from data.intake.part import Part
from data.intake.problems import Problems
from data.intake.terms import has_spellings, spellings

_MISSING = (".", "NA", "NaN", "nan", "NULL", "null", "#N/A", "<NA>", "\\N")
# NA is sodium, and may be someone's initials.
_NEVER_MISSING = ("TESTCD", "TEST", "SUBJID")


def clean(part: Part, study: Study, problems: Problems) -> pd.DataFrame:
    cells = part.cells.copy(deep=False)
    for name, column in cells.items():
        is_missing = column.isin(_MISSING[:1] if str(name).endswith(_NEVER_MISSING) else _MISSING)
        if is_missing.any():
            cells[name] = column.mask(is_missing, "")
    part = replace(part, cells=cells)
    return with_numbers(part, with_iso_dates(part, study, problems), problems)


def with_standard_terms(table: pd.DataFrame) -> pd.DataFrame:
    names = filter(has_spellings, table.select_dtypes("str").columns)
    return table.assign(
        **{name: replaced(table[name], spellings(name, distinct(table[name]))) for name in names}
    )
