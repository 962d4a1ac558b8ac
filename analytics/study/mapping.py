"""How a raw export becomes SDTM: renaming, building, recoding and stacking, all as data."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from analytics.study.settings import Settings

PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


def column_name(text: str) -> str:
    """A column's name without regard to letter case or spacing. In capitals, µmol would read as mmol."""
    return "_".join(text.upper().replace("\N{GREEK CAPITAL LETTER MU}", "µ").split())


Name = Annotated[str, Field(min_length=1), AfterValidator(column_name)]
DateFormat = Literal["day-month-year", "month-day-year", "year-month-day", "excel", "sas"]


class WideTest(Settings):
    column: Name = Field(description="The column that holds this test's results.")
    code: Name = Field(description="The test's code, such as SYSBP.")
    unit: str = Field(
        default="", description="The unit of its results, or {COLUMN} to take it from a column."
    )
    low: str = Field(default="", description="The lower limit of normal, or {COLUMN}.")
    high: str = Field(default="", description="The upper limit of normal, or {COLUMN}.")


class TableMapping(Settings):
    file: str = Field(
        min_length=1, description="The file or worksheet, with or without its ending. * stands for any text."
    )
    domain: Annotated[str, Field(pattern="^[A-Za-z]{2}$"), AfterValidator(str.lower)] = Field(
        description="The SDTM domain that it fills, such as ae."
    )
    columns: dict[Name, Name] = Field(default={}, description="For each SDTM column, the file's column.")
    build: dict[Name, str] = Field(
        default={}, description='SDTM columns made from fixed text and {COLUMN} parts, such as "01-{PATNUM}".'
    )
    recode: dict[Name, dict[str, str]] = Field(
        default={}, description="For each SDTM column, values as they are delivered and what they mean."
    )
    tests: tuple[WideTest, ...] = Field(
        default=(), description="The result columns of a sheet with one per test."
    )
    units: dict[Name, str] = Field(
        default={}, description="For each test code, the unit of results that have none."
    )
    date_format: DateFormat | None = Field(default=None, description="How this file writes dates.")
    date_formats: dict[Name, DateFormat] = Field(
        default={}, description="The same for single SDTM columns, where they differ."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="This file's decimal mark.")

    @property
    def sources(self) -> dict[str, frozenset[str]]:
        """For each SDTM column that is filled, the file's columns that it is made from."""
        made = {target: frozenset({source}) for target, source in self.columns.items()}
        made |= {target: _placeholders(text) for target, text in self.build.items()}
        if self.tests:
            cited = _placeholders("".join(test.unit + test.low + test.high for test in self.tests))
            made[f"{self.domain.upper()}ORRES"] = cited | {test.column for test in self.tests}
        return made


class MappingSettings(Settings):
    date_format: DateFormat | None = Field(
        default=None,
        description="How dates such as 03/04/2026, or date numbers, are read where the values do not tell.",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for numbers such as 1,234 where the values do not tell."
    )
    study_ids: tuple[str, ...] = Field(
        default=(), description="Other spellings of the study's id that the files carry in STUDYID."
    )
    unused: tuple[str, ...] = Field(
        default=(), description="Files or worksheets that are not to be read. * stands for any text."
    )
    tables: tuple[TableMapping, ...] = Field(
        default=(), description="One entry for each raw file or worksheet."
    )


def _placeholders(text: str) -> frozenset[str]:
    return frozenset(map(column_name, PLACEHOLDER.findall(text)))
