"""Small studies written as text tables, for tests that need no files and no store."""

from datetime import datetime

import pandas as pd

from analytics.coded import Column
from analytics.sdtm import KEY, identity_columns, is_numeric, record_keys
from analytics.study.definition import Study
from analytics.study_data import StudyData


def make_study(**settings):
    """By default, an open-label study with three levels and one cohort of three at each."""
    defaults = {
        "format": 1,
        "id": "TEST-1",
        "blinded": False,
        "cohort_column": "COHORT",
        "dose_levels": [
            {"id": f"DL{n}", "dose": dose, "unit": "mg"} for n, dose in enumerate((10, 20, 40), 1)
        ],
        "cohorts": [{"id": str(n), "dose_level": f"DL{n}", "size": 3} for n in (1, 2, 3)],
    }
    return Study.model_validate(defaults | settings)


def text_table(text):
    header, *rows = ([cell.strip() for cell in line.split("|")] for line in text.strip().splitlines())
    return pd.DataFrame(rows, columns=header)


def make_table(rows):
    """A domain table from `|`-separated text with a header line, a list of dicts, or a frame."""
    table = text_table(rows) if isinstance(rows, str) else pd.DataFrame(rows)
    return pd.DataFrame(
        {
            name: pd.to_numeric(values).astype("float64")
            if is_numeric(name)
            else values.astype("str").fillna("")
            for name, values in table.items()
        }
    )


def with_keys(domain, table):
    """The table with each row's KEY, as an import would give it."""
    identity = [Column.of(table.get(name, [""] * len(table))) for name in identity_columns(domain)]
    return table.assign(**{KEY: pd.array(record_keys(domain, identity), dtype="str")})


def make_data(study=None, cutoff="2026-06-30T23:59:59", **domains):
    """`make_data(dm=..., ex=..., ae=...)`, each domain in a form that `make_table` takes."""
    study = study or make_study()
    tables = {name: with_keys(name, make_table(rows)) for name, rows in domains.items()}
    return StudyData(study, datetime.fromisoformat(cutoff), tables, study.blinded)
