"""Writes docs/study-file-keys.md from the models that validate a study file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomlkit

from analytics.study.definition import Study

PAGE = Path(__file__).parents[1] / "study-file-keys.md"
_OPENING = """# Every key of the study file

<!-- Written by docs/scripts/study_file_keys.py. To change a line, change the setting's description. -->

[The study file](study-file.md) shows how these fit together. Only those marked as required must be given.
"""
_TYPES = {"string": "text", "integer": "whole number", "number": "number", "boolean": "`true` or `false`"}
_SCHEMA = Study.model_json_schema()

Schema = dict[str, Any]


def page() -> str:
    places = _places()
    sections = [_section("Top level", _SCHEMA, places)]
    sections += [_section(f"`{place}`", _SCHEMA["$defs"][name], places) for name, place in places.items()]
    return "\n".join([_OPENING, *sections])


def _places() -> dict[str, str]:
    """Each table's model, and the first key under which it can stand."""
    places: dict[str, str] = {}

    def visit(model: Schema, path: str) -> None:
        for key, setting in _ordered(model):
            for name in _tables_in(setting):
                if name not in places:
                    places[name] = path + key
                    visit(_SCHEMA["$defs"][name], f"{path}{key}.")

    visit(_SCHEMA, "")
    return places


def _ordered(model: Schema) -> list[tuple[str, Schema]]:
    """Required keys first. At the top level, plain values come before tables, as they must in the file."""
    settings = list(model["properties"].items())
    if model is _SCHEMA:
        settings.sort(key=lambda entry: (any(_tables_in(entry[1])), entry[0]))
    return sorted(settings, key=lambda entry: entry[0] not in model.get("required", ()))


def _tables_in(setting: Schema) -> Iterator[str]:
    name = setting.get("$ref", "").rpartition("/")[2]
    if name and "properties" in _SCHEMA["$defs"][name]:
        yield name
    for part in (*setting.get("anyOf", ()), setting.get("items"), setting.get("additionalProperties")):
        if isinstance(part, dict):
            yield from _tables_in(part)


def _section(title: str, model: Schema, places: dict[str, str]) -> str:
    rows = [
        f"| `{key}` | {_kind(setting, places)} | {_default(key, setting, model)} | {_cell(setting['description'])} |"
        for key, setting in _ordered(model)
    ]
    return "\n".join([f"## {title}\n", "| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows, ""])


def _kind(setting: Schema, places: dict[str, str]) -> str:
    if name := setting.get("$ref", "").rpartition("/")[2]:
        if name in places:
            return f"[table](#{places[name].replace('.', '')})"
        return _kind(_SCHEMA["$defs"][name], places)
    if "anyOf" in setting:
        return " or ".join(_kind(part, places) for part in setting["anyOf"] if part.get("type") != "null")
    if "enum" in setting or "const" in setting:
        return ", ".join(map(_literal, setting.get("enum") or [setting["const"]]))
    if "prefixItems" in setting:
        return f"list of {len(setting['prefixItems'])}: {_kind(setting['prefixItems'][0], places)}"
    if setting["type"] == "array":
        return f"list: {_kind(setting['items'], places)}"
    if setting["type"] == "object":
        return f"name = {_kind(setting['additionalProperties'], places)}"
    return _TYPES[setting["type"]]


def _default(key: str, setting: Schema, model: Schema) -> str:
    if key in model.get("required", ()):
        return "required"
    default = setting.get("default")
    is_table = isinstance(default, dict) and any(_tables_in(setting))
    return "" if is_table or default in (None, "", [], {}) else _literal(default)


def _literal(value: Any) -> str:
    if isinstance(value, float):
        return f"`{value:.4g}`"
    holder = tomlkit.array()
    holder.append(value)
    return f"`{_cell(holder.as_string()[1:-1])}`"


def _cell(text: str) -> str:
    return text.replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
