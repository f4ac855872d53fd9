"""Checks the shape of settings, and names the key when one is wrong."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ..core import grammar
from ..core.errors import CondbuildError
from ..core.spelling import suggestion

T = TypeVar("T")
#: Takes a value and the dotted key that it stands under.
Reader = Callable[[Any, str], T]


def wrong(key: str, wanted: str, value: object) -> CondbuildError:
    found = repr(value)
    return CondbuildError(
        f"'{key}' must be {wanted}, not {found if len(found) < 60 else type(value).__name__}"
    )


def text(value: Any, key: str) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise wrong(key, "a string", value)
    return value


def name(value: Any, key: str) -> str:
    if not text(value, key).strip():
        raise wrong(key, "a string that is not empty", value)
    return str(value)


def pattern_in_project(value: Any, key: str) -> str:
    if re.search(r"^[/~]|^\w:|\\|(^|/)\.\.(/|$)", name(value, key)):
        raise wrong(key, "a pattern with / that starts in the project's folder and stays there", value)
    return str(value)


def boolean(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise wrong(key, "true or false", value)
    return value


def count(value: Any, key: str) -> int:
    if type(value) is not int or value < 1:
        raise wrong(key, "a whole number above 0", value)
    return value


def word(value: Any, key: str) -> str:
    """A string, where people also write numbers: `386`, or a flag's values."""
    return str(value) if type(value) is int else name(value, key)


def condition(value: Any, key: str) -> str:
    try:
        grammar.parse(text(value, key))
    except CondbuildError as error:
        if error.text is not None:
            error.message = f"in '{key}': {error.message}"
        raise
    return str(value)


def command(value: Any, key: str) -> tuple[str, ...]:
    """One program, or a list of a program and its arguments."""
    if not value or not isinstance(value, str | list | tuple):
        raise wrong(key, "a program, or a list of a program and its arguments", value)
    return (text(value, key),) if isinstance(value, str) else list_of(text)(value, key)


def list_of(item: Reader[T]) -> Reader[tuple[T, ...]]:
    def read(value: Any, key: str) -> tuple[T, ...]:
        if not isinstance(value, list | tuple):
            raise wrong(key, "a list", value)
        return tuple(item(entry, f"{key}[{index}]") for index, entry in enumerate(value))

    return read


def table_of(item: Reader[T]) -> Reader[dict[str, T]]:
    """A table whose keys are the user's."""

    def read(value: Any, key: str) -> dict[str, T]:
        if not isinstance(value, Mapping):
            raise wrong(key, "a table", value)
        return {name(k, f"a key of {key}"): item(entry, f"{key}.{k}") for k, entry in value.items()}

    return read


def fields(value: Any, key: str, readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
    """A table whose keys are ours."""
    if not isinstance(value, Mapping):
        error = wrong(key, "a table", value)
        error.hint = f"write {{}}, or a table with any of {', '.join(readers)}"
        raise error
    prefix = f"{key}." if key else ""
    for field in value:
        if field not in readers:
            raise CondbuildError(f"unknown key '{prefix}{field}'", hint=suggestion(str(field), readers))
    return {field: readers[field](entry, prefix + field) for field, entry in value.items()}


def one_or_more(item: Reader[str]) -> Reader[tuple[str, ...]]:
    return lambda value, key: (item(value, key),) if isinstance(value, str) else list_of(item)(value, key)


def matching(pattern: str, wanted: str) -> Reader[str]:
    def read(value: Any, key: str) -> str:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise wrong(key, wanted, value)
        return value

    return read


def lower_case_name(value: Any, key: str) -> str:
    return matching(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", "lower-case letters, digits and '_'")(value, key)
