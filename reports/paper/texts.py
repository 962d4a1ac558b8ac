"""Rewriting every text of a document, before any of it is measured."""

from collections.abc import Callable
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

T = TypeVar("T")

# What only a screen uses, and what is never text.
_NOT_PRINTED = frozenset({"participants", "records", "notes", "value", "grade", "tone", "symbol"})


def rewritten(value: T, rewrite: Callable[[str], str]) -> T:
    """A copy of any frozen value, with `rewrite` applied to each text in it."""
    return _walk(value, rewrite)


def _walk(value: Any, rewrite: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        text = rewrite(value)
        return value if text == value else text
    if isinstance(value, tuple) and value and not isinstance(value[0], float):
        items = tuple(_walk(item, rewrite) for item in value)
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if is_dataclass(value) and not isinstance(value, type):
        old = {name: getattr(value, name) for name in value.__dataclass_fields__ if name not in _NOT_PRINTED}
        changes = {name: new for name in old if (new := _walk(old[name], rewrite)) is not old[name]}
        return replace(value, **changes) if changes else value
    return value
