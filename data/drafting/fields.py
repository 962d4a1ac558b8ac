"""The columns that a data manager is asked for, from `fields.toml`."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from data.intake.sorting import NEEDED


@dataclass(frozen=True)
class Field:
    """`is_needed` marks a column without which, or without one that can stand for it, no import is possible."""

    column: str
    label: str
    is_needed: bool
    headers: tuple[re.Pattern[str], ...]

    @classmethod
    def named(cls, column: str) -> "Field":
        """One that is not asked for, but that a mapping fills."""
        return cls(column, column, False, (re.compile(re.escape(column.lower())),))


@cache
def fields() -> dict[str, tuple[Field, ...]]:
    """By domain, in the order in which they are asked for."""
    source = tomllib.loads((files("data.drafting") / "fields.toml").read_text(encoding="utf-8"))
    shared = source.pop("all")
    return {
        domain: tuple(
            Field(column, label, _is_needed(domain, column), tuple(map(re.compile, patterns)))
            for column, (label, *patterns) in (shared | columns).items()
        )
        for domain, columns in source.items()
    }


def _is_needed(domain: str, column: str) -> bool:
    return column == "USUBJID" or any(column in group for group in NEEDED.get(domain, ()))
