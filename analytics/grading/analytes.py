"""The tests that are known by name, with their units and textbook ranges, from `analytes.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from math import nan
from typing import Any


@dataclass(frozen=True)
class Analyte:
    """`units` gives each unit's size in the first, which is also the unit of the `textbook` range."""

    code: str
    name: str
    panel: str = ""
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)
    textbook: Mapping[str, list[float]] = field(default_factory=dict)


@cache
def _source() -> dict[str, Any]:
    return tomllib.loads((files("analytics.grading") / "analytes.toml").read_text(encoding="utf-8"))


@cache
def analytes(domain: str) -> dict[str, Analyte]:
    """A domain's known tests by code and by each other code they go by, in the order of a report."""
    known: dict[str, Analyte] = {}
    for code, entry in _source().get(domain, {}).items():
        units = entry.get("units", {})
        if isinstance(units, str):
            units = _source()["units"][units]
        analyte = Analyte(code, **entry | {"units": units, "aliases": tuple(entry.get("aliases", ()))})
        known |= dict.fromkeys((code, *analyte.aliases), analyte)
    return known


@lru_cache(maxsize=1024)
def unit_name(spelling: str) -> str:
    """The one way in which a unit is written: `GI/L` and `x10E9/L` are both `10^9/L`."""
    plain = _plain(spelling)
    return next((name for name, form in _spellings() if form.fullmatch(plain)), spelling)


def is_unit(spelling: str) -> bool:
    return unit_name(spelling) in _source()["spellings"]


def convert(values: Any, analyte: Analyte | None, unit: str, target: str) -> Any:
    """Values in the target unit; NaN where the two units are not known to measure the same thing."""
    if _plain(unit) == _plain(target):
        return values
    sizes = analyte.units if analyte else {}
    zeros = _source()["zeros"]
    scale = sizes.get(unit, nan) / sizes.get(target, nan)
    return (values - zeros.get(unit, 0)) * scale + zeros.get(target, 0)


def _plain(spelling: str) -> str:
    folded = unicodedata.normalize("NFKC", spelling).lower()
    return "".join(folded.replace("\N{GREEK SMALL LETTER MU}", "u").split())


@cache
def _spellings() -> list[tuple[str, re.Pattern[str]]]:
    return [(name, re.compile(form)) for name, form in _source()["spellings"].items()]
