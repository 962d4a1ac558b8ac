"""Which files belong to the study, and what a blinded reader may load from them."""

import re
from collections import Counter
from typing import Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from analytics.study.mapping import MappingSettings, Name
from analytics.study.settings import Settings

_SHOWS_ALLOCATION = re.compile(
    r"^(?:ACT|PLAN+ED|ACTUAL|DM)?_?ARM|(?:^|_)ARM(?:CD|$|_)|^(?:ACT|EX|EC)?TRT|TREATMENT|PLACEBO|ALLOC|^RAND|"
    r"^E[XC](?:DOS(?!FRQ)|LOT|VAMT|PSTRG)|^DRUG|^(?:LOT|KIT|BATCH)"
)
_WHEN_TREATED = re.compile(r"TREATMENT(?:_(?:START|END|STOP))?_(?:DATE|TIME)")


def shows_allocation(column: str) -> bool:
    """Whether a column's name says that it holds an arm, a treatment, a dose or a lot."""
    return bool(_SHOWS_ALLOCATION.search(column)) and not _WHEN_TREATED.fullmatch(column)


class BlindSettings(Settings):
    restricted_tests: tuple[Name, ...] = Field(
        default=(),
        description="Codes or names of tests whose results would show who is on active drug. "
        "Drug concentrations and anti-drug antibodies are restricted without being listed.",
    )
    restricted_columns: tuple[Name, ...] = Field(
        default=(),
        description="Standard columns, or whole domains, that this study also keeps from blinded readers.",
    )
    open_columns: tuple[Name, ...] = Field(
        default=(),
        description="Non-standard columns, or custom domains, that blinded readers may see. "
        "None can be added after the first import.",
    )

    @field_validator("restricted_columns")
    @classmethod
    def _leave_a_review_possible(cls, columns: tuple[str, ...]) -> tuple[str, ...]:
        for column in sorted({"DM", "EX", "USUBJID", "COHORT", "EXSTDTC", "EXCAT"}.intersection(columns)):
            raise ValueError(f"No review is possible without {column}.")
        return columns

    @field_validator("open_columns")
    @classmethod
    def _show_no_allocation(cls, columns: tuple[str, ...]) -> tuple[str, ...]:
        for column in filter(shows_allocation, columns):
            raise ValueError(f"{column} shows the allocation, so it cannot be open.")
        return columns


class IntakeKeys(Settings):
    blinded: bool = Field(
        description="Whether the committee is blind to the allocation. It cannot be changed."
    )
    cohort_column: Name = Field(
        description="The column that names each participant's cohort: in DM, in SUPPDM or in a sheet of its own."
    )
    cohort_members: dict[str, tuple[str, ...]] = Field(
        default={}, description="Each cohort's participants (USUBJID or SUBJID), where the data do not say."
    )
    timezone: str = Field(default="UTC", description="The site's time zone, such as Europe/London.")
    blind: BlindSettings = Field(default=BlindSettings(), description="What is kept from blinded readers.")
    mapping: MappingSettings = Field(
        default=MappingSettings(), description="How to read files that are not SDTM."
    )

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'There is no time zone "{name}". Write it like Europe/London.') from None
        return name

    @field_validator("cohort_members")
    @classmethod
    def _one_cohort_each(cls, members: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        for participant, times in Counter(one for group in members.values() for one in set(group)).items():
            if times > 1:
                raise ValueError(f"Participant {participant} is listed in more than one cohort.")
        return members

    @model_validator(mode="after")
    def _cohorts_are_not_arms(self) -> Self:
        if self.blinded and shows_allocation(self.cohort_column):
            raise ValueError(
                f"A blinded study cannot use {self.cohort_column} as its cohort_column: it shows the allocation. "
                "Name a column that holds the cohort alone, or list the participants under cohort_members."
            )
        return self
