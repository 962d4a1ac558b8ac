"""Changes a study file's text for a person who fills in a form. What is not changed keeps its comments."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import tomlkit
from tomlkit.items import Array

from analytics.study.mapping import MappingSettings, TableMapping

FILL_IN = "# CHECK: fill in the dose"
# Keys and their new values. None takes a key out.
Values = Mapping[str, object]


def as_toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {as_toml(entry)}" for key, entry in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return tomlkit.item(value).as_string()


def with_values(text: str, values: Values) -> str:
    """Each key is a path, such as `dlt.window_days` or `stopping_rules.0`, which can only be taken out."""
    document = tomlkit.parse(text)
    for path, value in values.items():
        *sections, key = path.split(".")
        table: Any = document
        for section in sections:
            if section not in table:
                table[section] = tomlkit.table()
            table = table[section]
        if key.isdecimal():
            del table[int(key)]
        elif value is None:
            table.pop(key, None)
        elif table.get(key) != value:
            table[key] = value
    return document.as_string()


def with_entry(text: str, path: str, entry: Values) -> str:
    """One more entry at the end of a list, such as `dlt.rules`."""
    document = tomlkit.parse(text)
    present = reduce(lambda table, key: table.get(key, {}), path.split("."), document)
    if isinstance(present, Array):
        present.append(tomlkit.value(as_toml(dict(entry))))
        return document.as_string()
    lines = (f"{key} = {as_toml(value)}" for key, value in entry.items())
    return "\n".join((text.rstrip(), "", f"[[{path}]]", *lines, ""))


def levels_to_fill(text: str) -> list[str]:
    """The drafted dose levels whose dose the data did not tell."""
    return re.findall(rf'id = "(\w+)".*{FILL_IN}', text)


def with_rows(text: str, key: str, rows: Sequence[tuple[int, Values]]) -> str:
    """The list `key` with these rows. Each starts from the present row at its position, if there is one."""
    present = tomllib.loads(text).get(key, [])
    merged = [{**(present[position] if position < len(present) else {}), **row} for position, row in rows]
    wanted = [{name: value for name, value in row.items() if value is not None} for row in merged]
    if wanted == present and not levels_to_fill(text):
        return text
    document = tomlkit.parse(text)
    document[key] = tomlkit.array("[\n" + "".join(f"  {as_toml(row)},\n" for row in wanted) + "]")
    return document.as_string()


def mapping_in(text: str) -> MappingSettings:
    """The text may be a whole study file, or nothing but its mapping."""
    return MappingSettings.model_validate(tomllib.loads(text).get("mapping", {}))


def with_mapping(text: str, mapping: MappingSettings) -> str:
    if mapping == mapping_in(text):
        return text
    document = tomlkit.parse(text)
    document.pop("mapping", None)
    shared = mapping.model_dump(mode="json", exclude_defaults=True, exclude={"tables"})
    head = "\n".join(("[mapping]", *(f"{key} = {as_toml(value)}" for key, value in shared.items())))
    sections = (document.as_string().strip(), head if shared else "", *map(table_text, mapping.tables))
    return "\n\n".join(filter(None, sections)) + "\n"


def table_text(mapping: TableMapping) -> str:
    settings = mapping.model_dump(mode="json", exclude_defaults=True)
    tables = {key: settings.pop(key) for key in list(settings) if isinstance(settings[key], dict)}
    tests = settings.pop("tests", [])
    lines = ["[[mapping.tables]]", *(f"{key} = {as_toml(value)}" for key, value in settings.items())]
    if tests:
        lines += ["tests = [", *(f"  {as_toml(test)}," for test in tests), "]"]
    for key, entries in tables.items():
        lines += [
            f"{key}.{tomlkit.key(name).as_string()} = {as_toml(value)}" for name, value in entries.items()
        ]
    return "\n".join(lines)
