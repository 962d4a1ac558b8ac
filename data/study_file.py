"""Reads a study file, and says in plain words what is wrong with one."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from analytics.refusal import Refusal
from analytics.study.definition import Study
from data.files.limits import STUDY_FILE_BYTES, size_text
from data.files.text import decode

_Place = Sequence[int | str]
_EXPECTED = {
    "tuple_type": "Write a list in square brackets.",
    "model_type": "Write a section, or keys in curly brackets.",
    "dict_type": "Write a section, or keys in curly brackets.",
    "string_type": "Write text in quotation marks.",
    "bool_parsing": "Write true or false.",
    "bool_type": "Write true or false.",
    "int_parsing": "Write a whole number.",
    "int_from_float": "Write a whole number.",
    "float_parsing": "Write a number.",
}


@dataclass(frozen=True)
class StudyFile:
    study: Study
    text: str


def read_study(content: bytes, name: str) -> StudyFile:
    if len(content) > STUDY_FILE_BYTES:
        raise Refusal(f"{name} is larger than {size_text(STUDY_FILE_BYTES)}, so it is not a study file.")
    text = decode(content, name)[0].replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\u00a0", " ")  # as in text copied from a web page or a protocol
    try:
        return StudyFile(Study.model_validate(tomllib.loads(text)), text)
    except tomllib.TOMLDecodeError as error:
        hint = ' Quotation marks must be straight ("), not curly.' if "“" in text else ""
        raise Refusal(f"{name} is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise Refusal(f"{name} nests its lists too deeply to be a study file.") from None
    except ValidationError as error:
        lines = dict.fromkeys(_sentence(name, text, detail) for detail in _causes(error.errors()))
        raise Refusal("\n".join(lines)) from None


def _causes(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Without the complaint that a list is too short, where it is so only because its entries failed."""
    parents = {detail["loc"][:size] for detail in details for size in range(len(detail["loc"]))}
    return [detail for detail in details if detail["type"] != "too_short" or detail["loc"] not in parents]


def _sentence(name: str, text: str, detail: ErrorDetails) -> str:
    place, kind = detail["loc"], detail["type"]
    if kind == "extra_forbidden":
        nearest = get_close_matches(str(place[-1]), _keys_at(place[:-1]), n=1, cutoff=0)
        cause = "There is no such key." + (f' The nearest known key is "{nearest[0]}".' if nearest else "")
    elif kind == "missing":
        cause = "This key is required."
    else:
        cause = _EXPECTED.get(kind) or detail["msg"].removeprefix("Value error, ").replace("Input", "It", 1)
    line = None if kind == "missing" else _line_of(text, place)
    path = "".join(f" (entry {step + 1})" if isinstance(step, int) else f".{step}" for step in place)
    where = ", ".join(filter(None, (name, f"line {line}" if line else "", path.removeprefix("."))))
    return f"{where}: {cause.removesuffix('.')}."


def _keys_at(place: _Place) -> list[str]:
    models: list[type[BaseModel]] = [Study]
    for step in place:
        fields = [model.model_fields[str(step)] for model in models if step in model.model_fields]
        if fields:
            models = [model for field in fields for model in _models_in(field.annotation)]
    return [field.alias or key for model in models for key, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _line_of(text: str, place: _Place) -> int | None:
    """The line that sets a key, if only one line does. The TOML parser keeps no positions."""
    keys = [step for step in place if isinstance(step, str)]
    if not keys:
        return None
    settings = (line.partition("#")[0].replace("=", " = ").replace("{", " ") for line in text.split("\n"))
    wanted = (f" {keys[-1]} = ", f"[{keys[-1]}]", f".{keys[-1]}]")
    lines = [
        number
        for number, line in enumerate(settings, 1)
        if any(form in f" {' '.join(line.split())} " for form in wanted)
    ]
    return lines[0] if len(lines) == 1 else None
