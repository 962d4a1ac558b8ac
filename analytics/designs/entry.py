"""Designs and scenarios as they are typed into a form or on the command line."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import TypeVar, get_args, get_origin

from pydantic import PositiveFloat, ValidationError

from analytics.designs.design import Design
from analytics.designs.parameters import PrintedTable
from analytics.designs.registry import design_from
from analytics.designs.simulation.scenario import MOST_LEVELS
from analytics.designs.trial import numbered_levels
from analytics.refusal import Refusal
from analytics.study.design import DesignSettings
from analytics.study.ladder import DoseLevel
from analytics.study.settings import Settings

S = TypeVar("S", bound=Settings)


class BadEntry(Refusal):
    """`field` names the setting at fault, and is empty if the fault lies between several."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def read_entries(model: type[S], entries: Mapping[str, object]) -> S:
    """Blank entries take their defaults. Lists are split at commas, and a table's rows at slashes."""
    values = {
        name: _value(model, name, entry)
        for name, entry in entries.items()
        if entry is not None and str(entry).strip()
    }
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        message = first["msg"].removeprefix("Value error, ")
        if first["type"].endswith("_parsing") or first["type"] == "int_from_float":
            message = f'"{first["input"]}" is not a {"whole " * first["type"].startswith("int")}number'
        elif first["type"] in ("missing", "too_short"):
            message = "A value is missing"
        message = re.sub(r"^Input should", "The value must", message).replace("Tuple should", "The list must")
        message = message.replace(" after validation", "").rstrip(".")
        raise BadEntry(str(first["loc"][0]) if first["loc"] else "", f"{message}.") from None


def design_over(settings: DesignSettings, levels: tuple[DoseLevel, ...]) -> Design:
    design = design_from(settings)
    try:
        design.check_levels(levels)
    except ValueError as error:
        raise BadEntry("skeleton" if "skeleton" in design.reads else "", str(error)) from None
    return design


class _Amounts(Settings):
    amounts: tuple[PositiveFloat, ...] = ()


def levels_from(count: int | None, start: int, amounts: str) -> tuple[DoseLevel, ...]:
    """Numbered levels, with the doses in `amounts` if it has any."""
    doses = read_entries(_Amounts, {"amounts": amounts}).amounts
    count = len(doses) if count is None else count
    if not 1 <= count <= MOST_LEVELS:
        raise Refusal(f"The number of dose levels must be from 1 to {MOST_LEVELS}.")
    if not 1 <= start <= count:
        raise BadEntry("start", f"The starting level must be from 1 to {count}.")
    levels = numbered_levels(count, start)
    if not doses:
        return levels
    if len(doses) != count or any(lower >= higher for lower, higher in pairwise(doses)):
        raise BadEntry("amounts", f"Give {count} rising doses, one for each level.")
    return tuple(level.model_copy(update={"dose": dose}) for level, dose in zip(levels, doses, strict=True))


def split_list(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _value(model: type[Settings], name: str, entry: object) -> object:
    if not isinstance(entry, str):
        return entry
    if name == "table":
        rows = entry.upper().split("/")
        if len(rows) != len(PrintedTable.model_fields):
            raise BadEntry(
                name, "Give the escalate, de-escalate and eliminate rows, as in 0,0,0/1,1,2/NA,NA,3."
            )
        return dict(zip(PrintedTable.model_fields, map(split_list, rows), strict=True))
    annotation = model.model_fields[name].annotation
    is_list = any(get_origin(kind) is tuple for kind in (annotation, *get_args(annotation)))
    return split_list(entry) if is_list else entry.strip()
